package interp

import (
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// translationTable is $T.
func translationTable() *lib.Table {
	const translations = "T"
	return lib.NewTable("T", "Translations, each coroutine's own.", []lib.Method{
		{
			Name:    "map",
			Returns: "object",
			Doc:     "The translations by original text. Fill it with `update`.",
			Example: "$T.map => {}",
			Func: getter(func(co *coroutine) value.Value {
				return co.ownObject(translations)
			}),
		},
		{
			Name:    "get",
			Params:  "text string",
			Returns: "string",
			Silent:  value.String(""),
			Doc:     "The translation, or else the text.",
			Example: "$T.get('Save') => 'Save'",
			Func: func(c *lib.Call) (value.Value, error) {
				known := callerOf(c).ownObject(translations)
				callerOf(c).tracking.readKey(known, c.String(0))
				if v, ok := known.Get(c.String(0)); ok {
					return v, nil
				}
				return c.Args[0], nil
			},
		},
	})
}

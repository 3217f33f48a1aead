package str

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// onByDefault returns argument i as a boolean that is true unless given.
func onByDefault(c *lib.Call, i int) bool { return i >= len(c.Args) || c.Bool(i) }

// member returns member i of a list, fallback if the list is too short, and
// any other value as it is.
func member(v value.Value, i int, fallback value.Value) value.Value {
	list, ok := v.(value.List)
	switch {
	case !ok:
		return v
	case i < list.Len():
		return list.At(i)
	}
	return fallback
}

// textOf returns v, a member of the argument called name, if it is a string.
func textOf(v value.Value, name string) (string, error) {
	text, ok := value.AsString(v)
	if !ok {
		return "", exc.WrongDataType.New("a member of %s is %s, want string", name, lib.TypeName(v))
	}
	return text, nil
}

// eachText applies change to the first argument, or to each of its members.
func eachText(c *lib.Call, change func(i int, text string) (value.Value, error)) (value.Value, error) {
	texts, ok := c.Arg(0).(value.List)
	if !ok {
		return change(0, c.String(0))
	}
	if err := meter.ChargeEach(c, int64(texts.Len()), memberSize); err != nil {
		return nil, err
	}
	results := make([]value.Value, texts.Len())
	for i := range results {
		text, err := textOf(texts.At(i), "text")
		if err != nil {
			return nil, err
		}
		results[i], err = change(i, text)
		if err != nil {
			return nil, err
		}
	}
	return value.NewArray(results...), nil
}

package interp

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func rdrTable() *lib.Table {
	describe := func(c *lib.Call) (value.Value, error) {
		if renderer := callerOf(c).runner.renderer(); renderer != nil {
			return renderer.Describe(c.Method.Name), nil
		}
		if c.Method.Name == "stats" {
			return value.Null, nil
		}
		keys := map[string][]string{"info": {"name", "version", "locale", "html", "vendor"}, "state": {"comm", "prot", "prot-version", "uri"}}
		object := value.NewObject(5)
		for _, key := range keys[c.Method.Name] {
			object.Set(key, value.String(""))
		}
		return object, nil
	}
	return lib.NewTable("RDR", "The visitor's browser. Like `$CRTN`, it has the `rdrState:*` events. Without a browser its strings are empty.", []lib.Method{
		{Name: "info", Returns: "object", Func: describe, Doc: "`name`, `version`, `locale`, `html` and `vendor`, from the browser's request."},
		{Name: "state", Returns: "object", Volatile: true, Func: describe, Doc: "`comm` (`websocket` while connected), `prot`, `prot-version`, `prot-ver-code` and `uri`.", Example: "$RDR.state.comm => ''"},
		{Name: "stats", Returns: "object or null", Volatile: true, Func: describe, Doc: "Counts of requests, responses, events and bytes, and `durationSeconds`."},
		{
			Name: "connect", Params: "comm? string, uri? string", Returns: "boolean",
			Doc: "A runner keeps the browser that it started with, so this only says whether it has one; `headless` is always true.", Example: "$RDR.connect('headless') => true",
			Func: func(c *lib.Call) (value.Value, error) {
				comm, err := c.Keyword(0, "headless", "thread", "socket", "websocket")
				return value.Bool(comm == "headless" || callerOf(c).runner.renderer() != nil), err
			},
		},
		{
			Name: "disconn", Returns: "boolean", Doc: "Ends the session. The page stays as it is.",
			Func: func(c *lib.Call) (value.Value, error) {
				r := callerOf(c).runner
				if r.renderer() == nil {
					return nil, exc.EntityNotFound.New("this runner has no browser")
				}
				r.session.Finish()
				return value.True, nil
			},
		},
	})
}

package interp

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// rdrTable is $RDR.
func rdrTable() *lib.Table {
	const about = "The visitor's browser. Like `$CRTN`, it has the `rdrState:*` events. Without a browser its " +
		"strings are empty."
	return lib.NewTable("RDR", about, []lib.Method{
		{
			Name:    "info",
			Returns: "object",
			Doc:     "`name`, `version`, `locale`, `html` and `vendor`, from the browser's request.",
			Func:    describeBrowser,
		},
		{
			Name:     "state",
			Returns:  "object",
			Volatile: true,
			Doc: "`comm` (`socket`, or empty while the connection is lost), `prot`, `prot-version`, " +
				"`prot-ver-code` and `uri`.",
			Example: "$RDR.state.comm => ''",
			Func:    describeBrowser,
		},
		{
			Name:     "stats",
			Returns:  "object or null",
			Volatile: true,
			Doc:      "Counts of requests, responses, events and bytes, and `durationSeconds`.",
			Func:     describeBrowser,
		},
		{
			Name:    "connect",
			Params:  "comm? string, uri? string",
			Returns: "boolean",
			Doc: "A runner keeps the browser that it started with, so this only says whether it has one; " +
				"`headless` is always true.",
			Example: "$RDR.connect('headless') => true",
			Func: func(c *lib.Call) (value.Value, error) {
				comm, err := c.Keyword(0, "headless", "thread", "socket", "websocket")
				return value.Bool(comm == "headless" || callerOf(c).runner.renderer() != nil), err
			},
		},
		{
			Name:    "disconn",
			Aliases: []string{"disconnect"},
			Returns: "boolean",
			Doc:     "Ends the session. The page stays as it is.",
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

// describeBrowser serves $RDR.info, $RDR.state and $RDR.stats.
func describeBrowser(c *lib.Call) (value.Value, error) {
	if renderer := callerOf(c).runner.renderer(); renderer != nil {
		return renderer.Describe(c.Method.Name), nil
	}
	switch c.Method.Name {
	case "info":
		return objectOfEmptyStrings("name", "version", "locale", "html", "vendor"), nil
	case "state":
		return objectOfEmptyStrings("comm", "prot", "prot-version", "uri"), nil
	}
	return value.Null, nil
}

func objectOfEmptyStrings(keys ...string) *value.Object {
	object := value.NewObject(len(keys))
	for _, key := range keys {
		object.Set(key, value.String(""))
	}
	return object
}

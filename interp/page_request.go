package interp

import (
	"github.com/hvml-live/hvml/internal/dom/browser"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// askBrowser sends a `request` on elements. Without a browser the answer is undefined.
func (f *frame) askBrowser(on, operation, argument value.Value, answer reply) (cancel func(), err error) {
	co := f.co
	call, err := browser.ParseCall(operation, argument, co.engine().options.TrustMarkup)
	if err != nil {
		return nil, f.raise(f.elem.to.place, err)
	}
	d, nodes, err := f.elements(f.elem.on, on, nil)
	if err != nil {
		return nil, err
	}
	for _, n := range nodes {
		if n.Attached() && !n.IsText() && d == co.document() {
			call.Targets = append(call.Targets, n)
		}
	}
	renderer := co.runner.renderer()
	if renderer == nil || !co.page.shown || len(call.Targets) == 0 {
		if answer != nil {
			answer(nil, value.Undefined, nil)
		}
		return nil, nil
	}
	if answer == nil {
		return renderer.Call(&co.page.Page, call, nil), nil
	}
	if !f.elem.has(async) {
		co.refresh()
		co.runner.markSettled(co)
	}
	return renderer.Call(&co.page.Page, call, func(v value.Value, err error) { answer(nil, v, err) }), nil
}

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

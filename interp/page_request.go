package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// askBrowser sends a `request` on elements. Without a browser the answer is undefined.
func (f *frame) askBrowser(on, operation, argument value.Value, answer reply) (cancel func(), err error) {
	co := f.co
	call, err := parseBrowserCall(operation, argument, co.engine().options.TrustMarkup)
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

func parseBrowserCall(operation, argument value.Value, trustAll bool) (render.Call, error) {
	kind, target, prefixed := strings.Cut(value.Stringify(operation), ":")
	call := render.Call{Kind: kind, Arg: argument}
	switch {
	case !prefixed && syntax.IsName(kind):
		call.Kind, call.Path = "method", []string{kind}
	case kind == "call":
		code := markup.Of(operation)
		if !strings.HasPrefix(code.Shape.Parts[0], "call:") && !trustAll {
			return call, exc.NotAllowed.New(`the code after "call:" must be written in the program; pass values in "with"`)
		}
		call.Path = []string{target}
		if !trustAll {
			call.Path[0] = strings.TrimPrefix(markup.Script(code), "call:")
		}
	case kind == "get" || kind == "set":
		call.Path = strings.FieldsFunc(target, func(r rune) bool { return r == '.' || r == '[' || r == ']' })
		if len(call.Path) > 1 && call.Path[0] == "prop" {
			call.Path = call.Path[1:]
		}
	}
	if len(call.Path) == 0 {
		return call, exc.InvalidValue.New("%.40q is not a method, get:PROPERTY, set:PROPERTY or call:CODE", value.Stringify(operation))
	}
	if kind == "set" && !trustAll {
		call.Arg = encodedForProperty(call.Path[len(call.Path)-1], argument)
	}
	return call, nil
}

// encodedForProperty keeps a value from becoming markup or code through a
// property that a browser parses.
func encodedForProperty(property string, v value.Value) value.Value {
	name := strings.ToLower(property)
	switch {
	case v.Kind() < value.KindString:
		return v
	case name == "innerhtml" || name == "outerhtml":
		return value.String(markup.Attribute("", "srcdoc", markup.Of(v)))
	case slices.Contains([]string{"srcdoc", "href", "src", "action", "formaction"}, name):
		return value.String(markup.Attribute("", name, markup.Of(v)))
	}
	return v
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

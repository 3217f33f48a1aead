package browser

import (
	"strings"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// ParseCall reads the `to` and `with` of a `request` on elements. The operation is a method's name,
// "get:PROPERTY", "set:PROPERTY" or "call:CODE". The caller adds the targets.
//
// Unless trustAll is set, only what the program's author wrote can become code or markup.
func ParseCall(operation, argument value.Value, trustAll bool) (render.Call, error) {
	text := value.Stringify(operation)
	kind, rest, hasKind := strings.Cut(text, ":")
	call := render.Call{Kind: kind, Arg: argument}
	switch {
	case !hasKind && syntax.IsName(text):
		call.Kind = "method"
		call.Path = []string{text}
	case kind == "call" && trustAll:
		call.Path = []string{rest}
	case kind == "call":
		code := markup.Of(operation)
		if !strings.HasPrefix(code.Shape.Parts[0], "call:") {
			return call, exc.NotAllowed.New(
				`the code after "call:" must be written in the program; pass values in "with", or give --trust-markup`)
		}
		call.Path = []string{strings.TrimPrefix(markup.Script(code), "call:")}
	case kind == "get" || kind == "set":
		call.Path = propertyPath(rest)
	}
	if len(call.Path) == 0 {
		return call, exc.InvalidValue.New("%.40q is not a method, get:PROPERTY, set:PROPERTY or call:CODE", text)
	}
	if kind == "set" && !trustAll {
		call.Arg = encodedForProperty(call.Path[len(call.Path)-1], argument)
	}
	return call, nil
}

// propertyPath splits "style.color" or "files[0].name" into its keys, and drops a leading "prop.".
func propertyPath(text string) []string {
	path := strings.FieldsFunc(text, func(r rune) bool { return r == '.' || r == '[' || r == ']' })
	if len(path) > 1 && path[0] == "prop" {
		return path[1:]
	}
	return path
}

// encodedForProperty keeps a value from becoming markup or code through a property that a browser parses.
func encodedForProperty(property string, v value.Value) value.Value {
	if v.Kind() < value.KindString { // a number, a boolean or null has no text of a visitor's
		return v
	}
	name := strings.ToLower(property)
	switch name {
	case "innerhtml", "outerhtml":
		// These hold a piece of HTML, just as the attribute srcdoc does.
		return value.String(markup.Attribute("", "srcdoc", markup.Of(v)))
	case "srcdoc", "href", "src", "action", "formaction":
		return value.String(markup.Attribute("", name, markup.Of(v)))
	}
	return v
}

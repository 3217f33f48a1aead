package interp

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/interp/value"
)

// Warnings are about what is legal but probably a mistake. They never change what a program does.

// warn gives a warning only if the session has a Warn function, as under `hvml serve --dev`.
func (f *frame) warn(at place, format string, args ...any) {
	if warn := f.co.runner.session.config.Warn; warn != nil {
		warn(at.String(), fmt.Sprintf(format, args...))
	}
}

// advise gives a warning that matters outside dev mode too, such as that a flag is missing. There it is logged, once
// for each place and format.
func (f *frame) advise(at place, format string, args ...any) {
	if f.co.runner.session.config.Warn != nil {
		f.warn(at, format, args...)
		return
	}
	key := at.source.Name + ":" + strconv.Itoa(at.offset) + format
	f.co.runner.view.Advice().WarnAbout(key, func() string {
		return at.String() + ": " + fmt.Sprintf(format, args...)
	})
}

// warnIfMisnested blames the running element for new nodes that HTML does not allow where they are.
func (co *coroutine) warnIfMisnested(c edom.Change) {
	const misnested = "HTML does not allow <%s> in <%s>; " +
		"browsers rearrange it, and a live page must then be sent twice"
	f := co.runningFrame()
	if f == nil {
		return
	}
	check := func(n *edom.Node) {
		if outer := n.CannotBeIn(); outer != nil {
			f.warn(f.elem.place, misnested, n.Tag(), outer.Tag())
		}
	}
	added := c.First
	for range c.Count {
		check(added)
		for below := range added.Descendants() {
			check(below)
		}
		added = added.Next()
	}
}

// warnIfMarkup warns of a string, or a value in one, that looks like markup but will be shown as text.
func (f *frame) warnIfMarkup(v value.Value) {
	if hasMarkupAsText(v) && !f.co.engine().options.TrustMarkup {
		f.advise(f.elem.place, "this string was computed, so it is shown as text; use an <archetype> or, "+
			"if no visitor can have written it, $_PAGE.html(…) or --trust-markup")
	}
}

// warnIfCode warns of a computed string that looks like a whole stylesheet or script, but will be encoded as one value.
func (f *frame) warnIfCode(n *edom.Node, v value.Value) {
	text, isComputed := v.(value.String)
	sign := "{"
	if n.Tag() == "script" {
		sign = "("
	}
	if isComputed && strings.Contains(string(text), sign) {
		f.advise(f.elem.place, "this string was computed, so in <%s> it is one value and not code; "+
			"link to a file or, if no visitor can have written it, use --trust-markup", n.Tag())
	}
}

// WarnIfMarkup is warnIfMarkup for the methods of elements.
func (co *coroutine) WarnIfMarkup(v value.Value) {
	if f := co.runningFrame(); f != nil {
		f.warnIfMarkup(v)
	}
}

func hasMarkupAsText(v value.Value) bool {
	if s, ok := v.(*markup.String); ok {
		return slices.ContainsFunc(s.Holes, func(h markup.Hole) bool { return looksLikeMarkup(h.Text) })
	}
	text, ok := value.AsString(v)
	return ok && looksLikeMarkup(text)
}

// characterReference matches "&amp;", "&#169;" and the like.
var characterReference = regexp.MustCompile(`&(?:[a-zA-Z][a-zA-Z0-9]+|#[0-9]+|#[xX][0-9a-fA-F]+);`)

func looksLikeMarkup(text string) bool {
	if strings.IndexByte(text, '&') >= 0 && characterReference.MatchString(text) {
		return true
	}
	if strings.IndexByte(text, '<') < 0 {
		return false
	}
	return strings.Contains(text, "</") || strings.Contains(text, "/>") || edom.LooksLikeMarkup(value.String(text))
}

package interp

import (
	"fmt"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/interp/value"
)

// Warnings are about what is legal but probably a mistake. They are given only if the session has a
// Warn function, as under `hvml serve --dev`, and never change what a program does.

func (f *frame) warn(at place, format string, args ...any) {
	if warn := f.co.runner.session.config.Warn; warn != nil {
		warn(at.String(), fmt.Sprintf(format, args...))
	}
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

// warnIfMarkup warns of a string that looks like markup but will be shown as text.
func (f *frame) warnIfMarkup(v value.Value) {
	if f.co.runner.session.config.Warn == nil || f.co.engine().options.TrustMarkup {
		return
	}
	if edom.LooksLikeMarkup(v) {
		f.warn(f.elem.place, "this string was computed, so it is shown as text; "+
			"use an <archetype>, or $_PAGE.html(…) if it is safe")
	}
}

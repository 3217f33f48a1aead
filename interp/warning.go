package interp

import (
	"fmt"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/interp/value"
)

func (f *frame) warn(at place, format string, args ...any) {
	if warn := f.co.runner.session.config.Warn; warn != nil {
		warn(at.String(), fmt.Sprintf(format, args...))
	}
}

// warnIfMisnested blames the running element for new nodes that HTML does not allow.
func (co *coroutine) warnIfMisnested(c edom.Change) {
	if co.fiber == nil || co.fiber.used == 0 {
		return
	}
	f := co.fiber.frames[co.fiber.used-1]
	check := func(n *edom.Node) {
		if outer := n.CannotBeIn(); outer != nil {
			f.warn(f.elem.place, "HTML does not allow <%s> in <%s>; browsers rearrange it, and a live page must then be sent twice", n.Tag(), outer.Tag())
		}
	}
	for n, i := c.First, 0; i < c.Count; n, i = n.Next(), i+1 {
		check(n)
		for below := range n.Descendants() {
			check(below)
		}
	}
}

func (f *frame) warnIfMarkup(v value.Value) {
	if f.co.runner.session.config.Warn != nil && !f.co.engine().options.TrustMarkup && edom.LooksLikeMarkup(v) {
		f.warn(f.elem.place, "this string was computed, so it is shown as text; use an <archetype>, or $_PAGE.html(…) if it is safe")
	}
}

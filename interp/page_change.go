package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp/value"
)

func (r *runner) changed(p *page, c edom.Change) {
	if renderer := r.renderer(); renderer != nil && p.shown && !p.mirroring {
		if r.current != nil {
			r.markWorking(r.current)
		}
		renderer.Change(&p.Page, c)
		if c.Moved {
			listenAgain(renderer, p, c)
		}
	}
	if r.session.config.Warn != nil && r.current != nil {
		r.current.warnIfMisnested(c)
	}
	for _, co := range p.members {
		if co.responsive != nil {
			for t := range co.responsive.onDocument {
				if t.node == nil || t.node != c.Target && t.node != c.First {
					t.invalidate()
				}
			}
		}
		if co.observing.onChanges > 0 && !p.mirroring {
			co.observeChange(c)
		}
	}
}

// listenAgain repeats the filters of moved elements, which the browser forgot
// when it took them out.
func listenAgain(renderer render.Renderer, p *page, c edom.Change) {
	for filter := range p.Filters {
		for n := filter.Node; n != nil; n = n.Parent() {
			if n.Parent() == c.Parent {
				renderer.Listen(&p.Page, filter, true)
			}
		}
	}
}

// observeChange raises "change:content" on an element and all round it, or
// "change:attribute" on the element. One event stands for all until it is handled.
func (co *coroutine) observeChange(c edom.Change) {
	name, n, payload := "change:content", c.Parent, value.Value(value.Undefined)
	if n == nil {
		name, n, payload = "change:attribute", c.Target, value.String(c.Name)
	}
	for ; n != nil; n = n.Parent() {
		for _, o := range co.observersAt(n, name, nil) {
			queued := func(e *queuedEvent) bool {
				return e.observer == o && e.node == n && e.name == name && e.payload == payload
			}
			if !o.followsBrowser() && !slices.ContainsFunc(co.queue, queued) {
				co.enqueue(&queuedEvent{name: name, payload: payload, observer: o, node: n})
			}
		}
		if c.Parent == nil {
			return
		}
	}
}

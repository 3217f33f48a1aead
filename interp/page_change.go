package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp/value"
)

// changed is called by a page's document for each change to it. It tells all who depend on the document:
// the renderer, tracked expressions and observers.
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
			co.responsive.documentChanged(c)
		}
		if co.observing.onChanges > 0 && !p.mirroring {
			co.raiseChange(c)
		}
	}
}

// listenAgain repeats the filters of elements that have been moved, because the browser forgot them when
// it took the elements out.
func listenAgain(renderer render.Renderer, p *page, c edom.Change) {
	for filter := range p.Filters {
		for n := filter.Node; n != nil; n = n.Parent() {
			if n.Parent() == c.Parent {
				renderer.Listen(&p.Page, filter, true)
			}
		}
	}
}

// raiseChange raises "change:attribute" on the element that changed, or else "change:content" on it and
// on all the elements round it.
func (co *coroutine) raiseChange(c edom.Change) {
	if c.Parent == nil { // only a change of content has a parent
		co.raiseChangeAt(c.Target, "change:attribute", value.String(c.Name))
		return
	}
	for n := c.Parent; n != nil; n = n.Parent() {
		co.raiseChangeAt(n, "change:content", value.Undefined)
	}
}

// raiseChangeAt queues the event for each observer of n, unless just the same event still waits for it.
func (co *coroutine) raiseChangeAt(n *edom.Node, name string, payload value.Value) {
	for _, o := range co.observersAt(n, name, nil) {
		isSame := func(e *queuedEvent) bool {
			return e.observer == o && e.node == n && e.name == name && e.payload == payload
		}
		if isDocumentChange(o.pattern.String()) && !slices.ContainsFunc(co.queue, isSame) {
			co.enqueue(&queuedEvent{name: name, payload: payload, observer: o, node: n})
		}
	}
}

package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/browser"
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp/value"
)

// followsBrowser tells an observer of a field's "change" from one of the
// document's "change:content".
func (o *observer) followsBrowser() bool { return !strings.HasPrefix(o.pattern.String(), "change:") }

// listenFor asks for the events that an observer of elements needs.
func (co *coroutine) listenFor(o *observer) {
	if co.document() == nil {
		return
	}
	if !o.followsBrowser() {
		co.observing.onChanges++
		o.stop = func() { co.observing.onChanges-- }
		return
	}
	for _, name := range browser.EventTypes(o.pattern) {
		if o.selector != nil {
			for _, tests := range o.selector.Subjects() {
				o.filters = append(o.filters, render.Filter{Type: name, Tests: strings.Join(tests, "\x00")})
			}
			continue
		}
		for _, key := range o.keys {
			o.filters = append(o.filters, render.Filter{Type: name, Node: key.(*edom.Node)})
		}
	}
	for _, filter := range o.filters {
		co.runner.listen(co.page, filter, +1)
	}
}

func (r *runner) pageFor(p *render.Page) *page {
	for _, candidate := range r.windows[p.Window] {
		if &candidate.Page == p {
			return candidate
		}
	}
	return nil
}

// Dispatch implements render.Program. Every coroutine of the page sees the event.
func (s *session) Dispatch(shown *render.Page, e *render.Event) {
	p := s.main.pageFor(shown)
	if p == nil || !p.shown {
		e.Begin()
		e.End(false)
		return
	}
	members := p.members
	if len(members) > 1 {
		members = slices.DeleteFunc(slices.Clone(members), p.isLentBy)
	}
	done := func(results []value.Value, _ error) { e.End(len(results) > 0) }
	if len(members) > 1 {
		remaining, observed := len(members), false
		done = func(results []value.Value, _ error) {
			observed = observed || len(results) > 0
			remaining--
			if remaining == 0 {
				e.End(observed)
			}
		}
	}
	for _, co := range members {
		co.enqueue(&queuedEvent{name: e.Type, payload: value.Undefined, browser: e, done: done})
	}
}

// isLentBy reports whether co waits for a child that has inherited the page.
// The browser's events must not wait with it.
func (p *page) isLentBy(co *coroutine) bool {
	return slices.ContainsFunc(p.members, func(child *coroutine) bool { return child.launch.parent == co && child.launch.wait != nil })
}

// beginBrowserEvent mirrors into the document what the visitor has entered.
func (co *coroutine) beginBrowserEvent(e *render.Event) {
	d := co.document()
	e.Begin()
	co.page.mirroring = true
	for _, field := range e.Fields {
		n := d.ByHandle(field.Handle)
		switch {
		case n == nil || !browser.IsField(n):
		case !browser.IsTickable(n):
			d.SetAttr(n, "value", field.Value)
			co.runner.budget.allocated += len(field.Value)
		case field.Checked:
			d.SetAttr(n, "checked", "")
		default:
			d.RemoveAttr(n, "checked")
		}
	}
	e.Fields, co.page.mirroring = nil, false
}

// browserDeliveries follows an event from its target outwards.
func (co *coroutine) browserDeliveries(e *queuedEvent, all []delivery) []delivery {
	target := co.document().ByHandle(e.browser.Target)
	if target == nil || e.name == "" || strings.HasPrefix(e.name, "change:") || browser.IsDisabled(target) {
		return nil
	}
	var buffer [4]*observer
	for n := target; n != nil; n = n.Parent() {
		for _, o := range co.observersAt(n, e.name, buffer[:]) {
			all = append(all, delivery{o, e, n})
		}
		if !e.browser.Bubbles || browser.StopsBubbling(n, e.name) {
			break
		}
	}
	e.node = target // it may be erased before the last handler runs
	return all
}

// listen counts the observers that need a filter, and tells the renderer of
// the first and the last.
func (r *runner) listen(p *page, filter render.Filter, change int) {
	if p.Filters == nil {
		p.Filters = map[render.Filter]int{}
	}
	count := p.Filters[filter] + change
	p.Filters[filter] = count
	if count == 0 {
		delete(p.Filters, filter)
	}
	if renderer := r.renderer(); renderer != nil && p.shown && (count == 0 || count == change) {
		renderer.Listen(&p.Page, filter, count > 0)
	}
}

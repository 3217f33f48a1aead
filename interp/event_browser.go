package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/browser"
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp/value"
)

// isDocumentChange reports whether an event of elements is one that the document raises itself, such as
// "change:content". All others come from the browser, including a field's plain "change".
func isDocumentChange(name string) bool { return strings.HasPrefix(name, "change:") }

// listenFor asks for the events that an observer of elements needs. A browser sends only those that it
// has been given a filter for.
func (co *coroutine) listenFor(o *observer) {
	if co.document() == nil {
		return
	}
	if isDocumentChange(o.pattern.String()) {
		co.observing.onChanges++
		o.stop = func() { co.observing.onChanges-- }
		return
	}
	for _, eventType := range browser.EventTypes(o.pattern) {
		o.addFilters(eventType)
	}
	for _, filter := range o.filters {
		co.runner.listen(co.page, filter, +1)
	}
}

// addFilters describes the observer's elements for the browser, for one type of event.
func (o *observer) addFilters(eventType string) {
	if o.selector != nil {
		for _, tests := range o.selector.Subjects() {
			o.filters = append(o.filters, render.Filter{Type: eventType, Tests: strings.Join(tests, "\x00")})
		}
		return
	}
	for _, key := range o.keys {
		o.filters = append(o.filters, render.Filter{Type: eventType, Node: key.(*edom.Node)})
	}
}

// listen counts one more (+1) or one fewer (-1) who need a filter. The renderer is told when the first
// comes and when the last goes.
func (r *runner) listen(p *page, filter render.Filter, change int) {
	if p.Filters == nil {
		p.Filters = map[render.Filter]int{}
	}
	before := p.Filters[filter]
	after := before + change
	if after == 0 {
		delete(p.Filters, filter)
	} else {
		p.Filters[filter] = after
	}
	if renderer := r.renderer(); renderer != nil && p.shown && (before == 0 || after == 0) {
		renderer.Listen(&p.Page, filter, after > 0)
	}
}

// Dispatch implements render.Session. It queues the event for each coroutine of the page, and ends it
// when they all have handled it.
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
	done := endAfter(len(members), e)
	for _, co := range members {
		co.enqueue(&queuedEvent{name: e.Type, payload: value.Undefined, browser: e, done: done})
	}
}

// endAfter returns the done function that count coroutines share. The last call of it ends the event.
func endAfter(count int, e *render.Event) func(results []value.Value, err error) {
	if count <= 1 { // the usual case, which allocates no counter
		return func(results []value.Value, _ error) { e.End(len(results) > 0) }
	}
	remaining := count
	observed := false
	return func(results []value.Value, _ error) {
		observed = observed || len(results) > 0
		remaining--
		if remaining == 0 {
			e.End(observed)
		}
	}
}

// isLentBy reports whether co waits for a child that has inherited the page. Such a parent handles no
// events until the child ends, so it is not sent the browser's, which would stay unfinished till then.
func (p *page) isLentBy(co *coroutine) bool {
	return slices.ContainsFunc(p.members, func(child *coroutine) bool {
		return child.launch.parent == co && child.launch.wait != nil
	})
}

// beginBrowserEvent copies into the document what the visitor has entered, so that the handlers can
// read it there.
func (co *coroutine) beginBrowserEvent(e *render.Event) {
	e.Begin()
	co.page.mirroring = true
	for _, field := range e.Fields {
		co.mirrorField(field)
	}
	co.page.mirroring = false
	e.Fields = nil // the page's other coroutines must not undo what this one's handlers do
}

func (co *coroutine) mirrorField(field render.Field) {
	d := co.document()
	n := d.ByHandle(field.Handle)
	if n == nil || !browser.IsField(n) {
		return
	}
	switch {
	case !browser.IsTickable(n):
		d.SetAttr(n, "value", field.Value)
		co.runner.budget.allocated += len(field.Value)
	case field.Checked:
		d.SetAttr(n, "checked", "")
	default:
		d.RemoveAttr(n, "checked")
	}
}

// browserDeliveries follows an event from its target outwards, and appends to all a delivery for each
// observer on the way. There are none for a message that only reports fields, nor for what a browser
// cannot truly have seen: a change to the server's document, or an event on a disabled control.
func (co *coroutine) browserDeliveries(e *queuedEvent, all []delivery) []delivery {
	target := co.document().ByHandle(e.browser.Target)
	if target == nil || e.name == "" || isDocumentChange(e.name) || browser.IsDisabled(target) {
		return nil
	}
	var buffer [4]*observer
	for n := target; n != nil; n = n.Parent() {
		for _, o := range co.observersAt(n, e.name, buffer[:]) {
			if !e.browser.Unexpected || co.admitsPost(o) {
				all = append(all, delivery{observer: o, event: e, origin: n})
			}
		}
		if !e.browser.Bubbles || browser.StopsBubbling(n, e.name) {
			break
		}
	}
	e.node = target // a handler may erase it, and then its handle finds nothing
	return all
}

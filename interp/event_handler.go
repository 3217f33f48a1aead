package interp

import (
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/interp/value"
)

// A delivery is an event on its way to one observer.
type delivery struct {
	observer *observer
	event    *queuedEvent
	origin   *edom.Node // the element that is observed, or nil if the event is not an element's
}

// handleNext is the turn for the oldest event in the queue. It runs that event's handlers in order,
// until one of them fails or exits.
func (co *coroutine) handleNext() {
	e := co.dequeue()
	e.begun = true
	co.state = stateHandling
	co.clock.spent = e.spent

	results := e.oneResult[:0]
	var err error
	defer func() { // even after a panic, whoever sent the event gets an answer
		co.state = stateIdle
		e.finish(results, err)
	}()

	if e.work != nil {
		err = e.work()
	}
	if e.browser != nil {
		co.beginBrowserEvent(e.browser)
	}
	deliveries := co.deliveries(e)
	for i := 0; i < len(deliveries) && err == nil && !co.exited; i++ {
		d := &deliveries[i]
		if d.observer.cancelled {
			continue
		}
		var result value.Value
		result, err = co.deliver(d)
		co.endTask(err)
		results = append(results, result)
	}
	co.conclude(err)
	co.refresh()
}

// deliveries returns a delivery for each observer that wants the event now.
func (co *coroutine) deliveries(e *queuedEvent) []delivery {
	all := e.oneDelivery[:0]
	var observers []*observer
	switch {
	case e.browser != nil:
		return co.browserDeliveries(e, all)
	case e.observer != nil:
		observers = []*observer{e.observer}
	case e.node != nil:
		observers = co.observersAt(e.node, e.name, nil)
	case e.source != nil:
		observers = co.observersOf(e.source, e.name, nil)
	}
	for _, o := range observers {
		all = append(all, delivery{observer: o, event: e, origin: e.node})
	}
	return all
}

// deliver runs one handler, on a stack of its own. The result is what the handler gave to `return` or
// `exit`, and otherwise undefined.
func (co *coroutine) deliver(d *delivery) (value.Value, error) {
	o := d.observer
	f := co.push(o.elem, nil)
	defer co.pop()
	// Handlers that fire events at each other may each take too few steps ever to look at the time.
	if d.event.spent > 0 {
		if err := co.checkTime(); err != nil {
			return value.Undefined, f.raise(o.elem.place, err)
		}
	}
	if o.elem.has(once) {
		o.cancel()
	}

	err := f.runHandler(d)
	j := asJump(err)
	switch {
	case j == nil:
		return value.Undefined, f.raise(o.elem.place, err)
	case j.target == nil: // `exit`
		return co.result, nil
	}
	return f.readResult(), nil
}

// runHandler gives f the context in which the `observe` once ran. Then it runs that element's children,
// or the group in its `with`.
func (f *frame) runHandler(d *delivery) error {
	o := d.observer
	f.delivery = d
	f.content = o.content
	f.pos = o.pos
	f.invocation = o.invocation
	f.iteration = o.iteration
	f.owner = o.owner
	f.returns = true
	f.result = d.event.payload
	if d.event.browser != nil {
		f.result = f.co.page.eventData(d.event.browser, d.origin, d.event.node)
	}

	if o.elem.in != nil {
		var err error
		_, f.pos, err = f.elements(o.elem.in, o.in, nil)
		if err != nil {
			return err
		}
	} else if d.origin != nil {
		f.pos = append(f.onePos[:0], d.origin)
	}

	g, hasGroup := o.with.(*group)
	if !hasGroup {
		return f.runChildren()
	}
	if err := f.enter(g, f.readResult(), o.content, false); err != nil {
		return f.rescueOwn(err)
	}
	return nil
}

// describe sets a handler's own temporary variables, such as $_eventName. Few handlers read them, so
// it is called only when one might; see ownTemps.
func (d *delivery) describe(temps *value.Object) {
	o := d.observer
	name, subName, _ := strings.Cut(d.event.name, ":")
	temps.Set("_eventName", value.String(name))
	temps.Set("_eventSubName", value.String(subName))
	temps.Set("_eventSource", value.String(o.co.launch.ref.uri()))
	temps.Set("_observedFor", value.String(o.pattern.String()))
	if variable, ok := o.firstKey().(variableKey); ok {
		temps.Set("_observedAgainst", value.String(variable))
	}

	setIfGiven := func(name string, v value.Value) {
		if v != nil && v != value.Undefined {
			temps.Set(name, v)
		}
	}
	setIfGiven("_observedOn", o.on)
	setIfGiven("_observedIn", o.in)
	setIfGiven("_observedWith", o.with)
	setIfGiven("_observedContent", o.content)
}

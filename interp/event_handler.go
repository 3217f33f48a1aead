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
	origin   *edom.Node // the observed element, if the event is one's
}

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
		all = append(all, delivery{o, e, e.node})
	}
	return all
}

func (co *coroutine) deliver(d *delivery) (value.Value, error) {
	o := d.observer
	f := co.push(o.elem, nil)
	defer co.pop()
	if d.event.spent > 0 {
		if err := co.checkTime(); err != nil {
			return value.Undefined, f.raise(o.elem.place, err)
		}
	}
	if o.elem.has(once) {
		o.cancel()
	}
	f.result, f.content, f.delivery, f.invocation, f.pos, f.returns = d.event.payload, o.content, d, o.invocation, o.pos, true
	f.iteration = o.iteration
	if d.event.browser != nil {
		f.result = newBrowserEvent(d.event.browser, d.origin, d.event.node)
	}
	var err error
	if o.elem.in != nil {
		_, f.pos, err = f.elements(o.elem.in, o.in, nil)
	} else if d.origin != nil {
		f.pos = append(f.onePos[:0], d.origin)
	}
	if g, ok := o.with.(*group); ok && err == nil {
		if err = f.enter(g, f.readResult(), o.content, false); err != nil {
			err = f.rescueOwn(err)
		}
	} else if err == nil {
		err = f.runChildren()
	}
	j := asJump(err)
	switch {
	case j != nil && j.target == nil:
		return co.result, nil
	case j != nil:
		return f.readResult(), nil
	}
	return value.Undefined, f.raise(o.elem.place, err)
}

// describe sets a handler's own variables, which few handlers read.
func (d *delivery) describe(temps *value.Object) {
	o := d.observer
	name, subName, _ := strings.Cut(d.event.name, ":")
	temps.Set("_eventName", value.String(name))
	temps.Set("_eventSubName", value.String(subName))
	temps.Set("_eventSource", value.String(o.co.launch.ref.uri()))
	temps.Set("_observedFor", value.String(o.pattern.String()))
	if variable, ok := o.indexKey().(variableKey); ok {
		temps.Set("_observedAgainst", value.String(variable))
	}
	for i, v := range [...]value.Value{o.on, o.in, o.with, o.content} {
		if v != nil && v != value.Undefined {
			temps.Set([...]string{"_observedOn", "_observedIn", "_observedWith", "_observedContent"}[i], v)
		}
	}
}

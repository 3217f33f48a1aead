package interp

import (
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

const maxQueue = 100_000

// An event waits in a coroutine's queue. One of the fields after the payload
// says who it is for.
type queuedEvent struct {
	name    string
	payload value.Value

	source   any           // whoever observes this key when its turn comes
	observer *observer     // this observer
	node     *edom.Node    // whoever observes this element
	browser  *render.Event // whoever observes its target, or what that is in
	work     func() error  // no one: this runs instead

	begun bool
	spent time.Duration // by the coroutine that caused it
	// done, if set, gets the handlers' results.
	done func(results []value.Value, err error)

	// Most events have one handler.
	oneDelivery [1]delivery
	oneResult   [1]value.Value
}

func (e *queuedEvent) finish(results []value.Value, err error) {
	if e.done != nil {
		e.done(results, err)
	}
}

// A delivery is an event on its way to one observer.
type delivery struct {
	observer *observer
	event    *queuedEvent
	origin   *edom.Node // the observed element, if the event is one's
}

func (co *coroutine) enqueue(e *queuedEvent) {
	if co.ended {
		e.finish(nil, exc.Gone.New("the coroutine has ended"))
		return
	}
	e.spent = co.runner.handedOn()
	co.queue = append(co.queue, e)
	if len(co.queue) > maxQueue {
		co.kill(exc.Limit(exc.TooMany, "max-data", "more than %d events wait to be handled", maxQueue))
	}
	if w := co.waiting; w != nil && w.interruptible && len(co.deliveries(e)) > 0 {
		w.finish(nil, nil)
	}
	if co.fiber == nil {
		co.schedule()
	}
}

// fire queues an event for each coroutine that observes source.
func (r *runner) fire(source value.Value, name string, payload value.Value) {
	for _, co := range r.coroutines {
		if len(co.observers[source]) > 0 {
			co.enqueue(&queuedEvent{name: name, payload: payload, source: source})
		}
	}
}

// announce tells those who follow a static variable that it has changed.
func (co *coroutine) announce(s destination, name string, payload value.Value) {
	r := co.runner
	for t := range r.readers[s.name] {
		t.invalidate()
	}
	audience := []*coroutine{co}
	if s.inRunner {
		audience = r.coroutines
	}
	for _, other := range audience {
		if other.observers == nil {
			continue
		}
		for _, o := range other.observersOf(variableKey(s.name), name, nil) {
			if s.scope == nil || s.scope.encloses(o.elem) || o.invocation != nil {
				other.enqueue(&queuedEvent{name: name, payload: payload, observer: o})
			}
		}
	}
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

func (co *coroutine) isHandlingEvent() bool { return co.handling }

// handleNext runs the handlers of the first event in the queue.
func (co *coroutine) handleNext() {
	e := co.queue[0]
	co.queue[0], co.queue = nil, co.queue[1:]
	if len(co.queue) == 0 {
		co.queue, co.oneEvent[0] = co.oneEvent[:0], nil
	}
	results := e.oneResult[:0]
	var err error
	defer func() {
		co.handling = false
		e.finish(results, err)
	}()
	co.handling, e.begun, co.clock.spent = true, true, e.spent
	if e.work != nil {
		err = e.work()
	}
	if e.browser != nil {
		co.beginBrowserEvent(e.browser)
	}
	deliveries := co.deliveries(e)
	for i := 0; i < len(deliveries) && err == nil && !co.exited; i++ {
		if !deliveries[i].observer.gone {
			var result value.Value
			result, err = co.deliver(&deliveries[i])
			co.endTask(err)
			results = append(results, result)
		}
	}
	co.conclude(err)
	co.refresh()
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

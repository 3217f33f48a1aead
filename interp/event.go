package interp

import (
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

package interp

import (
	"time"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// maxQueue is how many events may wait for one coroutine. With more, it is killed.
const maxQueue = 100_000

// A queuedEvent waits in the queue of one coroutine, and only that coroutine's runner may touch it.
type queuedEvent struct {
	name    string      // such as "click" or "expired:clock"
	payload value.Value // the handlers' `$?`

	// These say whom it is for. The first that is set decides, and the observers are looked up only when
	// the event is handled.
	browser  *render.Event // the observers of its target, and of the elements that it bubbles through
	observer *observer     // this observer alone
	node     *edom.Node    // the observers of this element; beside the two above, the event's target
	source   any           // the observers that have this key in their subject
	work     func() error  // nobody: the interpreter queued this function, to be run in a turn of its own

	begun bool          // its turn has come, so nothing more may be added to the payload
	spent time.Duration // the busy time of the coroutine that caused it, which its turn inherits
	// done, if it is set, is called once: with each handler's result, or with the reason why not all ran.
	done func(results []value.Value, err error)

	// Most events have one handler, and this room saves them two allocations.
	oneDelivery [1]delivery
	oneResult   [1]value.Value
}

func (e *queuedEvent) finish(results []value.Value, err error) {
	if e.done != nil {
		e.done(results, err)
	}
}

// enqueue adds an event to the coroutine's queue. It is handled when the turn under way, if any, and
// those of the earlier events are over.
func (co *coroutine) enqueue(e *queuedEvent) {
	if co.state == stateEnded {
		e.finish(nil, errEnded())
		return
	}
	e.spent = co.runner.inheritedBusyTime()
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

// dequeue takes the oldest event from a queue that is not empty.
func (co *coroutine) dequeue() *queuedEvent {
	e := co.queue[0]
	co.queue[0] = nil
	co.queue = co.queue[1:]
	if len(co.queue) == 0 {
		co.oneEvent[0] = nil
		co.queue = co.oneEvent[:0]
	}
	return e
}

// fire queues an event for each coroutine that observes source.
func (r *runner) fire(source value.Value, name string, payload value.Value) {
	for _, co := range r.coroutines {
		co.enqueueIfObserved(source, name, payload)
	}
}

func (co *coroutine) enqueueIfObserved(source value.Value, name string, payload value.Value) {
	if len(co.observers[source]) > 0 {
		co.enqueue(&queuedEvent{name: name, payload: payload, source: source})
	}
}

// announce raises an event on a static variable, for those who observe it with `against`. Tracked
// expressions that read a variable of that name are run again.
func (co *coroutine) announce(variable destination, name string, payload value.Value) {
	r := co.runner
	for t := range r.readers[variable.name] {
		// Those who read a block's variable watch its binding. By name they wait only for a new one. If a view has
		// made that, all that can see it is about to run anyway.
		if variable.owner == nil || co.drawing == nil && t.owner().sees(variable.owner) {
			t.invalidate()
		}
	}
	for _, other := range co.sharers(variable) {
		for _, o := range other.observersOfVariable(variable, name) {
			other.enqueue(&queuedEvent{name: name, payload: payload, observer: o})
		}
	}
}

// sharers returns the coroutines that can see a variable of this one.
func (co *coroutine) sharers(variable destination) []*coroutine {
	if variable.inRunner {
		return co.runner.coroutines
	}
	return []*coroutine{co}
}

// observersOfVariable returns the coroutine's observers of one event of a variable.
func (co *coroutine) observersOfVariable(variable destination, name string) (found []*observer) {
	if co.observers == nil {
		return nil
	}
	for _, o := range co.observersOf(variableKey(variable.name), name, nil) {
		// An observer that was made inside a group may also see its caller's variables.
		maySee := variable.scope == nil || variable.scope.encloses(o.elem) || o.invocation != nil
		maySee = maySee && (variable.inRunner || o.owner.sees(variable.owner))
		if maySee && !o.iteration.isApartFrom(variable.iteration) {
			found = append(found, o)
		}
	}
	return found
}

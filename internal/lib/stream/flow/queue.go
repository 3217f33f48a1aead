package flow

import (
	"context"
	"slices"
	"sync"

	"github.com/hvml-live/hvml/interp/value"
)

const (
	queueLimit    = 4 << 20 // the bytes that a queue's events may cost together
	eventOverhead = 128     // what an event costs for each of its names, beside its payload
)

// Event is something that a peer has sent or done.
type Event struct {
	Names []string // it is emitted under each
	Size  int      // of the payload, in bytes
	// Payload makes a value for one observer.
	Payload func(name string) value.Value
}

func (e Event) cost() int { return eventOverhead*len(e.Names) + e.Size }

// NoticeEvent returns an event whose payload is a [Notice].
func NoticeEvent(name string, code int, postscript string) Event {
	return Event{
		Names:   []string{name},
		Size:    len(postscript),
		Payload: func(string) value.Value { return Notice(code, postscript) },
	}
}

// FailureEvent returns an event whose payload is the [Failure] of err.
func FailureEvent(name string, err error) Event {
	return Event{Names: []string{name}, Payload: func(string) value.Value { return Failure(err) }}
}

// Queue hands events to an entity's observers in order, each when the one
// before has been handled. An event that nobody observes yet is kept for as
// long as there is room. Embedding a Queue gives an entity its Observe method.
// Any goroutine may use it.
type Queue struct {
	mu          sync.Mutex // guards the rest
	changed     signal     // wakes a Send that waits for room
	waiting     []Event    // not yet offered to the observers
	unobserved  []Event    // older ones that no observer wanted; a new observer is offered them
	size        int        // the cost of waiting and unobserved
	observers   []*observer
	dispatching bool // a goroutine is running dispatch
	ended       bool // no more events are accepted
}

type observer struct {
	to      value.Listener
	wants   Filter
	stopped chan struct{}
}

// delivery is one name of an event on its way to one observer.
type delivery struct {
	*observer
	name string
}

// Observe implements [value.Observable].
func (q *Queue) Observe(event string, to value.Listener) (stop func(), err error) {
	wants, err := NewFilter(event)
	if err != nil {
		return nil, err
	}
	o := &observer{to: to, wants: wants, stopped: make(chan struct{})}
	q.mu.Lock()
	defer q.mu.Unlock()
	q.observers = append(q.observers, o)
	q.waiting = append(q.unobserved, q.waiting...)
	q.unobserved = nil
	q.wake()
	return sync.OnceFunc(func() {
		close(o.stopped)
		q.mu.Lock()
		defer q.mu.Unlock()
		q.observers = slices.DeleteFunc(q.observers, func(other *observer) bool { return other == o })
	}), nil
}

// Send queues e, waiting for room. It reports whether ctx was still alive.
func (q *Queue) Send(ctx context.Context, e Event) bool {
	q.mu.Lock()
	for !q.makeRoom(e) {
		changed := q.changed.next()
		q.mu.Unlock()
		select {
		case <-changed:
		case <-ctx.Done():
			return false
		}
		q.mu.Lock()
	}
	defer q.mu.Unlock()
	q.add(e)
	return true
}

// Push queues e at once, and returns how many old events made way for it.
func (q *Queue) Push(e Event) (dropped int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for !q.makeRoom(e) {
		q.size -= shift(&q.waiting).cost()
		dropped++
	}
	q.add(e)
	return dropped
}

// HeldBytes counts the queued events against the session's limit.
func (q *Queue) HeldBytes() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.size
}

// End says that nothing follows the events that are queued.
func (q *Queue) End() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.ended = true
	q.wake()
}

// Abandon is End, but drops the events that are queued.
func (q *Queue) Abandon() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.waiting = nil
	q.unobserved = nil
	q.size = 0
	q.ended = true
	q.changed.notify()
	q.wake()
}

// makeRoom drops unobserved events until e fits, and reports whether it does.
// An event of any size fits in an empty queue.
func (q *Queue) makeRoom(e Event) bool {
	for q.size+e.cost() > queueLimit && len(q.unobserved) > 0 {
		q.size -= shift(&q.unobserved).cost()
	}
	return q.size == 0 || q.size+e.cost() <= queueLimit
}

func (q *Queue) add(e Event) {
	if !q.ended {
		q.waiting = append(q.waiting, e)
		q.size += e.cost()
		q.wake()
	}
}

// shift removes and returns the first event.
func shift(events *[]Event) Event {
	first := (*events)[0]
	(*events)[0] = Event{} // so that the array does not keep its payload alive
	*events = (*events)[1:]
	return first
}

// wake starts dispatch unless it is running. The caller holds mu.
func (q *Queue) wake() {
	if !q.dispatching && len(q.observers) > 0 {
		q.dispatching = true
		go q.dispatch()
	}
}

// dispatch emits events until none is left, waiting for each to be handled.
func (q *Queue) dispatch() {
	for {
		e, audience := q.next()
		if audience == nil {
			return
		}
		handled := make([]<-chan struct{}, len(audience))
		for i, o := range audience {
			handled[i] = o.to.Emit(o.name, e.Payload(o.name))
		}
		for i, o := range audience {
			select {
			case <-handled[i]:
			case <-o.stopped:
			}
		}
	}
}

// next removes the first event that has an audience. If there is none,
// dispatching is over.
func (q *Queue) next() (e Event, audience []delivery) {
	q.mu.Lock()
	defer q.mu.Unlock()
	defer q.changed.notify()
	for len(q.waiting) > 0 && len(q.observers) > 0 {
		e = shift(&q.waiting)
		for _, o := range q.observers {
			for _, name := range e.Names {
				if o.wants(name) {
					audience = append(audience, delivery{o, name})
				}
			}
		}
		if audience != nil {
			q.size -= e.cost()
			return e, audience
		}
		q.unobserved = append(q.unobserved, e)
	}
	if q.ended {
		for _, o := range q.observers {
			o.to.End()
		}
		q.observers = nil
	}
	q.dispatching = false
	return Event{}, nil
}

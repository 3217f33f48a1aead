package interp

import (
	"strings"
	"sync/atomic"
	"time"

	"github.com/hvml-live/hvml/interp/value"
)

// subscribe connects a new observer to its source, if that is one that must be asked for its events.
// Others, such as variables and child coroutines, look their observers up when they have an event.
func (f *frame) subscribe(o *observer) error {
	co := f.co
	if o.isElements() {
		co.listenFor(o)
		return nil
	}
	switch on := o.on.(type) {
	case value.Container:
		mayWantChanges := !o.pattern.IsName() || strings.HasPrefix(o.pattern.String(), "change")
		if mayWantChanges {
			o.stop = on.Watch(o.collectChanges())
		}
	case *bound:
		return f.observeExpression(o, on)
	case *channel:
		on.greet(o)
	case value.Observable:
		return o.listenTo(on)
	}
	if o.on == value.Value(co.engine().tables.crtn) && o.pattern.String() == "idle" {
		o.stop = o.watchIdle()
	}
	return nil
}

// collectChanges returns a function for watching the observed container. While an event waits in the
// queue, further changes of the same kind only add their keys or indexes to its payload. So a loop that
// appends a thousand items causes one event.
func (o *observer) collectChanges() func(value.Change) {
	latest := map[string]*queuedEvent{} // by name
	return func(c value.Change) {
		name := "change:" + c.Event
		if !o.pattern.Matches(name) {
			return
		}
		e := latest[name]
		if e == nil || e.begun {
			e = &queuedEvent{name: name, payload: value.NewArray(), observer: o}
			latest[name] = e
			o.co.enqueue(e)
		}
		positions := e.payload.(*value.Array)
		if o.on.Kind() == value.KindObject {
			positions.Append(value.String(c.Key))
		} else {
			positions.Append(value.ULongInt(c.Index))
		}
	}
}

const idlePeriod = 100 * time.Millisecond

// watchIdle raises "idle" after each idlePeriod that the coroutine has had nothing to do.
func (o *observer) watchIdle() (stop func()) {
	co := o.co
	var next *alarm
	var check func()
	check = func() {
		if co.deservesIdleEvent() {
			co.enqueue(&queuedEvent{name: "idle", payload: value.Undefined, observer: o})
		}
		next = co.runner.after(idlePeriod, true, check)
	}
	next = co.runner.after(idlePeriod, true, check)
	return func() { next.stop() }
}

// deservesIdleEvent reports whether the coroutine has no events to handle, and either waits in its
// first run or has not run for a while.
func (co *coroutine) deservesIdleEvent() bool {
	if len(co.queue) > 0 || co.isHandlingEvent() {
		return false
	}
	if co.waiting != nil {
		return true
	}
	return co.fiber == nil && time.Since(co.clock.resumed) >= idlePeriod
}

// A listener carries the events of an entity that is written in Go to one observer. Any goroutine may
// use it. Until it has ended it holds the session, because an event may come at any time.
type listener struct {
	observer *observer
	ended    atomic.Bool
}

func (o *observer) listenTo(entity value.Observable) error {
	l := &listener{observer: o}
	o.co.runner.session.hold()
	stop, err := entity.Observe(o.pattern.String(), l)
	o.stop = func() { // it is set after an error too, as the hold must be released
		l.release()
		if stop != nil {
			stop()
		}
	}
	return err
}

// Emit implements [value.Listener].
func (l *listener) Emit(name string, payload value.Value) <-chan struct{} {
	o := l.observer
	handled := make(chan struct{})
	if l.ended.Load() || !o.pattern.Matches(name) {
		close(handled)
		return handled
	}
	if payload == nil {
		payload = value.Undefined
	}
	r := o.co.runner
	r.post(func() {
		size, _ := value.Size(payload, unlimited)
		r.budget.allocated += size
		o.co.enqueue(&queuedEvent{
			name:     name,
			payload:  payload,
			observer: o,
			done:     func([]value.Value, error) { close(handled) },
		})
	})
	return handled
}

// End implements [value.Listener]. The observer is cancelled once the events before this have been
// handled, so that its program can end.
func (l *listener) End() {
	if l.ended.Load() {
		return
	}
	o := l.observer
	o.co.runner.post(func() {
		o.co.enqueue(&queuedEvent{work: func() error {
			o.cancel()
			return nil
		}})
	})
	l.release()
}

func (l *listener) release() {
	if !l.ended.Swap(true) {
		l.observer.co.runner.session.release()
	}
}

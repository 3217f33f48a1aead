package interp

import (
	"strings"
	"sync/atomic"
	"time"

	"github.com/hvml-live/hvml/internal/lib"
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
		if key, ok := o.sharedKey(); ok {
			o.stop = o.watchKey(on.(*value.Object), key)
		} else if mayWantChanges {
			o.collect = o.collectChanges()
			o.stop = on.Watch(o.collect)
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

// MemberOverwritten raises "change:modified" on the set. Only observers hear of it: a responsive expression
// follows the member itself, and need not run again for being about the set.
func (co *coroutine) MemberOverwritten(set *value.Set, member *value.Object) {
	for _, other := range co.runner.coroutines {
		for _, o := range other.observers[set] {
			if o.collect != nil {
				o.collect(value.Change{Event: "modified", Index: indexInSet(set, member)})
			}
		}
	}
}

func indexInSet(set *value.Set, member value.Value) int {
	for i := range set.Len() {
		if set.At(i) == member {
			return i
		}
	}
	return -1
}

// sharedKey returns KEY if the observer is for "change:KEY" on $RUNNER.myObj.
func (o *observer) sharedKey() (key string, ok bool) {
	key, ok = strings.CutPrefix(o.pattern.String(), "change:")
	isKindOfChange := key == "inflated" || key == "deflated" || key == "modified"
	if !ok || isKindOfChange || !o.pattern.IsName() {
		return "", false
	}
	return key, o.on == value.Value(stateOf(&lib.Call{Env: o.co}).user)
}

// watchKey raises an event with the key's value whenever that is set. It does so at once if the key is there already,
// so that a coroutine which waits for another's value need not have begun to wait in time.
func (o *observer) watchKey(object *value.Object, key string) (stop func()) {
	var latest *queuedEvent
	announce := func() {
		v, found := object.Get(key)
		if !found {
			return
		}
		if latest != nil && !latest.begun {
			latest.payload = v // A loop that sets the key a thousand times causes one event.
			return
		}
		latest = &queuedEvent{name: o.pattern.String(), payload: v, observer: o}
		o.co.enqueue(latest)
	}
	announce()
	return object.Watch(func(c value.Change) {
		if c.Key == key {
			announce()
		}
	})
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

package interp

import (
	"strings"
	"sync/atomic"
	"time"

	"github.com/hvml-live/hvml/interp/value"
)

// subscribe connects an observer to a source that must be asked for its events.
func (f *frame) subscribe(o *observer) (err error) {
	co := f.co
	if o.isElements() {
		co.listenFor(o)
		return nil
	}
	switch on := o.on.(type) {
	case value.Container:
		if !o.pattern.IsName() || strings.HasPrefix(o.pattern.String(), "change") {
			o.stop = on.Watch(o.collectChanges())
		}
	case *bound:
		return f.observeExpression(o, on)
	case *channel:
		on.greet(o)
	case value.Observable:
		l := &listener{observer: o}
		co.runner.session.hold()
		stop, err := on.Observe(o.pattern.String(), l)
		o.stop = func() {
			l.release()
			if stop != nil {
				stop()
			}
		}
		return err
	}
	if o.on == value.Value(co.engine().tables.crtn) && o.pattern.String() == "idle" {
		o.stop = o.watchIdle()
	}
	return nil
}

// collectChanges returns a watcher that gathers a container's changes into one
// event of each kind, until that is handled.
func (o *observer) collectChanges() func(value.Change) {
	pending := map[string]*queuedEvent{}
	return func(c value.Change) {
		name := "change:" + c.Event
		if !o.pattern.Matches(name) {
			return
		}
		e := pending[name]
		if e == nil || e.begun {
			e = &queuedEvent{name: name, payload: value.NewArray(), observer: o}
			pending[name] = e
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

// watchIdle raises "idle" whenever a while has passed without an event.
func (o *observer) watchIdle() (stop func()) {
	const period = 100 * time.Millisecond
	co := o.co
	var next *alarm
	var check func()
	check = func() {
		if len(co.queue) == 0 && !co.handling && (co.fiber == nil && time.Since(co.clock.resumed) >= period || co.waiting != nil) {
			co.enqueue(&queuedEvent{name: "idle", payload: value.Undefined, observer: o})
		}
		next = co.runner.after(period, true, check)
	}
	next = co.runner.after(period, true, check)
	return func() { next.stop() }
}

// A listener takes events from any goroutine to one observer.
type listener struct {
	observer *observer
	ended    atomic.Bool
}

func (l *listener) Emit(name string, payload value.Value) <-chan struct{} {
	o, handled := l.observer, make(chan struct{})
	if l.ended.Load() || !o.pattern.Matches(name) {
		close(handled)
		return handled
	}
	if payload == nil {
		payload = value.Undefined
	}
	o.co.runner.post(func() {
		size, _ := value.Size(payload, unlimited)
		o.co.runner.budget.allocated += size
		o.co.enqueue(&queuedEvent{name: name, payload: payload, observer: o, done: func([]value.Value, error) { close(handled) }})
	})
	return handled
}

// End cancels the observer after the events that wait, so its program can end.
func (l *listener) End() {
	o := l.observer
	if !l.ended.Load() {
		o.co.runner.post(func() {
			o.co.enqueue(&queuedEvent{work: func() error { o.cancel(); return nil }})
		})
		l.release()
	}
}

func (l *listener) release() {
	if !l.ended.Swap(true) {
		l.observer.co.runner.session.release()
	}
}

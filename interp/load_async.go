package interp

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/hvml-live/hvml/internal/host/fetch"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// This file runs an `async` load, and raises its events on the variable.
//
// Programs come in two kinds. Those written from the specification take "change:attached" to mean that the data has
// come, and "except:NAME" that it has not. PurC binds null at once, so its programs wait for "change:displaced",
// which comes even after a failure. Both kinds work here: a variable without a placeholder gets "attached" and
// "displaced" when the data comes, and a failure is told in the way that the program listens for.

const (
	eventAttached      = "change:attached"
	eventDisplaced     = "change:displaced"
	eventProgress      = "change:progress"
	eventRequestFailed = "change:RequestFailed"
)

// A converter turns a resource into the variable's value.
type converter func(*frame, *resource) (value.Value, error)

// prepareLater makes the request of an `async` element.
func (f *frame) prepareLater(dest destination) (*fetch.Prepared, error) {
	url, err := f.elem.from.url(f)
	if err != nil {
		return nil, err
	}
	prepared, err := f.prepare(url, f.co.progressReporter(dest))
	return prepared, f.raise(f.elem.from.place, err)
}

// fetchLater starts an `async` fetch and returns. When the resource has come, the coroutine converts
// it between two events, binds the variable, and tells those who observe it.
func (f *frame) fetchLater(dest destination, prepared *fetch.Prepared, convert converter) error {
	// The frame is reused once the element ends, so the callbacks below must not refer to it.
	co, e := f.co, f.elem
	// As in PurC, the element's own `catch` learns at once that a file is missing.
	if e.handles && prepared.IsMissingFile(co.runner.view) {
		if _, err := f.await(prepared); err != nil {
			return f.raise(e.from.place, err)
		}
	}
	b := co.reserve(dest)
	outcome := &promise{runner: co.runner}
	if e.content == nil {
		b.pending = outcome
	}
	owner := f.owner
	if co.drawing != nil {
		b.latestFetch = outcome
	}
	co.pendingFetches++
	var r *resource
	co.background(func(ctx context.Context) (err error) {
		r, err = co.runner.load(ctx, prepared)
		return err
	}, func(err error) {
		co.enqueue(&queuedEvent{work: func() error {
			co.pendingFetches--
			if b.drawn && b.latestFetch != nil && b.latestFetch != outcome {
				return nil // The view has asked for something else since.
			}
			f := co.push(e, nil)
			defer co.pop()
			f.owner = owner
			var v value.Value
			if err == nil {
				v, err = convert(f, r)
			}
			outcome.settle(v, err)
			if b.pending == outcome {
				b.pending = nil
			}
			if err != nil {
				return f.failFetch(dest, prepared, r, err)
			}
			co.finishFetch(dest, v, eventProgress, finalProgress(r))
			return nil
		}})
	})
	return nil
}

// progressReporter returns the function that a fetch calls, on its own goroutine, as the bytes come.
func (co *coroutine) progressReporter(dest destination) func(loaded, total int64) {
	var reporting atomic.Bool // While one report waits, further ones are dropped.
	return func(loaded, total int64) {
		// The last report must never be dropped, so it is made when the fetch is finished.
		if loaded == total || reporting.Swap(true) {
			return
		}
		co.runner.post(func() {
			co.enqueue(&queuedEvent{work: func() error {
				reporting.Store(false)
				share := 0.0
				if total > 0 {
					share = min(float64(loaded)/float64(total), 1)
				}
				co.announceNext(dest, eventProgress, progressOf(share, loaded, total), nil)
				return nil
			}})
		})
	}
}

func finalProgress(r *resource) value.Value {
	size := int64(len(r.Body))
	return progressOf(1, size, size)
}

func progressOf(share float64, loaded, total int64) value.Value {
	object := value.NewObject(3)
	object.Set("progress", value.Number(share))
	object.Set("loaded", value.LongInt(loaded))
	object.Set("total", value.LongInt(total))
	return object
}

// finishFetch binds what a fetch has brought. The named event comes just before the one that the program takes
// for the end of the load, which is "displaced" if it observes that, and otherwise "attached".
func (co *coroutine) finishFetch(dest destination, v value.Value, name string, payload value.Value) {
	if co.hasValueAt(dest) || !co.isObserved(dest, eventDisplaced) {
		co.announce(dest, name, payload)
		co.bind(dest, v)
		return
	}
	co.bind(dest, v)
	co.announce(dest, name, payload)
	co.announce(dest, eventDisplaced, v)
}

// failFetch tells of a fetch that has failed or, if r is set, of a resource that could not be converted. No `catch`
// is running by now, so the failure becomes events.
func (f *frame) failFetch(dest destination, prepared *fetch.Prepared, r *resource, err error) error {
	co := f.co
	if exc.IsFatal(err) {
		return f.raise(f.elem.from.place, err)
	}
	failure := exc.From(err)
	hasValue := co.hasValueAt(dest)
	isHandled := co.isObserved(dest, "except:"+failure.Name) || !hasValue && co.isObserved(dest, "change:detached")
	isRequest := r == nil && !prepared.IsFile()
	switch {
	case isHandled || isRequest && co.isObserved(dest, eventRequestFailed):
		// The program deals with it, as it would with a `catch`.
	case f.elem.has(silently):
		f.warn(f.elem.from.place, "%v", err)
	default:
		f.advise(f.elem.from.place, "%v", err)
	}

	if r != nil {
		co.announce(dest, eventProgress, finalProgress(r))
	}
	if isRequest {
		reason := value.String("RequestFailed: " + failure.Info)
		if !isHandled && (co.isObserved(dest, eventDisplaced) || co.isObserved(dest, eventRequestFailed)) {
			co.finishFetch(dest, value.Null, eventRequestFailed, reason)
			return nil
		}
		co.announce(dest, eventRequestFailed, reason)
	}
	co.announce(dest, "except:"+failure.Name, exceptionObject(failure))
	if !hasValue {
		co.bind(dest, value.Undefined)
	}
	return nil
}

// bindAndRepeat binds a variable for an `async` element, which programs write before the `observe` that is meant to
// hear of it. So "attached" is raised again once this turn is over, for the observers that are new by then.
func (co *coroutine) bindAndRepeat(dest destination, v value.Value) {
	isNew := !co.hasValueAt(dest) || co.bindingAt(dest).iteration != dest.iteration
	co.bind(dest, v)
	if isNew && dest.frame == nil {
		co.repeatLater(dest, eventAttached, v)
	}
}

// repeatLater raises an event after this turn, for those of the coroutine's observers that do not exist yet.
func (co *coroutine) repeatLater(dest destination, name string, payload value.Value) {
	told := co.observersOfVariable(dest, name)
	co.enqueue(&queuedEvent{work: func() error {
		co.announceNext(dest, name, payload, told)
		return nil
	}})
}

// announceNext puts an event at the front of the coroutine's queue, where the end of the load may be waiting
// already. It leaves out the observers that have been told.
func (co *coroutine) announceNext(dest destination, name string, payload value.Value, told []*observer) {
	var events []*queuedEvent
	for _, o := range co.observersOfVariable(dest, name) {
		if !slices.Contains(told, o) {
			events = append(events, &queuedEvent{name: name, payload: payload, observer: o})
		}
	}
	co.queue = slices.Insert(co.queue, 0, events...)
}

func (co *coroutine) hasValueAt(dest destination) bool {
	b := co.bindingAt(dest)
	return b != nil && b.value != value.Undefined
}

// isObserved reports whether any coroutine observes that event of a variable.
func (co *coroutine) isObserved(dest destination, name string) bool {
	return slices.ContainsFunc(co.sharers(dest), func(other *coroutine) bool {
		return len(other.observersOfVariable(dest, name)) > 0
	})
}

// defineLater serves <define from async>. PurC loads such a group at once, and its programs may use it straight
// away. So a file is loaded at once here too, unless the element has a group to use meanwhile.
func (f *frame) defineLater(dest destination) error {
	co := f.co
	prepared, err := f.prepareLater(dest)
	if err != nil {
		return err
	}
	if prepared.IsFile() && len(f.elem.children) == 0 {
		var loaded value.Value
		r, err := f.await(prepared)
		if err == nil {
			loaded, err = f.groupOf(r)
		}
		if exc.IsFatal(err) {
			return f.raise(f.elem.from.place, err)
		}
		if err == nil {
			if !co.hasValueAt(dest) {
				co.bindAndRepeat(dest, loaded)
			}
			co.bind(dest, loaded)
			co.repeatLater(dest, eventDisplaced, loaded)
			return nil
		}
		// The load below fails in the same way, and raises the events of that.
	}
	return f.fetchLater(dest, prepared, (*frame).groupOf)
}

package interp

import (
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A wait suspends a coroutine until someone on its runner finishes it.
type wait struct {
	co            *coroutine
	what          string // for the report of a deadlock
	interruptible bool   // an event ends it, as it does a sleep
	done          bool
	value         value.Value
	err           error
	spent         time.Duration // what the clock goes on from; 0 after real waiting
}

func (co *coroutine) newWait(what string) *wait { return &wait{co: co, what: what} }

// finish ends the wait; only the first call counts.
func (w *wait) finish(v value.Value, err error) {
	if w.done {
		return
	}
	w.done, w.value, w.err, w.spent = true, v, err, w.co.runner.handedOn()
	if w.co.waiting == w {
		w.co.schedule()
	}
}

func (w *wait) await() (value.Value, error) {
	co := w.co
	co.waiting = w
	for !w.done && co.killed == nil {
		co.fiber.suspend()
	}
	co.waiting, w.done, co.clock.spent = nil, true, w.spent
	if co.killed != nil {
		return nil, co.killed
	}
	if w.spent > 0 {
		co.clock.resumed = time.Now()
		if err := co.checkTime(); err != nil {
			return nil, err
		}
	}
	return w.value, w.err
}

const defaultTimeout = 10 * time.Second

func (co *coroutine) timeout() time.Duration {
	if co.settings.timeout > 0 {
		return co.settings.timeout
	}
	return defaultTimeout
}

// awaitInTime is await within $CRTN.timeout. A timeout that the program is not
// ready for is no reason to sit out a deadlock.
func (w *wait) awaitInTime(f *frame) (value.Value, error) {
	expected := f.silently || w.co.settings.timeout > 0
	for up := f; up != nil && !expected; up = up.parent {
		expected = up.elem.handles
	}
	limit := w.co.timeout()
	defer w.co.runner.after(limit, expected, func() {
		w.finish(nil, exc.Timeout.New("waited %v for %s; $CRTN.timeout!(seconds) allows longer", limit, w.what))
	}).stop()
	return w.await()
}

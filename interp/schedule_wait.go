package interp

import (
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A wait suspends a coroutine in the middle of a turn, until something finishes it. Events that come
// meanwhile stay in the queue. A wait is used once, and only on its coroutine's runner:
//
//	w := co.newWait("a response")
//	send(func(v value.Value, err error) { w.finish(v, err) })
//	v, err := w.await()
type wait struct {
	co            *coroutine
	what          string // what is waited for, in the words of a timeout or a deadlock
	interruptible bool   // an event that the coroutine observes finishes it, as it does a sleep

	// These are set by finish.
	done  bool
	value value.Value
	err   error
	spent time.Duration // the busy time that the coroutine goes on with; 0 if it really waited
}

func (co *coroutine) newWait(what string) *wait { return &wait{co: co, what: what} }

// finish ends the wait with what await is to return. Only the first call counts, and it may come
// before await.
func (w *wait) finish(v value.Value, err error) {
	if w.done {
		return
	}
	w.done = true
	w.value, w.err = v, err
	w.spent = w.co.runner.inheritedBusyTime()
	if w.co.waiting == w {
		w.co.schedule()
	}
}

// await suspends the coroutine until the wait is finished or the coroutine is killed.
func (w *wait) await() (value.Value, error) {
	co := w.co
	co.waiting = w
	for !w.done && co.killed == nil {
		co.fiber.suspend()
	}
	co.waiting = nil
	w.done = true
	co.clock.spent = w.spent
	if co.killed != nil {
		return nil, co.killed
	}
	if w.spent > 0 {
		co.clock.resumed = time.Now() // spent covers everything up to now
		if err := co.checkTime(); err != nil {
			return nil, err
		}
	}
	return w.value, w.err
}

// awaitInTime is like await, but raises Timeout after $CRTN.timeout. The frame is the one that waits.
//
// The alarm holds the session only if the program seems to expect a timeout. Otherwise, when nothing
// else could finish the wait, Run reports a deadlock at once instead of a timeout ten seconds later.
func (w *wait) awaitInTime(f *frame) (value.Value, error) {
	expected := f.silently || w.co.settings.timeout > 0
	for up := f; up != nil && !expected; up = up.parent {
		expected = up.elem.handles
	}
	limit := w.co.timeout()
	deadline := w.co.runner.after(limit, expected, func() {
		w.finish(nil, exc.Timeout.New("waited %v for %s; $CRTN.timeout!(seconds) allows longer", limit, w.what))
	})
	defer deadline.stop()
	return w.await()
}

const defaultTimeout = 10 * time.Second

func (co *coroutine) timeout() time.Duration {
	if co.settings.timeout > 0 {
		return co.settings.timeout
	}
	return defaultTimeout
}

package interp

import (
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// --max-busy limits how long a program may run without waiting. Nothing interrupts a coroutine, so it
// counts its own steps, and every so often looks at the time and lets others run.

const (
	// stepsPerSlice is the most steps that a coroutine takes before it yields.
	stepsPerSlice = 2048
	// stepsPerTimeCheck is how often Step reads the time. The library's steps can be far longer than tick's.
	stepsPerTimeCheck = 64
	// maxFrames bounds the Go stack whatever the limits say.
	maxFrames = 250_000
	// stepSize is the bytes that are charged for each step, for the small things that it allocates.
	stepSize = 64
)

// A clock measures a coroutine's busy time in one turn: how long it has run since it last really waited.
type clock struct {
	resumed       time.Time     // when the running slice began
	spent         time.Duration // the busy time before that, including what it inherited
	steps         int           // taken in this turn
	stepsAtResume int           // steps when the running slice began
}

func (c *clock) busy() time.Duration { return c.spent + time.Since(c.resumed) }

// inheritedBusyTime returns the busy time of the running coroutine, or 0 if none is running. Work that
// it hands to another coroutine or to an observer starts with that time, so two coroutines cannot get
// round --max-busy by passing events back and forth.
func (r *runner) inheritedBusyTime() time.Duration {
	if co := r.current; co != nil && co.fiber != nil {
		return co.clock.busy()
	}
	return 0
}

// tick counts a step: an element or an iteration that is about to run in f. It yields if another
// coroutine is ready, as section 2.1.8 of the specification asks. It also yields after stepsPerSlice
// steps, so that the runner reads its mailbox.
func (co *coroutine) tick(f *frame) error {
	co.chargedInStep = 0
	if f.depth >= maxFrames {
		return exc.MaxRecursionDepth.New("the stack has more than %d frames", maxFrames)
	}
	// Every slice takes at least one step, or two coroutines would only ever yield to each other.
	if co.runner.readyCount > 0 && co.clock.steps != co.clock.stepsAtResume {
		if err := co.yield(); err != nil {
			return err
		}
	}
	co.clock.steps++
	if co.clock.steps%stepsPerSlice != 0 {
		return nil
	}
	if err := co.checkTime(); err != nil {
		return err
	}
	if err := co.Charge(stepsPerSlice * stepSize); err != nil {
		return err
	}
	return co.yield()
}

// Step implements lib.Env. Unlike tick it never yields, because the caller may be halfway through a
// container that another coroutine could change.
func (co *coroutine) Step() error {
	co.clock.steps++
	if co.clock.steps%stepsPerTimeCheck != 0 {
		return nil
	}
	if co.clock.steps%stepsPerSlice == 0 {
		co.clock.steps-- // so that the next tick reaches this count, and yields
	}
	return co.checkTime()
}

// checkTime returns an error if the coroutine must not go on: it has been busy for too long, or its
// session has been stopped.
func (co *coroutine) checkTime() error {
	if co.runner.session.stopped.Load() {
		co.kill(errStopped())
		return co.killed
	}
	limit := co.engine().limits.Busy
	if co.clock.busy() > limit {
		return exc.Limit(exc.CPUTimeLimitExceeded, "max-busy", "the program ran for %v without waiting", limit)
	}
	return nil
}

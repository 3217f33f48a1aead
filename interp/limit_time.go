package interp

import (
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

const (
	stepsPerSlice = 2048
	// maxFrames bounds the Go stack whatever the limits say.
	maxFrames = 250_000
	// stepSize is charged for each element, for the small things it allocates.
	stepSize = 64
)

// A clock times one turn.
type clock struct {
	resumed   time.Time
	spent     time.Duration // before resumed, since the last wait
	steps     int
	resumedAt int // steps at the start of the slice, which has one element at least
	charged   int // by the running element, and perhaps not reachable yet
}

func (c *clock) busy() time.Duration { return c.spent + time.Since(c.resumed) }

// handedOn is the time that work starts with when the running coroutine causes
// it: to pass work to another coroutine or an observer is not to wait.
func (r *runner) handedOn() time.Duration {
	if co := r.current; co != nil && co.fiber != nil {
		return co.clock.busy()
	}
	return 0
}

// tick counts an element or a turn of a loop, and yields if another coroutine
// is ready (section 2.1.8). Now and then it yields anyway, for the mailbox.
func (co *coroutine) tick(f *frame) error {
	co.clock.charged = 0
	if f.depth >= maxFrames {
		return exc.MaxRecursionDepth.New("the stack has more than %d frames", maxFrames)
	}
	if co.runner.readyCount > 0 && co.clock.steps != co.clock.resumedAt {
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

// Step implements lib.Env. It never yields, as the caller may be halfway
// through a container.
func (co *coroutine) Step() error {
	co.clock.steps++
	if co.clock.steps%64 != 0 {
		return nil
	}
	if co.clock.steps%stepsPerSlice == 0 {
		co.clock.steps-- // leave the yield to the next tick
	}
	return co.checkTime()
}

func (co *coroutine) checkTime() error {
	if co.runner.session.stopped.Load() {
		co.kill(errStopped())
		return co.killed
	}
	if limit := co.engine().limits.Busy; co.clock.busy() > limit {
		return exc.Limit(exc.CPUTimeLimitExceeded, "max-busy", "the program ran for %v without waiting", limit)
	}
	return nil
}

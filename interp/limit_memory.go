package interp

import (
	"context"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
)

// A budget follows a runner's memory, for --max-data.
//
// Go does not say when a value is freed, so allocations are only added up. When their sum would pass
// the limit, the runner measures what its programs can still reach, much as a garbage collector would,
// and starts adding again from there. A program fails only if that measure is over the limit.
type budget struct {
	live      int // bytes that were reachable at the last measure; the session's dataBytes includes them
	allocated int // bytes that have been charged since
}

// Room implements lib.Env.
func (co *coroutine) Room() int { return co.engine().limits.Data }

// Charge implements [value.Caller].
func (co *coroutine) Charge(bytes int) error {
	const large = 64 << 10

	r := co.runner
	limit := r.session.engine.limits.Data
	if bytes < 0 || bytes > limit { // a negative size is one that has overflowed
		return errTooMuchData(limit)
	}
	r.budget.allocated += bytes
	co.chargedInStep += bytes
	// Much memory takes long to fill, yet counts as only one step.
	if bytes >= large {
		if err := co.checkTime(); err != nil {
			return err
		}
	}
	if r.isSurelyWithinLimit() {
		return nil
	}
	if !r.hasRoomFor(co.chargedInStep) {
		return errTooMuchData(limit)
	}
	return co.checkTime() // measuring takes long too
}

func errTooMuchData(limit int) error {
	return exc.Limit(exc.MemoryFailure, "max-data", "the session's data would take more than %d bytes", limit)
}

// isSurelyWithinLimit reports whether the session would be within its limit even if nothing that the
// runner has allocated since the last measure had been freed.
func (r *runner) isSurelyWithinLimit() bool {
	return int(r.session.dataBytes.Load())+r.budget.allocated <= r.session.engine.limits.Data
}

// hasRoomFor measures the runner, and reports whether the session has room for that many bytes more.
// They are for data that is being built, which measure cannot reach yet.
func (r *runner) hasRoomFor(bytes int) bool {
	total := r.remeasure()
	r.budget.allocated = bytes
	return total+bytes <= r.session.engine.limits.Data
}

// remeasure brings the budget and the session's total up to date, and returns that total.
func (r *runner) remeasure() int {
	live := r.measure()
	total := r.session.dataBytes.Add(int64(live - r.budget.live))
	r.budget = budget{live: live}
	return int(total)
}

// Allowance implements lib.Env. The function that it returns is called off the runner, so it asks
// through the mailbox.
func (co *coroutine) Allowance() lib.Allowance {
	r := co.runner
	return func(ctx context.Context, bytes int) bool {
		answer := make(chan bool, 1)
		r.post(func() {
			r.budget.allocated += bytes
			answer <- r.isSurelyWithinLimit() || r.hasRoomFor(bytes)
		})
		select {
		case granted := <-answer:
			return granted
		case <-ctx.Done():
			return false
		}
	}
}

// reportMemory measures a runner other than the main one if it has grown much, or may have shrunk.
// The session knows of a runner's memory only once it is measured, so without this each of many
// runners could take nearly all of the limit.
func (r *runner) reportMemory(mayHaveShrunk bool) {
	const leastGrowth = 32 << 10

	if r == r.session.main || r.session.engine.limits.Data == unlimited {
		return
	}
	hasGrown := r.budget.allocated > max(r.budget.live/2, leastGrowth)
	if hasGrown || (mayHaveShrunk && r.budget.live > 0) {
		r.remeasure()
	}
}

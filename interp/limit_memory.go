package interp

import (
	"context"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
)

// A budget follows a runner's memory. Allocations are only added up; when they
// would pass the limit, what is still reachable is measured, as a collector would.
type budget struct {
	live, allocated int
}

// Room implements lib.Env.
func (co *coroutine) Room() int { return co.engine().limits.Data }

// Charge implements [value.Caller].
func (co *coroutine) Charge(bytes int) error {
	s, b := co.runner.session, &co.runner.budget
	limit := s.engine.limits.Data
	if bytes >= 0 && bytes <= limit {
		b.allocated += bytes
		co.clock.charged += bytes
		// Large work takes long, so it counts as steps too.
		if bytes >= 64<<10 {
			if err := co.checkTime(); err != nil {
				return err
			}
		}
		if int(s.data.Load())+b.allocated <= limit {
			return nil
		}
		if co.runner.hasRoomFor(co.clock.charged) {
			return co.checkTime()
		}
	}
	return exc.Limit(exc.MemoryFailure, "max-data", "the session's data would take more than %d bytes", limit)
}

// hasRoomFor measures the runner, which cannot reach those bytes yet.
func (r *runner) hasRoomFor(bytes int) bool {
	s, b := r.session, &r.budget
	live := r.measure()
	total := int(s.data.Add(int64(live - b.live)))
	b.live, b.allocated = live, bytes
	return total+bytes <= s.engine.limits.Data
}

// Allowance implements lib.Env.
func (co *coroutine) Allowance() lib.Allowance {
	r, s := co.runner, co.runner.session
	return func(ctx context.Context, bytes int) bool {
		answer := make(chan bool, 1)
		r.post(func() {
			r.budget.allocated += bytes
			answer <- int(s.data.Load())+r.budget.allocated <= s.engine.limits.Data || r.hasRoomFor(bytes)
		})
		select {
		case granted := <-answer:
			return granted
		case <-ctx.Done():
			return false
		}
	}
}

// share tells the session what a further runner holds. Otherwise each could
// take all of the limit before it was first measured.
func (r *runner) share(shrunk bool) {
	s, b := r.session, &r.budget
	if r == s.main || s.engine.limits.Data == unlimited {
		return
	}
	if b.allocated > max(b.live/2, 32<<10) || shrunk && b.live > 0 {
		live := r.measure()
		s.data.Add(int64(live - b.live))
		b.live, b.allocated = live, 0
	}
}

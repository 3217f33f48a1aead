package live

import (
	"context"
	"maps"
	"math/rand/v2"
	"slices"
	"time"
)

// Drain takes no more sessions and ends those it has, so that their pages start
// again on another server. They go in groups, within half of the time that ctx
// allows, and each first finishes the events that it has taken. Drain returns
// when all have gone or ctx is done.
func (r *Registry) Drain(ctx context.Context) {
	const (
		pause         = 100 * time.Millisecond // between groups, on average
		smallestGroup = 4
	)
	r.mu.Lock()
	r.draining = true
	sessions := slices.Collect(maps.Values(r.sessions))
	r.mu.Unlock()
	spread := 5 * time.Second
	if deadline, ok := ctx.Deadline(); ok {
		spread = time.Until(deadline) / 2
	}
	groups := max(1, int(spread/pause))
	size := max(smallestGroup, len(sessions)/groups+1)
	for len(sessions) > 0 && ctx.Err() == nil {
		group := sessions[:min(size, len(sessions))]
		for _, s := range group {
			s.interpreter.Post(s.leave)
		}
		sessions = sessions[len(group):]
		if len(sessions) > 0 {
			time.Sleep(pause/2 + rand.N(pause))
		}
	}
	for r.running.count.Load() > 0 && ctx.Err() == nil {
		time.Sleep(pause / 10)
	}
}

// leave closes the session as soon as it has painted, and finished every event that it has taken.
func (s *Session) leave() {
	s.leaving = true
	if s.painted {
		s.Flush()
	}
}

func (s *Session) leaveIfIdle() {
	if s.leaving && s.painted && len(s.in.pending) == 0 {
		s.close()
	}
}

package interp

import (
	"math"
	"time"
)

// An alarm runs a function on its runner after a while. Only that runner may touch it.
type alarm struct {
	timer   *time.Timer
	held    *session // the session that it holds until it has rung or is stopped, or nil
	stopped bool     // it has rung, or been stopped; the timer may have posted its job all the same
}

// after sets an alarm. With holds, the alarm counts as something that can still wake the session, as
// a sleep does. Without, a session that has nothing else to wait for is quiet, and Run does not sit
// the alarm out.
func (r *runner) after(d time.Duration, holds bool, f func()) *alarm {
	a := &alarm{}
	if holds {
		a.held = r.session
		a.held.hold()
	}
	a.timer = time.AfterFunc(d, func() {
		r.do(func() {
			if !a.stopped {
				a.stop()
				f()
			}
		})
	})
	return a
}

// stop keeps the alarm from ringing. It may be called again, and on nil.
func (a *alarm) stop() {
	if a == nil || a.stopped {
		return
	}
	a.stopped = true
	a.timer.Stop()
	if a.held != nil {
		a.held.release()
	}
}

// seconds converts a program's number to a duration without overflowing. What is negative or NaN is 0.
func seconds(s float64) time.Duration {
	const century = 100 * 365 * 24 * 3600
	if s <= 0 || math.IsNaN(s) {
		return 0
	}
	return time.Duration(min(s, century) * float64(time.Second))
}

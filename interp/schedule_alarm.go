package interp

import "time"

// An alarm runs a function on its runner after a while.
type alarm struct {
	timer   *time.Timer
	session *session // nil if the alarm does not count as a reason to keep waiting
	stopped bool
}

func (r *runner) after(d time.Duration, awaited bool, f func()) *alarm {
	a := &alarm{}
	if awaited {
		a.session = r.session
		a.session.hold()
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

func (a *alarm) stop() {
	if a == nil || a.stopped {
		return
	}
	a.stopped = true
	a.timer.Stop()
	if a.session != nil {
		a.session.release()
	}
}

// seconds converts without overflowing.
func seconds(s float64) time.Duration {
	const century = 100 * 365 * 24 * 3600
	if !(s > 0) {
		return 0
	}
	return time.Duration(min(s, century) * float64(time.Second))
}

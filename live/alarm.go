package live

import "time"

// An alarm is a session's one timer: for the heartbeat or, without a socket, the end.
type alarm struct {
	timer *time.Timer
	due   time.Time
	limit string // the flag of the timeout that ends the session, or "" for a heartbeat
}

func (a *alarm) stop() {
	if a.timer != nil {
		a.timer.Stop()
	}
}

func (s *Session) beatSoon() { s.setAlarm(s.registry.config.Heartbeat, "") }

// setAlarm replaces whatever was due. See alarm for limit.
func (s *Session) setAlarm(d time.Duration, limit string) {
	if s.closed {
		return
	}
	s.alarm.due, s.alarm.limit = time.Now().Add(d), limit
	if s.alarm.timer == nil {
		s.alarm.timer = time.AfterFunc(d, func() { s.program.Do(s.ring) })
	} else {
		s.alarm.timer.Reset(d)
	}
}

func (s *Session) ring() {
	switch {
	case s.closed || time.Until(s.alarm.due) > 0: // it was set again while this was on its way
	case s.alarm.limit == "":
		s.beat()
	default:
		s.registry.config.Metrics.Hit(s.alarm.limit)
		s.close()
	}
}

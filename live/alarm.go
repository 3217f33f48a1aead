package live

import "time"

// An alarm is a session's one timer. With a socket it is set for the next heartbeat,
// and without one for the moment when the session gives up waiting.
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

func (s *Session) scheduleHeartbeat() { s.setAlarm(s.registry.config.Heartbeat, "") }

// setAlarm replaces whatever was due. The limit is as in [alarm].
func (s *Session) setAlarm(d time.Duration, limit string) {
	if s.closed {
		return
	}
	s.alarm.due = time.Now().Add(d)
	s.alarm.limit = limit
	if s.alarm.timer == nil {
		s.alarm.timer = time.AfterFunc(d, func() { s.interpreter.Do(s.onAlarm) })
	} else {
		s.alarm.timer.Reset(d)
	}
}

func (s *Session) onAlarm() {
	// The alarm may have been set again while this call waited for the runner.
	if s.closed || time.Until(s.alarm.due) > 0 {
		return
	}
	if s.alarm.limit == "" {
		s.beat()
		return
	}
	s.registry.config.Metrics.Hit(s.alarm.limit)
	s.close()
}

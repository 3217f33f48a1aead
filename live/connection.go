package live

import (
	"crypto/subtle"
	"time"
)

// attach gives the session a socket, in place of any other.
func (s *Session) attach(k *socket, h hello) {
	switch {
	case s.closed || !s.painted || s.secret != "" && subtle.ConstantTimeCompare([]byte(s.secret), []byte(h.secret)) != 1:
		k.refuse(closeGone, goneReason)
		return
	case h.received > s.out.last:
		k.refuse(closeMalformed, "that batch was never sent")
		return
	}
	if s.socket != nil {
		s.socket.refuse(closeReplaced, "the page has a newer socket")
	}
	first := s.secret == ""
	if first {
		s.in.limiter = k.limiter.Load()
	}
	k.limiter.Store(s.in.limiter)
	s.socket, s.secret = k, h.secret
	s.registry.attached(s)
	s.enter(s.registry.config.Metrics.Connected, "a page has connected")
	s.beatSoon()
	s.send(append(appendNumber([]byte("[0"), s.in.received), ']'))
	s.replay(h.received)
	if first {
		s.program.Notify(nil, "pageLoaded")
	} else {
		s.registry.config.Metrics.Reconnects.Inc()
		s.program.Notify(nil, "connRestored")
	}
	s.flushIfEnded()
}

// flushIfEnded stands in for the program, which flushes after each round while it runs.
func (s *Session) flushIfEnded() {
	if s.ended {
		s.Flush()
	}
}

// beat asks for a sign of life. It comes from the server because browsers slow
// the timers of hidden pages.
func (s *Session) beat() {
	k := s.socket
	k.silent++
	if k.silent > 2 {
		s.registry.config.Metrics.Hit("heartbeat")
		k.cut()
		s.detach(k, 0)
		return
	}
	s.send([]byte("[]"))
	s.beatSoon()
}

// detach follows the end of a socket, with the code that the browser gave.
func (s *Session) detach(k *socket, code int) {
	if s.socket != k {
		return
	}
	s.socket = nil
	life := s.registry.config.ResumeTimeout
	switch code {
	case closeLeft:
		s.close()
		return
	case closeGoingAway: // a closing tab says this, but so may a proxy
		life = min(life, 10*time.Second)
	}
	s.enter(s.registry.config.Metrics.Disconnected, "a page has lost its socket")
	s.setAlarm(life, "resume-timeout")
	s.program.Notify(nil, "connLost")
}

func (s *Session) reject(k *socket, reason string) {
	k.refuse(closeMalformed, reason)
	s.detach(k, 0)
}

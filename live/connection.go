package live

import (
	"crypto/subtle"
	"time"
)

// attach gives the session a socket, in place of any other.
func (s *Session) attach(sock *socket, h hello) {
	if s.closed || !s.painted || !s.acceptsSecret(h.secret) {
		sock.closeWith(closeGone, goneReason)
		return
	}
	if h.received > s.out.last {
		sock.closeWith(closeMalformed, "that batch was never sent")
		return
	}
	if s.socket != nil {
		s.socket.closeWith(closeReplaced, "the page has a newer socket")
	}
	first := s.secret == ""
	if first {
		s.in.limiter = sock.limiter.Load()
	}
	sock.limiter.Store(s.in.limiter)
	s.socket = sock
	s.secret = h.secret
	s.registry.attached(s)
	s.setState(s.registry.config.Metrics.Connected, "a page has connected")
	s.scheduleHeartbeat()
	welcome := append(appendNumber([]byte("[0"), s.in.received), ']')
	s.send(welcome)
	s.replay(h.received)
	if first {
		s.interpreter.Notify(nil, "pageLoaded")
	} else {
		s.registry.config.Metrics.Reconnects.Inc()
		s.interpreter.Notify(nil, "connRestored")
	}
	s.flushIfEnded()
}

// acceptsSecret reports whether this is the secret of the page's first socket, or there has been none.
func (s *Session) acceptsSecret(secret string) bool {
	return s.secret == "" || subtle.ConstantTimeCompare([]byte(s.secret), []byte(secret)) == 1
}

// flushIfEnded sends what is waiting. A running program does that itself, after each turn.
func (s *Session) flushIfEnded() {
	if s.ended {
		s.Flush()
	}
}

// beat asks for a sign of life. It comes from the server because browsers slow
// the timers of hidden pages.
func (s *Session) beat() {
	sock := s.socket
	sock.missedBeats++
	if sock.missedBeats > 2 {
		s.registry.config.Metrics.Hit("heartbeat")
		sock.cut()
		s.detach(sock, 0)
		return
	}
	s.send([]byte("[]"))
	s.scheduleHeartbeat()
}

// detach notes that a socket has ended, and starts to wait for the next. The code is
// the one that the browser closed it with, or 0.
func (s *Session) detach(sock *socket, code int) {
	if s.socket != sock {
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
	s.setState(s.registry.config.Metrics.Disconnected, "a page has lost its socket")
	s.setAlarm(life, "resume-timeout")
	s.interpreter.Notify(nil, "connLost")
}

// reject drops a socket that has broken the protocol. The session can still be resumed.
func (s *Session) reject(sock *socket, reason string) {
	sock.closeWith(closeMalformed, reason)
	s.detach(sock, 0)
}

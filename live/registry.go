// Package live connects a running program to one browser page: the first paint,
// numbered patches out, numbered events in, and resuming after a cut. The wire
// format is in docs/protocol.md. Use it through package server; its own API is
// not supported.
package live

import (
	"container/list"
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hvml-live/hvml/internal/web/metrics"
	"github.com/hvml-live/hvml/interp"
)

// Config is what all sessions share. No field has a default.
type Config struct {
	Engine  *interp.Engine
	Log     *slog.Logger
	Metrics *metrics.Site
	// BasePath is where the site is mounted, without a final slash. ScriptURL
	// and SocketURL include it.
	BasePath, ScriptURL, SocketURL string

	MaxSessions, MaxUnattached int
	MaxEvent, EventRate        int
	MaxBacklog                 int
	AttachTimeout              time.Duration
	ResumeTimeout              time.Duration
	Heartbeat                  time.Duration
}

// The errors of Start when it takes no session.
var (
	ErrFull     = errors.New("the server has as many sessions as it may (--max-sessions)")
	ErrStopping = errors.New("the server is stopping")
)

// Registry holds the sessions of a site.
type Registry struct {
	config      Config
	scriptStart string
	paints      sync.Pool // of *[]byte

	mu               sync.Mutex
	sessions         map[string]*Session // by token
	unattached       list.List           // oldest first
	draining, closed bool
	running          tally // programs and sockets
	sockets          context.Context
	cutSockets       context.CancelFunc
}

// A tally is a WaitGroup whose count can be read.
type tally struct {
	sync.WaitGroup
	count atomic.Int64
}

func (t *tally) enter() { t.Add(1); t.count.Add(1) }
func (t *tally) leave() { t.count.Add(-1); t.Done() }

// NewRegistry returns an empty registry.
func NewRegistry(config Config) *Registry {
	r := &Registry{config: config, scriptStart: scriptStart(config), sessions: map[string]*Session{}}
	r.paints.New = func() any { return new(make([]byte, 0, 4<<10)) }
	r.sockets, r.cutSockets = context.WithCancel(context.Background())
	return r
}

// Len returns the number of sessions.
func (r *Registry) Len() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.sessions)
}

func (r *Registry) add(s *Session) error {
	var dropped *Session
	defer func() { r.drop(dropped) }()
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed || r.draining {
		return ErrStopping
	}
	// A page that no browser has come for is worth less than a new visitor.
	if len(r.sessions) >= r.config.MaxSessions {
		dropped = r.takeOldest()
		if dropped == nil {
			return ErrFull
		}
	}
	r.sessions[s.token] = s
	r.running.enter()
	return nil
}

// painted starts a session's wait for its socket.
func (r *Registry) painted(s *Session) {
	var dropped *Session
	r.mu.Lock()
	if r.sessions[s.token] == s {
		s.waiting = r.unattached.PushBack(s)
		if r.unattached.Len() > r.config.MaxUnattached {
			dropped = r.takeOldest()
		}
	}
	r.mu.Unlock()
	r.drop(dropped)
}

// takeOldest returns nil if no session is unattached.
func (r *Registry) takeOldest() *Session {
	oldest := r.unattached.Front()
	if oldest == nil {
		return nil
	}
	s := oldest.Value.(*Session)
	r.forget(s)
	return s
}

// drop follows takeOldest, outside the lock that every new page needs.
func (r *Registry) drop(s *Session) {
	if s != nil {
		r.config.Metrics.Hit("max-unattached")
		s.Close()
	}
}

func (r *Registry) attached(s *Session) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stopWaiting(s)
}

func (r *Registry) stopWaiting(s *Session) {
	if s.waiting != nil {
		r.unattached.Remove(s.waiting)
		s.waiting = nil
	}
}

func (r *Registry) forget(s *Session) {
	r.stopWaiting(s)
	delete(r.sessions, s.token)
}

func (r *Registry) remove(s *Session) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.forget(s)
}

func (r *Registry) find(token string) *Session {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.sessions[token]
}

// enter counts a socket, unless the registry has closed.
func (r *Registry) enter() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.closed {
		r.running.enter()
	}
	return !r.closed
}

// Close ends every session, and waits for their programs and sockets. Their
// pages will start again on whichever server answers next.
func (r *Registry) Close() {
	r.mu.Lock()
	r.closed = true
	for _, s := range r.sessions {
		s.program.Post(func() {
			s.close()
			s.program.Stop()
		})
	}
	r.mu.Unlock()
	r.cutSockets()
	r.running.Wait()
}

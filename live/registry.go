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
	"time"

	"github.com/hvml-live/hvml/interp"
)

// Config is what all sessions share. No field has a default.
type Config struct {
	Engine *interp.Engine
	Log    *slog.Logger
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

// ErrFull is the error of Start when there is no room for a session.
var ErrFull = errors.New("the server has as many sessions as it may (--max-sessions)")

// Registry holds the sessions of a site.
type Registry struct {
	config Config

	mu         sync.Mutex
	sessions   map[string]*Session // by token
	unattached list.List           // oldest first
	closed     bool
	running    sync.WaitGroup // programs and sockets
	sockets    context.Context
	cutSockets context.CancelFunc
}

// NewRegistry returns an empty registry.
func NewRegistry(config Config) *Registry {
	r := &Registry{config: config, sessions: map[string]*Session{}}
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
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed {
		return ErrFull
	}
	// A page that no browser has come for is worth less than a new visitor.
	if len(r.sessions) >= r.config.MaxSessions && !r.dropOldest() {
		return ErrFull
	}
	r.sessions[s.token] = s
	r.running.Add(1)
	return nil
}

// painted starts a session's wait for its socket.
func (r *Registry) painted(s *Session) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.sessions[s.token] != s {
		return
	}
	if s.waiting = r.unattached.PushBack(s); r.unattached.Len() > r.config.MaxUnattached {
		r.dropOldest()
	}
}

func (r *Registry) dropOldest() bool {
	oldest := r.unattached.Front()
	if oldest == nil {
		return false
	}
	s := oldest.Value.(*Session)
	r.forget(s)
	s.program.Post(s.close)
	return true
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
		r.running.Add(1)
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

package live

import (
	"container/list"
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hvml-live/hvml/internal/web/localurl"
	"github.com/hvml-live/hvml/internal/web/metrics"
	"github.com/hvml-live/hvml/interp"
)

// Config is what all sessions share. No field has a default.
type Config struct {
	Engine  *interp.Engine
	Log     *slog.Logger
	Metrics *metrics.Site
	// ScriptURL and SocketURL are paths, which start with the site's base path.
	ScriptURL, SocketURL string
	// So are these, of the scripts that only some pages need. Package static says what each is for.
	EarlyURL, WorkspaceURL, PaneURL string
	// URLs maps the file: and hvml: URLs of documents.
	URLs localurl.Mapper

	// These limits are explained at server.Limits.
	MaxSessions   int
	MaxUnattached int
	MaxEvent      int
	EventRate     int
	MaxBacklog    int
	AttachTimeout time.Duration
	ResumeTimeout time.Duration
	Heartbeat     time.Duration
}

// The errors of Start when it takes no session.
var (
	ErrFull     = errors.New("the server has as many sessions as it may (--max-sessions)")
	ErrStopping = errors.New("the server is stopping")
)

// Registry holds the sessions of a site. Any goroutine may use it.
type Registry struct {
	config      Config
	scriptStart string    // the part of the script's tag that all pages share
	paints      sync.Pool // of *[]byte, for first paints
	running     counter   // the programs and sockets that Close waits for
	// sockets is cancelled by Close.
	sockets    context.Context
	cutSockets context.CancelFunc

	mu         sync.Mutex
	sessions   map[string]*Session // by token
	unattached list.List           // the painted sessions that have never had a socket, oldest first
	draining   bool                // no new sessions are taken
	closed     bool                // nor are new sockets
}

// A counter is a WaitGroup whose count can be read.
type counter struct {
	group sync.WaitGroup
	count atomic.Int64
}

func (c *counter) add() {
	c.group.Add(1)
	c.count.Add(1)
}

func (c *counter) done() {
	c.count.Add(-1)
	c.group.Done()
}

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
	defer func() { r.drop(dropped) }() // after the unlock
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed || r.draining {
		return ErrStopping
	}
	// A new visitor may take the place of a page that no browser has connected to.
	if len(r.sessions) >= r.config.MaxSessions {
		dropped = r.takeOldest()
		if dropped == nil {
			return ErrFull
		}
	}
	r.sessions[s.token] = s
	r.running.add()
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

// takeOldest removes the oldest unattached session and returns it, or nil if there
// is none. The caller holds the lock, and calls drop once it has released it.
func (r *Registry) takeOldest() *Session {
	oldest := r.unattached.Front()
	if oldest == nil {
		return nil
	}
	s := oldest.Value.(*Session)
	r.forget(s)
	return s
}

// drop closes a session from takeOldest. Every new page needs the lock, so this is done outside it.
func (r *Registry) drop(s *Session) {
	if s != nil {
		r.config.Metrics.Hit("max-unattached")
		s.Close()
	}
}

// attached ends a session's wait for its socket.
func (r *Registry) attached(s *Session) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stopWaiting(s)
}

// stopWaiting takes a session off the unattached list. The caller holds the lock.
func (r *Registry) stopWaiting(s *Session) {
	if s.waiting != nil {
		r.unattached.Remove(s.waiting)
		s.waiting = nil
	}
}

// forget is remove for a caller that holds the lock.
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

// addSocket counts a socket. It reports false if the registry has closed.
func (r *Registry) addSocket() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed {
		return false
	}
	r.running.add()
	return true
}

// Close ends every session, and waits for their programs and sockets. Their
// pages will start again on whichever server answers next.
func (r *Registry) Close() {
	r.mu.Lock()
	r.closed = true
	for _, s := range r.sessions {
		s.interpreter.Post(func() {
			s.close()
			s.interpreter.Stop()
		})
	}
	r.mu.Unlock()
	r.cutSockets()
	r.running.group.Wait()
}

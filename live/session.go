package live

import (
	"container/list"
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	mathrand "math/rand/v2"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// Visit is one request for a page.
type Visit struct {
	// Config is for the interpreter; the session adds itself as the renderer.
	Config render.Config
	// Path is for the log.
	Path      string
	UserAgent string
	// Paint is called once, on the program's runner, with the response.
	Paint func(Paint)
	Owner Owner
	// Watch, in dev mode, names the page to the server's watcher. The page then
	// has the script even if its program has ended.
	Watch string
}

// Paint is what a program has for the request that started it.
type Paint struct {
	// Document is nil if the program has none; then Result is its answer.
	Document []byte
	XML      bool
	Result   value.Value
	// Live is set if the program goes on, and the page has the script.
	Live bool
	Err  error

	buffer *[]byte // that Document is in
}

// Session is one open page. But for Close, it is touched only on its program's
// main runner, so it has no lock.
type Session struct {
	registry *Registry
	program  render.Session
	visit    Visit
	id       uint64 // for the log: unlike the token, it opens nothing
	token    string
	secret   string        // the page's own, fixed by its first socket
	waiting  *list.Element // guarded by the registry
	started  time.Time

	pages []*render.Page // those that are shown
	out   outbox
	in    inbox
	calls map[uint64]func(value.Value, error)
	stats stats

	socket *socket
	alarm  alarm

	unwatchRegistry func() bool // set while a closed session's program finishes

	state prometheus.Gauge // the one that counts this session

	painted, ended, failed, leaving, closed bool
}

// Start runs a program until its first paint, or for a moment; Visit.Paint may
// be called before it returns.
func (r *Registry) Start(p *interp.Program, visit Visit) (*Session, error) {
	s := &Session{registry: r, visit: visit, token: rand.Text(), id: mathrand.Uint64(), started: time.Now()}
	config := visit.Config
	config.Renderer = s
	config.Report = func(err error) {
		s.log().Error("a coroutine failed", "error", err)
		s.visit.Owner.Failed(err)
	}
	s.program = r.config.Engine.Open(p, config)
	s.visit.Owner.Opened(s)
	if err := r.add(s); err != nil {
		return nil, err
	}
	s.program.Do(func() {
		if !s.closed {
			s.enter(r.config.Metrics.Unattached, "a session has started")
			s.setAlarm(r.config.AttachTimeout, "attach-timeout")
		}
	})
	return s, nil
}

// enter moves the session to another state, or with nil out of them all.
func (s *Session) enter(state prometheus.Gauge, news string) {
	if s.state != nil {
		s.state.Dec()
	}
	s.state = state
	if state != nil {
		state.Inc()
	}
	if s.registry.config.Log.Enabled(context.Background(), slog.LevelDebug) {
		s.log().Debug(news)
	}
}

func (s *Session) log() *slog.Logger {
	return s.registry.config.Log.With("session", fmt.Sprintf("%012x", s.id>>16), "path", s.visit.Path)
}

// Close ends the session. Any goroutine may call it.
func (s *Session) Close() { s.program.Post(s.close) }

// close lets the program handle what has reached it, and "pageClosed", and then stops it.
func (s *Session) close() {
	if s.closed {
		return
	}
	s.closed = true
	s.registry.remove(s)
	s.enter(nil, "a session has ended")
	s.alarm.stop()
	if s.socket != nil {
		s.socket.refuse(closeGone, "the session has ended")
		s.socket = nil
	}
	s.out = outbox{}
	s.failCalls()
	if !s.painted {
		s.painted = true
		s.visit.Paint(Paint{Err: errNoPaint})
	}
	if s.ended {
		return
	}
	if s.secret == "" {
		s.program.Stop()
		return
	}
	s.program.Notify(nil, "pageClosed")
	s.program.Finish()
	const grace = 10 * time.Second
	s.alarm.timer = time.AfterFunc(grace, s.program.Stop)
	// The registry has forgotten the session, but its Close must not wait out the grace.
	s.unwatchRegistry = context.AfterFunc(s.registry.sockets, s.program.Stop)
}

// End implements render.Renderer.
func (s *Session) End(result value.Value, err error) {
	defer s.registry.running.leave()
	defer s.visit.Owner.Ended()
	if s.visit.Watch != "" && !s.painted && err == nil {
		s.Flush()
	}
	s.ended, s.failed = true, err != nil
	if s.closed {
		s.alarm.stop()
		if s.unwatchRegistry != nil {
			s.unwatchRegistry()
		}
		return
	}
	if err != nil {
		s.log().Error("the program failed", "error", err)
		s.visit.Owner.Failed(err)
	}
	if !s.painted {
		s.paint(Paint{Result: result, Err: err})
		s.close()
		return
	}
	s.in.pending = nil
	s.visit.Owner.Settle()
	s.writeEnd()
	s.Flush()
}

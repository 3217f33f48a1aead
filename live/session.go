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
	// Err is what ended the program before it could answer.
	Err error

	buffer *[]byte // that Document is in
}

// Session is one open page, and the renderer of its program.
//
// It has no lock, because only the program's main runner touches it. Other
// goroutines, such as a socket's reader or a timer, get there through
// interpreter.Do or interpreter.Post. Close and Dispatch do that themselves.
type Session struct {
	registry    *Registry
	interpreter render.Session // the interpreter's side of this session
	visit       Visit
	id          uint64        // for the log, which must not show the token
	token       string        // names the session in the first paint
	secret      string        // chosen by the page; "" until its first socket
	waiting     *list.Element // its place in registry.unattached, whose lock guards this
	started     time.Time

	pages  []*render.Page // those that are shown
	panes  *panes         // nil until there is one
	out    outbox
	in     inbox
	calls  map[uint64]func(value.Value, error) // that wait for the browser's reply, by effect
	socket *socket                             // nil while the browser is not connected
	alarm  alarm

	// These are for HVML.post.
	scriptFiles     map[string]bool // by address: whether the file names it
	hasWarnedOfPost bool

	stats stats
	state prometheus.Gauge // the gauge that counts this session now

	// Each of these is set once. A page usually goes from painted to closed to ended,
	// but a program may end first, and the session then stays to deliver its last batch.
	painted bool // the request has been answered
	leaving bool // the server is stopping, so the session closes as soon as it is idle
	closed  bool // the registry has forgotten it, and it sends nothing more
	ended   bool // the program has ended
	failed  bool // with an error

	// unwatchRegistry is set while the program of a closed session finishes.
	unwatchRegistry func() bool
}

// Start starts a program, and runs it on the caller's goroutine for a moment. So
// Visit.Paint may be called before Start returns, or later.
func (r *Registry) Start(p *interp.Program, visit Visit) (*Session, error) {
	s := &Session{registry: r, visit: visit, token: rand.Text(), id: mathrand.Uint64(), started: time.Now()}
	config := visit.Config
	config.Renderer = s
	config.Report = func(err error) {
		s.log().Error("a coroutine failed", "error", err)
		s.visit.Owner.Failed(err)
	}
	s.interpreter = r.config.Engine.Open(p, config)
	s.visit.Owner.Opened(s)
	if err := r.add(s); err != nil {
		return nil, err
	}
	s.interpreter.Do(func() {
		if !s.closed {
			s.setState(r.config.Metrics.Unattached, "a session has started")
			s.setAlarm(r.config.AttachTimeout, "attach-timeout")
		}
	})
	return s, nil
}

// setState counts the session under another gauge, or with nil under none, and logs why.
func (s *Session) setState(state prometheus.Gauge, why string) {
	if s.state != nil {
		s.state.Dec()
	}
	s.state = state
	if state != nil {
		state.Inc()
	}
	if s.registry.config.Log.Enabled(context.Background(), slog.LevelDebug) {
		s.log().Debug(why)
	}
}

func (s *Session) log() *slog.Logger {
	return s.registry.config.Log.With("session", fmt.Sprintf("%012x", s.id>>16), "path", s.visit.Path)
}

// Close ends the session. Any goroutine may call it.
func (s *Session) Close() { s.interpreter.Post(s.close) }

// close lets the program handle what has reached it, and "pageClosed", and then stops it.
func (s *Session) close() {
	if s.closed {
		return
	}
	s.closed = true
	s.registry.remove(s)
	s.setState(nil, "a session has ended")
	s.alarm.stop()
	if s.socket != nil {
		s.socket.closeWith(closeGone, "the session has ended")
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
	if s.secret == "" { // no browser ever came, so there is no closing to tell of
		s.interpreter.Stop()
		return
	}
	s.interpreter.Notify(nil, "pageClosed")
	s.interpreter.Finish()
	const grace = 10 * time.Second
	s.alarm.timer = time.AfterFunc(grace, s.interpreter.Stop)
	// The registry has forgotten the session, but its Close must not wait out the grace.
	s.unwatchRegistry = context.AfterFunc(s.registry.sockets, s.interpreter.Stop)
}

// End implements render.Renderer.
func (s *Session) End(result value.Value, err error) {
	defer s.registry.running.done()
	defer s.visit.Owner.Ended()
	// In dev mode even a page that has ended needs the script, so it is painted as a live one.
	// So does a page with widgets, which only the script can show.
	needsScript := s.visit.Watch != "" || s.hasPanes()
	if needsScript && !s.painted && err == nil {
		s.Flush()
	}
	s.ended = true
	s.failed = err != nil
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
	if s.isRecording() {
		s.writePaneChanges()
		s.writeEnd()
	}
	s.Flush()
}

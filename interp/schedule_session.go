package interp

import (
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A session is a started program with all that it starts: one open page, or
// one `hvml run`. The limits apply to it as a whole.
type session struct {
	engine *Engine
	config render.Config
	main   *runner
	first  *coroutine
	// finishing is set, on the main runner, when being stopped is no failure.
	finishing bool

	mu      sync.Mutex
	runners map[string]*runner // beside main
	slots   slots

	serial                   atomic.Uint64
	coroutines, timers, data atomic.Int64
	stopped                  atomic.Bool

	// holds counts running runners and whatever can still wake one. When it
	// reaches zero nothing will ever happen again, and quiet is told.
	holds atomic.Int64
	quiet chan struct{}
}

func (e *Engine) newSession(config render.Config) *session {
	s := &session{engine: e, config: config}
	name := "main"
	if config.Resident != "" {
		name = config.Resident
	}
	s.main = &runner{session: s, name: name, id: s.serial.Add(1), view: e.host.NewView(config.Locale), attached: config.Renderer == nil}
	return s
}

// Open prepares a session for package live, whose types these are. It is not
// for use outside this module. The program starts with the first Do.
func (e *Engine) Open(p *Program, config render.Config) render.Session {
	s := e.newSession(config)
	s.main.mailbox = append(s.main.mailbox, func() { s.first = s.start(p, config.Request, "") })
	if config.Resident != "" {
		e.residents.Store(config.Resident, s.main)
	}
	return s
}

func (s *session) start(p *Program, request value.Value, body string) *coroutine {
	s.coroutines.Add(1)
	s.reportWarnings(p)
	base := filepath.Dir(s.main.view.Abs(p.root.source.Name))
	return s.main.spawn(&launch{program: p, request: request, body: body, base: base, ref: s.newRef(s.main), initial: true, hasWindow: true})
}

func (s *session) hold() { s.holds.Add(1) }

func (s *session) release() {
	if s.holds.Add(-1) == 0 && s.quiet != nil {
		select {
		case s.quiet <- struct{}{}:
		default:
		}
	}
}

func (s *session) allRunners() []*runner {
	s.mu.Lock()
	defer s.mu.Unlock()
	all := []*runner{s.main}
	for _, r := range s.runners {
		all = append(all, r)
	}
	return all
}

// runnerNamed finds one of the session's runners, or with create, starts it.
func (co *coroutine) runnerNamed(name string, create bool) (*runner, error) {
	s := co.runner.session
	switch name {
	case "", "-", "_self", co.runner.name:
		return co.runner, nil
	case s.main.name:
		return s.main, nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if r := s.runners[name]; r != nil {
		return r, nil
	}
	if !create {
		return nil, exc.EntityNotFound.New("there is no runner %.40q", name)
	}
	if len(s.runners) >= s.engine.limits.Coroutines {
		return nil, exc.Limit(exc.TooMany, "max-coroutines", "the session has %d runners", len(s.runners))
	}
	if s.runners == nil {
		s.runners = map[string]*runner{}
	}
	s.runners[name] = &runner{session: s, name: name, id: s.serial.Add(1), view: co.runner.view.Clone(), attached: true}
	return s.runners[name], nil
}

// errStopped unwinds a coroutine that has been told to end.
func errStopped() error { return &exc.Fatal{Name: exc.Terminated, Info: "the program was stopped"} }

func (s *session) Do(f func())   { s.main.do(f) }
func (s *session) Post(f func()) { s.main.post(f) }

func (s *session) Stop() {
	if s.stopped.Swap(true) {
		return
	}
	for _, r := range s.allRunners() {
		r.post(func() {
			for _, co := range append([]*coroutine(nil), r.coroutines...) {
				co.kill(errStopped())
			}
		})
	}
}

// left is called when a coroutine has ended. After the last, so has the session.
func (s *session) left() {
	if s.coroutines.Add(-1) > 0 {
		return
	}
	s.engine.residents.CompareAndDelete(s.config.Resident, s.main)
	for _, r := range s.allRunners() {
		r.post(r.closeOwned)
	}
	if renderer := s.config.Renderer; renderer != nil {
		s.main.post(func() {
			failure := s.first.failure
			if s.finishing && failure != nil && exc.From(failure).Name == string(exc.Terminated) {
				failure = nil
			}
			renderer.End(s.first.result, public(failure))
		})
	}
}

func (s *session) report(err error) {
	if s.config.Report != nil {
		s.config.Report(public(err))
	}
}

// Finish implements render.Program.
func (s *session) Finish() {
	s.finishing = true
	remaining := len(s.main.coroutines) + 1
	done := func([]value.Value, error) {
		remaining--
		if remaining == 0 {
			s.Stop()
		}
	}
	for _, co := range s.main.coroutines {
		if co.fiber != nil && len(co.queue) == 0 && !co.handling {
			remaining-- // it is still in its first run, and has nothing to finish
			continue
		}
		co.enqueue(&queuedEvent{done: done})
	}
	done(nil, nil)
}

// Fire implements render.Program.
func (s *session) Fire(source value.Value, name string, payload value.Value) {
	s.main.fire(source, name, payload)
}

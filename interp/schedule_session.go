package interp

import (
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A session is a running program, with all the coroutines and runners that it starts: one visit to a
// served page, or one `hvml run`. The limits apply to it as a whole.
type session struct {
	// These do not change once it has started, so any goroutine may read them.
	engine *Engine
	config render.Config
	main   *runner       // the runner that it begins with, and the only one that has the renderer
	quiet  chan struct{} // is told when holds reaches zero; nil except under Engine.Run

	// These belong to the main runner.
	first     *coroutine // the one that Open started, whose result the renderer is given
	finishing bool       // Finish has been called, so being stopped is no failure

	// mu guards the three fields after it.
	mu      sync.Mutex
	fires   []string           // those of all the programs that it has loaded
	runners map[string]*runner // those beside main, by name
	slots   slots              // what the library keeps for the session

	// Any goroutine may use the rest.
	lastID         atomic.Uint64 // numbers its runners, coroutines and temporary channels
	coroutineCount atomic.Int64  // those that have not ended, in all its runners
	timerCount     atomic.Int64  // the active timers of all its coroutines
	dataBytes      atomic.Int64  // the sum of what each runner held when it was last measured
	stopped        atomic.Bool   // Stop has been called

	// holds counts the runners that are running, and whatever can still wake one from inside the
	// process: alarms, background work and listeners. At zero the session is quiet, and only a browser
	// or another session could make anything happen.
	holds atomic.Int64
}

func (e *Engine) newSession(config render.Config) *session {
	name := "main"
	if config.Resident != "" {
		name = config.Resident
	}
	s := &session{engine: e, config: config}
	s.main = s.newRunner(name, e.host.NewView(config.Locale))
	s.main.attached = config.Renderer == nil
	return s
}

func (s *session) newRunner(name string, view *host.View) *runner {
	return &runner{session: s, name: name, id: s.lastID.Add(1), view: view}
}

// Open prepares a session for package live, whose types these are. It is not
// for use outside this module. The program starts with the first Do.
func (e *Engine) Open(p *Program, config render.Config) render.Session {
	s := e.newSession(config)
	// The job is queued without waking the runner, so the caller can store the session before it runs.
	s.main.mailbox = append(s.main.mailbox, func() { s.first = s.start(p, config.Request, "") })
	if config.Resident != "" {
		e.residents.Store(config.Resident, s.main)
	}
	return s
}

// start spawns a coroutine that has no parent. It is called on the main runner.
func (s *session) start(p *Program, request value.Value, body string) *coroutine {
	s.coroutineCount.Add(1)
	s.noteProgram(p)
	return s.main.spawn(&launch{
		program:   p,
		request:   request,
		body:      body,
		base:      filepath.Dir(s.main.view.Abs(p.root.source.Name)),
		ref:       s.newRef(s.main),
		initial:   true,
		hasWindow: true,
	})
}

// hold keeps the session from being quiet until release is called.
func (s *session) hold() { s.holds.Add(1) }

func (s *session) release() {
	if s.holds.Add(-1) == 0 && s.quiet != nil {
		select {
		case s.quiet <- struct{}{}:
		default: // it has been told already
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

// runnerNamed finds one of the session's runners. With create, it makes one that is missing.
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
	r := s.newRunner(name, co.runner.view.Clone())
	r.attached = true
	if s.runners == nil {
		s.runners = map[string]*runner{}
	}
	s.runners[name] = r
	return r, nil
}

// Do implements render.Session.
func (s *session) Do(f func()) { s.main.do(f) }

// Post implements render.Session.
func (s *session) Post(f func()) { s.main.post(f) }

// Fire implements render.Session.
func (s *session) Fire(source value.Value, name string, payload value.Value) {
	s.main.fire(source, name, payload)
}

// Finish implements render.Session. It puts an empty event at the end of each coroutine's queue, and
// stops the session when all of those have been reached.
func (s *session) Finish() {
	s.finishing = true
	remaining := 1 // for this loop, so that the count cannot reach zero before it is over
	done := func([]value.Value, error) {
		remaining--
		if remaining == 0 {
			s.Stop()
		}
	}
	for _, co := range s.main.coroutines {
		// A first run may go on for ever, so it is not waited for unless events are queued behind it.
		hasNoEventToFinish := co.fiber != nil && len(co.queue) == 0 && !co.isHandlingEvent()
		if hasNoEventToFinish {
			continue
		}
		remaining++
		co.enqueue(&queuedEvent{done: done})
	}
	done(nil, nil)
}

// Stop implements render.Session. A coroutine that is busy notices the flag in checkTime, and the
// others are killed by their own runners.
func (s *session) Stop() {
	if s.stopped.Swap(true) {
		return
	}
	for _, r := range s.allRunners() {
		r.post(func() {
			for _, co := range slices.Clone(r.coroutines) {
				co.kill(errStopped())
			}
		})
	}
}

// errStopped unwinds the coroutines of a session that has been stopped.
func errStopped() error { return &exc.Fatal{Name: exc.Terminated, Info: "the program was stopped"} }

// coroutineEnded counts a coroutine out. With the last, the session has ended too.
func (s *session) coroutineEnded() {
	if s.coroutineCount.Add(-1) > 0 {
		return
	}
	s.engine.residents.CompareAndDelete(s.config.Resident, s.main)
	for _, r := range s.allRunners() {
		r.post(r.closeOwned)
	}
	if s.config.Renderer != nil {
		s.main.post(s.endRenderer)
	}
}

// endRenderer tells the renderer how the session's first coroutine ended.
func (s *session) endRenderer() {
	failure := s.first.failure
	wasStopped := failure != nil && exc.From(failure).Name == string(exc.Terminated)
	if wasStopped && s.finishing {
		failure = nil
	}
	s.config.Renderer.End(s.first.result, public(failure))
}

// report passes on an error that no program can catch any more. Any runner may call it.
func (s *session) report(err error) {
	if s.config.Report != nil {
		s.config.Report(public(err))
	}
}

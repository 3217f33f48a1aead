package server

import (
	"io/fs"
	"path"
	"strings"
	"sync"

	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp/value"
)

const runnerFiles = "_runners/*.hvml"

// runners are the programs in _runners, which hold what all pages share.
type runners struct {
	mu      sync.Mutex
	running map[string]*runner // by file
}

// A runner is one of those programs while it runs. It shows nothing, and stands in
// for a renderer only so that it is told when the program ends.
type runner struct {
	render.Headless
	session render.Session
	watched *watchedPage // nil outside dev mode
	report  func(error)
	stopped chan struct{} // closed when the server stops the program
	ended   chan struct{} // closed when the program has ended
}

// End implements render.Renderer.
func (r *runner) End(_ value.Value, err error) {
	select {
	case <-r.stopped: // the error only says so
	default:
		if err != nil {
			r.report(err)
		}
	}
	close(r.ended)
}

// startRunners fails if one does not compile, except in dev mode, which waits for the fix.
func (s *Server) startRunners() error {
	files, _ := fs.Glob(s.site, runnerFiles) // the pattern is valid
	for _, file := range files {
		if err := s.startRunner(file); err != nil && s.dev == nil {
			return err
		}
	}
	return nil
}

func (s *Server) startRunner(file string) error {
	name := strings.TrimSuffix(path.Base(file), ".hvml")
	if strings.HasPrefix(name, ".") { // an editor's temporary file
		return nil
	}
	r := &runner{watched: s.dev.watchRunner(file), stopped: make(chan struct{}), ended: make(chan struct{})}
	r.report = func(err error) {
		s.log.Error("a runner failed", "runner", name, "error", err)
		s.metrics.Failed(file, err)
		r.watched.fail(err)
	}
	program, err := s.compile(file)
	if err != nil {
		if s.dev != nil {
			r.report(err)
		}
		return err
	}
	config := render.Config{Renderer: r, Resident: name, Report: r.report}
	if r.watched != nil {
		config.Loading = r.watched.uses
		config.Warn = r.watched.warn
	}
	r.session = s.engine.Open(program.Program, config)
	r.session.Post(func() {}) // a session starts with the first thing that it is given to do
	s.runners.mu.Lock()
	defer s.runners.mu.Unlock()
	if s.runners.running == nil {
		s.runners.running = map[string]*runner{}
	}
	s.runners.running[file] = r
	return nil
}

// stop ends the runners whose files are chosen, and waits for them.
func (all *runners) stop(chosen func(file string) bool) {
	all.mu.Lock()
	defer all.mu.Unlock()
	for file, r := range all.running {
		if chosen(file) {
			close(r.stopped)
			r.session.Stop()
			<-r.ended
			delete(all.running, file)
		}
	}
}

func (all *runners) stopAll() { all.stop(func(string) bool { return true }) }

package server

import (
	"context"
	"crypto/rand"
	"maps"
	"net/http"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hvml-live/hvml/internal/host/ws"
	"github.com/hvml-live/hvml/internal/web/watch"
)

const devPath = "/_hvml/dev"

// devMode is hot reload: it knows which files each open page has used, and
// tells the page over a socket of its own. A nil devMode does nothing.
type devMode struct {
	server  *Server
	watcher *watch.Watcher
	closed  context.Context
	cut     context.CancelFunc

	mu      sync.Mutex              // also guards each watchedPage
	pages   map[string]*watchedPage // by id
	runners map[string]*watchedPage // by file
}

func (s *Server) prepareDev() (err error) {
	if !s.options.Dev {
		return nil
	}
	d := &devMode{server: s, pages: map[string]*watchedPage{}, runners: map[string]*watchedPage{}}
	d.closed, d.cut = context.WithCancel(context.Background())
	s.dev = d
	permissions := s.options.Interp.Permissions
	d.watcher, err = watch.Start(watch.Config{
		Dir: permissions.SiteDir, Skip: permissions.Data, Changed: d.changed,
		Failed: func(err error) { s.log.Warn("hot reload may miss changes", "error", err) },
	})
	return err
}

func (d *devMode) close() {
	if d != nil && d.watcher != nil {
		_ = d.watcher.Close() // it has nothing to lose
		d.cut()
	}
}

func (d *devMode) newPage() *watchedPage {
	return &watchedPage{dev: d, id: rand.Text(), files: map[string]bool{}, warned: map[string]bool{}, notes: make(chan note, 64)}
}

// watch notes that the page for a request, which is new if p is nil, uses a file.
func (d *devMode) watch(w http.ResponseWriter, r *http.Request, p *watchedPage, file string) *watchedPage {
	if d == nil {
		return nil
	}
	if p == nil {
		p = d.newPage()
		p.path = escapedPathOf(r)
		p.route = d.routeOf(p.path)
		p.expiry = time.AfterFunc(time.Minute, func() { d.forget(p) })
		d.mu.Lock()
		d.pages[p.id] = p
		for _, runner := range d.runners {
			if runner.failure != "" {
				p.tell(note{"error", runner.failure})
			}
		}
		d.mu.Unlock()
		w.Header().Set("Hvml-Watch", p.id)
	}
	p.uses(file)
	return p
}

func (d *devMode) watchRunner(file string) *watchedPage {
	if d == nil {
		return nil
	}
	p := d.newPage()
	p.isRunner, p.files[file] = true, true
	d.mu.Lock()
	defer d.mu.Unlock()
	d.runners[file] = p
	return p
}

func (d *devMode) forget(p *watchedPage) {
	d.mu.Lock()
	defer d.mu.Unlock()
	delete(d.pages, p.id)
}

func (d *devMode) routeOf(path string) string {
	if found, ok := d.server.findRoute(path); ok {
		return found.file
	}
	return ""
}

func (d *devMode) changed(names []string) {
	s := d.server
	s.programs.forget()
	s.files.forget()
	// Any page may hold what it had from a runner.
	everyPage := d.restartRunners(names)
	// Another file's change must not reveal that a program is missing in the middle of its save.
	rerouted := slices.ContainsFunc(names, func(name string) bool { return strings.HasSuffix(name, ".hvml") })
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, p := range d.pages {
		if everyPage || p.usesAny(names) || rerouted && d.routeOf(p.path) != p.route {
			p.tell(note{Kind: "reload"})
		}
		for _, name := range names {
			if mediaType(name) != "" && !strings.Contains("/"+name, "/_") {
				p.tell(note{"file", s.options.BasePath + "/" + name})
			}
		}
	}
}

func (d *devMode) restartRunners(names []string) (restarted bool) {
	files := map[string]bool{}
	for _, name := range names {
		if isRunner, _ := path.Match(runnerFiles, name); isRunner && !strings.HasPrefix(path.Base(name), ".") {
			files[name] = true
		}
	}
	d.mu.Lock()
	maps.DeleteFunc(d.runners, func(file string, p *watchedPage) bool {
		if p.usesAny(names) {
			files[file] = true
		}
		return files[file]
	})
	d.mu.Unlock()
	d.server.runners.stop(func(file string) bool { return files[file] })
	for _, file := range slices.Sorted(maps.Keys(files)) {
		if _, exists := d.server.program(file, nil); exists {
			_ = d.server.startRunner(file) // it has reported the error
		}
	}
	return len(files) > 0
}

func (d *devMode) serveSocket(w http.ResponseWriter, r *http.Request) {
	if !d.server.admitsSocket(w, r) {
		return
	}
	conn, err := ws.Accept(w, r)
	if err != nil {
		return
	}
	defer func() { _ = conn.CloseNow() }()
	d.mu.Lock()
	p := d.pages[r.URL.Query().Get("page")]
	d.mu.Unlock()
	if p == nil || !p.expiry.Stop() { // it may have missed a change
		p = d.newPage()
		p.tell(note{Kind: "reload"})
	}
	defer d.forget(p)
	p.relay(conn)
}

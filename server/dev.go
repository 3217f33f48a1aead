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

// devMode is hot reload. It knows which files each open page has used, and tells
// the page of changes and errors over a socket of its own, which works even when
// the page's program does not. Without --dev, the server's devMode is nil; close,
// watch and watchRunner may still be called on it.
type devMode struct {
	server  *Server
	watcher *watch.Watcher
	// sockets is cancelled when the server closes.
	sockets      context.Context
	closeSockets context.CancelFunc

	mu      sync.Mutex              // also guards each watchedPage
	pages   map[string]*watchedPage // by id
	runners map[string]*watchedPage // by file
}

func (s *Server) prepareDev() (err error) {
	if !s.options.Dev {
		return nil
	}
	d := &devMode{server: s, pages: map[string]*watchedPage{}, runners: map[string]*watchedPage{}}
	d.sockets, d.closeSockets = context.WithCancel(context.Background())
	s.dev = d
	permissions := s.options.Interp.Permissions
	d.watcher, err = watch.Start(watch.Config{
		Dir:     permissions.SiteDir,
		Skip:    permissions.Data,
		Changed: d.changed,
		Failed:  func(err error) { s.log.Warn("hot reload may miss changes", "error", err) },
	})
	return err
}

func (d *devMode) close() {
	if d != nil && d.watcher != nil {
		_ = d.watcher.Close() // it has nothing to lose
		d.closeSockets()
	}
}

func (d *devMode) newPage() *watchedPage {
	return &watchedPage{
		dev:    d,
		id:     rand.Text(),
		notes:  make(chan note, 64),
		files:  map[string]bool{},
		warned: map[string]bool{},
	}
}

// watch notes that a page uses a file, and returns the page. If p is nil, it
// starts a new one for the request.
func (d *devMode) watch(w http.ResponseWriter, r *http.Request, p *watchedPage, file string) *watchedPage {
	if d == nil {
		return nil
	}
	if p == nil {
		p = d.addPage(escapedPathOf(r))
		w.Header().Set("Hvml-Watch", p.id)
	}
	p.uses(file)
	return p
}

// addPage starts to watch for a page, and tells it of the runners that have failed.
func (d *devMode) addPage(path string) *watchedPage {
	p := d.newPage()
	p.path = path
	p.route = d.routeOf(path)
	p.expiry = time.AfterFunc(time.Minute, func() { d.forget(p) })
	d.mu.Lock()
	defer d.mu.Unlock()
	d.pages[p.id] = p
	for _, runner := range d.runners {
		if runner.failure != "" {
			p.tell(note{Kind: "error", Text: runner.failure})
		}
	}
	return p
}

func (d *devMode) watchRunner(file string) *watchedPage {
	if d == nil {
		return nil
	}
	p := d.newPage()
	p.isRunner = true
	p.files[file] = true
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

// routeOf returns the file that answers a path now, or "".
func (d *devMode) routeOf(path string) string {
	if found, ok := d.server.findRoute(path); ok {
		return found.file
	}
	return ""
}

// changed is called by the watcher, with the files that have been saved or removed.
func (d *devMode) changed(names []string) {
	s := d.server
	s.programs.forget()
	s.files.forget()
	// Any page may hold data that it got from a runner, so all reload with it.
	runnerRestarted := d.restartRunners(names)
	// Routes are compared only when a program has changed. An editor may delete a
	// program in order to save it, and its backup file must not trigger a 404 meanwhile.
	programChanged := slices.ContainsFunc(names, func(name string) bool { return strings.HasSuffix(name, ".hvml") })
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, p := range d.pages {
		rerouted := programChanged && d.routeOf(p.path) != p.route
		if runnerRestarted || rerouted || p.usesAny(names) {
			p.tell(note{Kind: "reload"})
		}
		for _, name := range names {
			isServed := mediaType(name) != "" && !strings.Contains("/"+name, "/_")
			if isServed {
				p.tell(note{Kind: "file", Text: s.options.BasePath + "/" + name})
			}
		}
	}
}

// restartRunners starts the runners again that are among the files, or have used one.
func (d *devMode) restartRunners(names []string) (restarted bool) {
	files := map[string]bool{}
	for _, name := range names {
		isRunner, _ := path.Match(runnerFiles, name)
		if isRunner && !strings.HasPrefix(path.Base(name), ".") {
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
		if d.server.isProgram(file) {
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
	// A page that is unknown, has expired or has had a socket before may have missed a change.
	if p == nil || !p.expiry.Stop() {
		p = d.newPage()
		p.tell(note{Kind: "reload"})
	}
	defer d.forget(p)
	p.sendNotes(conn)
}

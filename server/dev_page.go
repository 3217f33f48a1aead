package server

import (
	"context"
	"encoding/json"
	"fmt"
	"html"
	"net/http"
	"slices"
	"time"

	"github.com/hvml-live/hvml/internal/host/ws"
	"github.com/hvml-live/hvml/templates"
)

// A watchedPage is what dev mode knows of one page, or of one of the site's runners.
type watchedPage struct {
	dev         *devMode
	id          string
	path, route string // what was asked for, and the file that answered
	isRunner    bool
	expiry      *time.Timer // until a browser comes for the notes
	notes       chan note

	files   map[string]bool
	warned  map[string]bool
	failure string // the latest
}

// A note goes to static/dev/reload.js.
type note struct {
	Kind string `json:"kind"` // "reload", "file", "error" or "warning"
	Text string `json:"text"`
}

// tell needs the lock. A runner's notes go to every page.
func (p *watchedPage) tell(n note) {
	if p.isRunner {
		for _, page := range p.dev.pages {
			page.tell(n)
		}
		return
	}
	select {
	case p.notes <- n:
	default: // too much has happened to tell it piece by piece
		for len(p.notes) > 0 {
			select {
			case <-p.notes:
			default:
			}
		}
		if n.Kind != "error" {
			n = note{Kind: "reload"}
		}
		p.notes <- n
	}
}

func (p *watchedPage) uses(file string) {
	p.dev.mu.Lock()
	defer p.dev.mu.Unlock()
	p.files[file] = true
}

func (p *watchedPage) usesAny(files []string) bool {
	return slices.ContainsFunc(files, func(file string) bool { return p.files[file] })
}

// warn tells of each place once.
func (p *watchedPage) warn(place, message string) {
	const most = 20
	p.dev.mu.Lock()
	defer p.dev.mu.Unlock()
	if !p.warned[place] && len(p.warned) < most {
		p.warned[place] = true
		p.dev.server.log.Warn(place + ": " + message)
		p.tell(note{"warning", place + ": " + message})
	}
}

// fail may be called on nil.
func (p *watchedPage) fail(err error) {
	if p != nil {
		p.dev.mu.Lock()
		defer p.dev.mu.Unlock()
		p.failure = err.Error()
		p.tell(note{"error", p.failure})
	}
}

// serveOverlay is the built-in error page with the script, which shows any
// error and waits for the fix.
func (p *watchedPage) serveOverlay(w http.ResponseWriter, r *http.Request, status int) {
	p.dev.mu.Lock()
	failure := p.failure
	p.dev.mu.Unlock()
	if serveJSONError(w, r, status, failure) {
		return
	}
	s := p.dev.server
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_, _ = fmt.Fprintf(w, `%s<script type="module" src="%s" data-watch="%s"></script>`,
		templates.ErrorPage(status), html.EscapeString(s.options.BasePath+s.script.path), p.id)
}

// relay sends the notes until the browser or the server goes.
func (p *watchedPage) relay(conn *ws.Conn) {
	ctx, cancel := context.WithCancel(p.dev.closed)
	defer cancel()
	go func() {
		defer cancel()
		_, _, _ = conn.Read(ctx) // the browser says nothing but goodbye
	}()
	for {
		select {
		case <-ctx.Done():
			return
		case n := <-p.notes:
			data, _ := json.Marshal(n)
			if conn.Write(ctx, data, false) != nil {
				return
			}
		}
	}
}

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
	dev      *devMode
	id       string      // by which the browser asks for the notes
	path     string      // what was asked for
	route    string      // the file that answered
	isRunner bool        // a runner has no browser, so its notes go to every page
	expiry   *time.Timer // forgets the page unless a browser comes for the notes
	notes    chan note

	// The lock of dev guards these.
	files   map[string]bool // that the program has used
	warned  map[string]bool // the places that have had a warning
	failure string          // the latest error
}

// A note goes to static/dev/reload.js.
type note struct {
	Kind string `json:"kind"` // "reload", "file", "error" or "warning"
	Text string `json:"text"`
}

// tell queues a note for the browser. The caller holds the lock.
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
		p.discardNotes()
		if n.Kind != "error" {
			n = note{Kind: "reload"}
		}
		p.notes <- n
	}
}

func (p *watchedPage) discardNotes() {
	for {
		select {
		case <-p.notes:
		default:
			return
		}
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

// warn logs and shows a warning, once for each place in the source. One that has no place is given once.
func (p *watchedPage) warn(place, message string) {
	const most = 20
	p.dev.mu.Lock()
	defer p.dev.mu.Unlock()
	key := message
	if place != "" {
		key = place
		message = place + ": " + message
	}
	if !p.warned[key] && len(p.warned) < most {
		p.warned[key] = true
		p.dev.server.log.Warn(message)
		p.tell(note{Kind: "warning", Text: message})
	}
}

// fail shows an error in the page. Outside dev mode p is nil, and it does nothing.
func (p *watchedPage) fail(err error) {
	if p == nil {
		return
	}
	p.dev.mu.Lock()
	defer p.dev.mu.Unlock()
	p.failure = err.Error()
	p.tell(note{Kind: "error", Text: p.failure})
}

// serveOverlay answers with the built-in error page and the renderer, which shows
// any error and reloads the page when it is fixed.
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
		templates.ErrorPage(status), html.EscapeString(s.options.BasePath+s.scripts.renderer.path), p.id)
}

// sendNotes sends the notes until the browser or the server goes.
func (p *watchedPage) sendNotes(conn *ws.Conn) {
	ctx, cancel := context.WithCancel(p.dev.sockets)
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

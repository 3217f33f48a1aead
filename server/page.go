package server

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"github.com/hvml-live/hvml/internal/ejson"
	"github.com/hvml-live/hvml/internal/render"
	"github.com/hvml-live/hvml/live"
	"github.com/hvml-live/hvml/templates"
)

// servePage runs a program for a request, and answers with its first paint.
func (s *Server) servePage(w http.ResponseWriter, r *http.Request, found route, status int) {
	// An error page that fails gives way to the built-in one.
	fail := func(code int) {
		if status == http.StatusOK {
			s.serveError(w, r, code)
		} else {
			servePlainError(w, status)
		}
	}
	program, err := s.compile(found.file)
	if err != nil {
		s.log.Error("the program cannot be compiled", "path", r.URL.Path, "error", err)
		fail(http.StatusInternalServerError)
		return
	}
	painted := make(chan live.Paint, 1)
	session, err := s.sessions.Start(program, live.Visit{
		Config:    render.Config{Request: requestData(r, found), Locale: localeOf(r)},
		Path:      r.URL.Path,
		UserAgent: r.UserAgent(),
		Paint:     func(p live.Paint) { painted <- p },
	})
	if errors.Is(err, live.ErrFull) {
		s.log.Warn("turning a visitor away", "error", err)
		w.Header().Set("Retry-After", "5")
		servePlainError(w, http.StatusServiceUnavailable)
		return
	}
	select {
	case <-r.Context().Done():
		session.Close()
	case p := <-painted:
		if r.Method == http.MethodHead {
			session.Close()
		}
		if p.Err != nil {
			fail(http.StatusInternalServerError)
			return
		}
		writePaint(w, p, status)
	}
}

func writePaint(w http.ResponseWriter, p live.Paint, status int) {
	body, kind := p.Document, "text/html; charset=utf-8"
	if p.XML {
		kind = "application/xml; charset=utf-8"
	} else if body == nil {
		body, kind = append(ejson.Format{}.Append(nil, p.Result), '\n'), "application/json"
	}
	header := w.Header()
	header.Set("Content-Type", kind)
	header.Set("Content-Length", strconv.Itoa(len(body)))
	// Each paint has its own token. "no-store" would cost the back/forward cache.
	header.Set("Cache-Control", "private, no-cache, no-transform")
	w.WriteHeader(status)
	_, _ = w.Write(body) // a visitor who has gone leaves a session that soon expires
}

// serveError runs the site's _404.hvml or _500.hvml, if it has one.
func (s *Server) serveError(w http.ResponseWriter, r *http.Request, status int) {
	if found, ok := s.program(fmt.Sprintf("_%d.hvml", status), nil); ok {
		s.servePage(w, r, found, status)
		return
	}
	servePlainError(w, status)
}

func servePlainError(w http.ResponseWriter, status int) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_, _ = w.Write(templates.ErrorPage(status))
}

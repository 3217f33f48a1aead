package server

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"mime"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/ejson"
	"github.com/hvml-live/hvml/internal/lib/page"
	"github.com/hvml-live/hvml/live"
	"github.com/hvml-live/hvml/templates"
)

// An answer is a first paint, with what the program said of the response.
type answer struct {
	live.Paint
	*page.Response
	cookie *http.Cookie // nil if $_SESSION has not changed
}

// servePage runs a program for a request, and answers with its first paint.
// For an error page, watched is the page that it stands in for, or nil.
func (s *Server) servePage(w http.ResponseWriter, r *http.Request, found route, status int, watched *watchedPage) {
	watched = s.dev.watch(w, r, watched, found.file)
	// An error page that fails gives way to the built-in one.
	fail := func(code int) {
		if status == http.StatusOK {
			s.serveError(w, r, code, watched)
		} else {
			servePlainError(w, status)
		}
	}
	a, err := s.run(r, found, status == http.StatusOK, watched)
	defer s.sessions.Recycle(a.Paint)
	if a.Response != nil && a.File != nil {
		defer a.File.Close()
	}
	switch {
	case r.Context().Err() != nil || s.refuseBody(w, err):
		return
	case errors.Is(err, live.ErrFull) || errors.Is(err, live.ErrStopping) || errors.Is(err, errNoMemory):
		s.turnAway(w, err)
		return
	case err != nil:
		s.log.Error("the page cannot be served", "path", r.URL.Path, "error", err)
		s.metrics.Failed(found.file, err)
		watched.fail(err)
	}
	switch {
	case (err != nil || a.Err != nil) && watched != nil:
		watched.serveOverlay(w, http.StatusInternalServerError)
	case err != nil || a.Err != nil:
		fail(http.StatusInternalServerError)
	case a.Failed:
		a.writeHeaders(w)
		fail(a.Status)
	default:
		a.write(w, r, cmp.Or(a.Status, status))
	}
}

var errNoMemory = errors.New("the server's memory is nearly full (--max-memory)")

func (s *Server) turnAway(w http.ResponseWriter, why error) {
	s.metrics.Refused(why)
	s.fullWarning.Do(func() { s.log.Warn("turning visitors away", "error", why) })
	w.Header().Set("Retry-After", "5")
	servePlainError(w, http.StatusServiceUnavailable)
}

// run starts a program and waits for its answer. A failure of the program's
// own, which its session has logged, is in the answer.
func (s *Server) run(r *http.Request, found route, withBody bool, watched *watchedPage) (answer, error) {
	if s.memory.Full() {
		return answer{}, errNoMemory
	}
	program, err := s.compile(found.file)
	if err != nil {
		return answer{}, err
	}
	v, err := s.newVisit(r, found, withBody, watched)
	if err != nil {
		return answer{}, err
	}
	answered := make(chan answer, 1)
	session, err := s.sessions.Start(program, v.describe(r, found, answered))
	if err != nil {
		v.Ended()
		return answer{}, err
	}
	defer func() {
		if r.Context().Err() != nil || r.Method == http.MethodHead {
			session.Close()
		}
	}()
	select {
	case <-r.Context().Done():
		return answer{}, r.Context().Err()
	case a := <-answered:
		if a.Live && (a.Location != "" || a.Failed || a.File != nil || v.refused != nil) {
			session.Close() // no browser will come for it
		}
		return a, v.refused
	}
}

func (a answer) writeHeaders(w http.ResponseWriter) {
	// Each paint has its own token. "no-store" would cost the back/forward cache.
	w.Header().Set("Cache-Control", "private, no-cache, no-transform")
	maps.Copy(w.Header(), a.Header)
	if a.cookie != nil {
		http.SetCookie(w, a.cookie)
	}
}

func (a answer) write(w http.ResponseWriter, r *http.Request, status int) {
	header, body, kind := w.Header(), a.Document, "text/html; charset=utf-8"
	switch {
	case a.Location != "":
		header.Set("Location", a.Location)
		body = nil
	case a.File != nil:
		a.writeFile(w, r)
		return
	case a.XML:
		kind = "application/xml; charset=utf-8"
	case body == nil:
		body, kind = append(ejson.Format{}.Append(nil, a.Result), '\n'), "application/json"
	}
	header.Set("Content-Type", kind)
	header.Set("Content-Length", strconv.Itoa(len(body)))
	a.writeHeaders(w)
	w.WriteHeader(status)
	_, _ = w.Write(body) // a visitor who has gone leaves a session that soon expires
}

// writeFile sends what may be a visitor's upload, so only pictures, sound and
// video are shown in place, and nothing runs as this site.
func (a answer) writeFile(w http.ResponseWriter, r *http.Request) {
	kind, disposition := mediaType(a.FileName), "inline"
	if family, _, _ := strings.Cut(kind, "/"); family != "image" && family != "audio" && family != "video" {
		kind, disposition = "application/octet-stream", "attachment"
	}
	w.Header().Set("Content-Type", kind)
	w.Header().Set("Content-Disposition", mime.FormatMediaType(disposition, map[string]string{"filename": a.FileName}))
	w.Header().Set("Content-Security-Policy", "sandbox")
	a.writeHeaders(w)
	var modified time.Time
	if info, err := a.File.Stat(); err == nil {
		modified = info.ModTime()
	}
	http.ServeContent(w, r, "", modified, a.File)
}

// serveError runs the site's page for a status, such as _404.hvml, if it has one.
func (s *Server) serveError(w http.ResponseWriter, r *http.Request, status int, watched *watchedPage) {
	file := fmt.Sprintf("_%d.hvml", status)
	if found, ok := s.program(file, nil); ok {
		s.servePage(w, r, found, status, watched)
	} else if watched = s.dev.watch(w, r, watched, file); watched != nil {
		watched.serveOverlay(w, status)
	} else {
		servePlainError(w, status)
	}
}

func servePlainError(w http.ResponseWriter, status int) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_, _ = w.Write(templates.ErrorPage(status))
}

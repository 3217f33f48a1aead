package server

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/hvml-live/hvml/live"
)

// servePage runs a program for a request, and answers with its first paint.
// For an error page, watched is the page that it stands in for, or nil.
func (s *Server) servePage(w http.ResponseWriter, r *http.Request, found route, status int, watched *watchedPage) {
	watched = s.dev.watch(w, r, watched, found.file)
	// An error page that fails gives way to the built-in one.
	fail := func(code int) {
		if status == http.StatusOK {
			s.serveError(w, r, code, watched)
		} else {
			servePlainError(w, r, status)
		}
	}
	a, err := s.run(r, found, status == http.StatusOK, watched)
	defer s.sessions.Recycle(a.Paint)
	if a.Response != nil && a.File != nil {
		defer a.File.Close()
	}
	switch {
	case r.Context().Err() != nil || s.refuseBody(w, r, err):
		return
	case errors.Is(err, live.ErrFull) || errors.Is(err, live.ErrStopping) || errors.Is(err, errNoMemory):
		s.turnAway(w, r, err)
		return
	case err != nil:
		s.log.Error("the page cannot be served", "path", r.URL.Path, "error", err)
		s.metrics.Failed(found.file, err)
		watched.fail(err)
	}
	switch {
	case (err != nil || a.Err != nil) && watched != nil:
		watched.serveOverlay(w, r, http.StatusInternalServerError)
	case err != nil || a.Err != nil:
		fail(http.StatusInternalServerError)
	case a.Failed:
		a.writeHeaders(w)
		fail(a.Status)
	case status != http.StatusOK:
		a.writeErrorPage(w, r, cmp.Or(a.Status, status))
	default:
		a.write(w, r, cmp.Or(a.Status, status))
	}
}

var errNoMemory = errors.New("the server's memory is nearly full (--max-memory)")

func (s *Server) turnAway(w http.ResponseWriter, r *http.Request, why error) {
	s.metrics.Refused(why)
	s.fullWarning.Do(func() { s.log.Warn("turning visitors away", "error", why) })
	w.Header().Set("Retry-After", "5")
	servePlainError(w, r, http.StatusServiceUnavailable)
}

// run starts a program and waits for its answer. A failure of the program's
// own, which its session has logged, is in the answer. IsPage is false for an
// error page, which does not get the request's body.
func (s *Server) run(r *http.Request, found route, isPage bool, watched *watchedPage) (answer, error) {
	if s.memory.Full() {
		return answer{}, errNoMemory
	}
	program, err := s.compile(found.file)
	if err != nil {
		return answer{}, err
	}
	v, err := s.newVisit(r, found, isPage, watched)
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
		replacedByJSON := !isPage && a.isErrorDocument() && asksForJSON(r)
		if a.Live && (!a.isDocument() || replacedByJSON || v.refused != nil) {
			session.Close() // no browser will come for it
		}
		return a, v.refused
	}
}

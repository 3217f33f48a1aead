package server

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/hvml-live/hvml/live"
)

// servePage runs a program for a request, and answers with its first paint.
//
// For an ordinary page, status is 200 and watched is nil. For an error page such
// as _404.hvml, status is the error's, and in dev mode watched is the page that failed.
func (s *Server) servePage(w http.ResponseWriter, r *http.Request, found route, status int, watched *watchedPage) {
	isErrorPage := status != http.StatusOK
	watched = s.dev.watch(w, r, watched, found.file)
	fail := func(code int) {
		if isErrorPage {
			servePlainError(w, r, status) // an error page that fails gives way to the built-in one
		} else {
			s.serveError(w, r, code, watched)
		}
	}

	a, err := s.run(r, found, isErrorPage, watched)
	defer s.sessions.Recycle(a.Paint)
	if a.Response != nil && a.File != nil {
		defer a.File.Close()
	}
	if r.Context().Err() != nil || s.refuseBody(w, r, err) {
		return
	}
	if errors.Is(err, live.ErrFull) || errors.Is(err, live.ErrStopping) || errors.Is(err, errNoMemory) {
		s.turnAway(w, r, err)
		return
	}
	if err != nil {
		s.log.Error("the page cannot be served", "path", r.URL.Path, "error", err)
		s.metrics.Failed(found.file, err)
		watched.fail(err)
	}

	broken := err != nil || a.Err != nil
	switch {
	case broken && watched != nil:
		watched.serveOverlay(w, r, http.StatusInternalServerError)
	case broken:
		fail(http.StatusInternalServerError)
	case a.Failed: // the program has called $_PAGE.fail
		a.writeHeaders(w)
		fail(a.Status)
	case isErrorPage:
		a.writeErrorPage(w, r, cmp.Or(a.Status, status))
	default:
		a.write(w, r, cmp.Or(a.Status, status))
	}
}

var errNoMemory = errors.New("the server's memory is nearly full (--max-memory)")

// turnAway answers a visitor for whom there is no room now.
func (s *Server) turnAway(w http.ResponseWriter, r *http.Request, why error) {
	s.metrics.Refused(why)
	s.fullWarning.Do(func() { s.log.Warn("turning visitors away", "error", why) })
	w.Header().Set("Retry-After", "5")
	servePlainError(w, r, http.StatusServiceUnavailable)
}

// run starts a program and waits for its answer. If the program itself fails, its
// session logs that, and the error is in the answer rather than returned.
func (s *Server) run(r *http.Request, found route, isErrorPage bool, watched *watchedPage) (answer, error) {
	if s.memory.Full() {
		return answer{}, errNoMemory
	}
	program, err := s.compile(found.file)
	if err != nil {
		return answer{}, err
	}
	withBody := !isErrorPage
	v, err := s.newVisit(r, found, withBody, watched)
	if err != nil {
		return answer{}, err
	}
	v.watchesHistory = program.pushes
	answered := make(chan answer, 1)
	session, err := s.sessions.Start(program.Program, v.forLive(r, found, answered))
	if err != nil {
		v.Ended()
		return answer{}, err
	}
	defer func() {
		// No browser will connect to a page that it never got.
		if r.Context().Err() != nil || r.Method == http.MethodHead {
			session.Close()
		}
	}()
	select {
	case <-r.Context().Done():
		return answer{}, r.Context().Err()
	case a := <-answered:
		replacedByJSON := isErrorPage && a.isErrorDocument() && asksForJSON(r)
		reachesBrowser := a.isDocument() && !replacedByJSON && v.paintErr == nil
		if a.Live && !reachesBrowser {
			session.Close() // no browser will come for it
		}
		return a, v.paintErr
	}
}

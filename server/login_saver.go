package server

import (
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/hvml-live/hvml/internal/web/cookie"
	"github.com/hvml-live/hvml/interp/value"
)

var errOtherLogin = errors.New("the browser has another login by now")

// A loginSaver holds a page's changes to $_SESSION until a request can take
// them to the browser. The page's runner and those requests share it, and it
// may outlive the page.
type loginSaver struct {
	logins *logins
	file   string // the page's, for messages

	mu        sync.Mutex
	page      *visit        // nil once it has ended, so that a ticket does not keep it in memory
	id        cookie.ID     // zero while there is no data
	known     *value.Object // a copy of the page's data
	unsaved   loginChanges
	lastSaved loginChanges
	lastBase  string // of the cookies that lastSaved was made to
}

// add takes changes that have led to data. It reports false if this page
// has ended, or another has just logged out.
func (s *loginSaver) add(changes loginChanges, data *value.Object) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.page == nil {
		return false
	}
	if changes.loggedOut {
		s.id = cookie.ID{} // even the same data is a new login
	}
	s.unsaved = s.unsaved.then(changes)
	s.known = data
	if data.Len() == 0 {
		s.logins.forget(s.page)
		s.id = cookie.ID{}
		return true
	}
	s.id = s.idOrNew()
	return s.logins.admit(s.page, cookie.Login{ID: s.id, Data: loginText(data)})
}

func (s *loginSaver) idOrNew() cookie.ID {
	id := s.id
	if id == (cookie.ID{}) {
		rand.Read(id[:])
	}
	return id
}

// save makes the unsaved changes to the login that a request has brought, and
// returns the cookies to answer with.
func (s *loginSaver) save(r *request) ([]*http.Cookie, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.unsaved.isEmpty() || s.logins.hasEnded(s.id) {
		return nil, nil
	}
	b, changes := s.logins.read(r), s.unsaved
	switch {
	case b.base == "":
	case changes.loggedOut:
		s.logins.endLogin(cookie.Login{ID: b.id}, "") // it may have begun after this page did
	case b.base == s.lastBase && len(b.amendments) == 0:
		changes = s.lastSaved.then(changes) // the last answer was lost on its way
	case b.id != s.id && s.contradicts(b.data):
		return nil, s.cannotSave(errOtherLogin)
	}
	cookies, err := s.logins.write(r, &b, changes, s.idOrNew())
	if err != nil {
		return nil, s.cannotSave(err)
	}
	s.unsaved = loginChanges{}
	s.lastSaved, s.lastBase = changes, b.base
	if len(cookies) == 0 {
		s.lastSaved = loginChanges{} // there is no answer that could be lost
	}
	if b.data.Len() > 0 {
		s.id = b.id
		s.logins.update(s.page, cookie.Login{ID: b.id, Data: loginText(b.data)})
	}
	return cookies, nil
}

// contradicts reports whether data has another value for a key that the page has
// not changed. What a page did as one user must not be saved as another's.
func (s *loginSaver) contradicts(data *value.Object) bool {
	for key, known := range s.known.All() {
		_, changed := s.unsaved.keys.Get(key)
		if other, ok := data.Get(key); ok && !changed && loginText(other) != loginText(known) {
			return true
		}
	}
	return false
}

func (s *loginSaver) cannotSave(cause error) error {
	return fmt.Errorf("%s: $_SESSION cannot be saved: %w", s.file, cause)
}

// ticket returns the handler with which a live page fetches its cookies. It is
// told whether the page is secure, which a relayed request no longer shows.
func (s *loginSaver) ticket(secure bool) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		cookies, err := s.save(&request{secure: secure, header: r.Header, arrived: time.Now()})
		if err != nil {
			s.logins.log.Error("a page's change is refused", "error", err)
			w.WriteHeader(http.StatusConflict)
			return
		}
		for _, c := range cookies {
			http.SetCookie(w, c)
		}
		w.WriteHeader(http.StatusNoContent)
	}
}

// pageEnded may be called on nil.
func (s *loginSaver) pageEnded() {
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.logins.forget(s.page)
	s.page = nil
}

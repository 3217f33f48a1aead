package login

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

// A saver holds a page's changes to $_SESSION until a request can take them to
// the browser. The page's runner and those requests share it, and it may
// outlive the page.
type saver struct {
	registry *Registry
	file     string // the page's, for messages

	mu      sync.Mutex
	page    Page          // nil once it has ended, so that a waiting handler does not keep it in memory
	id      cookie.ID     // of the page's login; zero while there is no data
	known   *value.Object // a copy of the page's data
	unsaved changeSet
	// lastSaved went out in the last answer, which was to a request with the cookie
	// lastBase. If the browser brings that cookie again, the answer never reached it.
	lastSaved changeSet
	lastBase  string
}

// add takes changes that have led to data. It reports false if this page
// has ended, or another has just logged out.
func (s *saver) add(changes changeSet, data *value.Object) bool {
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
		s.registry.forget(s.page)
		s.id = cookie.ID{}
		return true
	}
	s.id = s.idOrNew()
	return s.registry.admit(s.page, cookie.Login{ID: s.id, Data: encode(data)})
}

func (s *saver) idOrNew() cookie.ID {
	id := s.id
	if id == (cookie.ID{}) {
		rand.Read(id[:])
	}
	return id
}

// save makes the unsaved changes to the login that a request has brought, and
// returns the cookies to answer with.
func (s *saver) save(request *Request) ([]*http.Cookie, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.unsaved.isEmpty() || s.registry.hasEnded(s.id) {
		return nil, nil
	}
	brought := s.registry.read(request)
	changes := s.unsaved
	if brought.exists() {
		lastAnswerWasLost := brought.base == s.lastBase && len(brought.amendments) == 0
		switch {
		case changes.loggedOut:
			// The browser's login may have begun after this page did, so the page has not ended it.
			s.registry.end(cookie.Login{ID: brought.id}, "")
		case lastAnswerWasLost:
			changes = s.lastSaved.then(changes)
		case brought.id != s.id && s.contradicts(brought.data):
			return nil, s.cannotSave(errOtherLogin)
		}
	}
	cookies, err := s.registry.write(request, &brought, changes, s.idOrNew())
	if err != nil {
		return nil, s.cannotSave(err)
	}
	s.unsaved = changeSet{}
	s.lastSaved = changes
	s.lastBase = brought.base
	if len(cookies) == 0 {
		s.lastSaved = changeSet{} // there is no answer that could be lost
	}
	if brought.data.Len() > 0 {
		s.id = brought.id
		s.registry.update(s.page, cookie.Login{ID: brought.id, Data: encode(brought.data)})
	}
	return cookies, nil
}

// contradicts reports whether data has another value for a key that the page has
// not changed. What a page did as one user must not be saved as another's.
func (s *saver) contradicts(data *value.Object) bool {
	for key, known := range s.known.All() {
		_, changed := s.unsaved.keys.Get(key)
		other, exists := data.Get(key)
		if exists && !changed && encode(other) != encode(known) {
			return true
		}
	}
	return false
}

func (s *saver) cannotSave(cause error) error {
	return fmt.Errorf("%s: $_SESSION cannot be saved: %w", s.file, cause)
}

func (s *saver) handler(secure bool) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		cookies, err := s.save(&Request{Header: r.Header, Secure: secure, Arrived: time.Now()})
		if err != nil {
			s.registry.config.Log.Error("a page's change is refused", "error", err)
			w.WriteHeader(http.StatusConflict)
			return
		}
		for _, c := range cookies {
			http.SetCookie(w, c)
		}
		w.WriteHeader(http.StatusNoContent)
	}
}

// logOut ends the page's login, if it has one. The page is forgotten first, so that it stays open itself.
func (s *saver) logOut(key string) {
	s.mu.Lock()
	login, admitted := s.registry.forget(s.page)
	s.mu.Unlock()
	if admitted {
		s.registry.end(login, key)
	}
}

func (s *saver) pageEnded() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.registry.forget(s.page)
	s.page = nil
}

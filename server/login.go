package server

import (
	"crypto/rand"
	"fmt"
	"math"
	"net/http"
	"time"

	"github.com/hvml-live/hvml/internal/cookie"
	"github.com/hvml-live/hvml/internal/ejson"
	"github.com/hvml-live/hvml/internal/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

const (
	cookieName = "hvml_session"
	// Sealed and encoded, this much fits the 4,096 bytes that browsers keep.
	maxLoginData = 2900
	noLoginData  = "{}"
	// A browser that is further behind loses nothing: each cookie has all the data.
	maxCookieTickets = 64
)

// A login is one page's $_SESSION.
type login struct {
	data    *value.Object // nil until the program reads it
	id      cookie.ID     // zero while there is no data
	stored  string        // what the browser's cookie has
	tickets []func()      // revoke those of the latest cookies
}

// loginData returns $_SESSION.
func (v *visit) loginData() *value.Object {
	l := &v.login
	if l.data != nil {
		return l.data
	}
	l.data, l.stored = value.NewObject(0), noLoginData
	for _, c := range v.request.cookiesNamed(cookieName) {
		opened, ok := v.server.logins.sealer.Open(c.Value, time.Now())
		if !ok {
			continue
		}
		parsed, _ := syntax.ParseData(opened.Data)
		if data, ok := parsed.(*value.Object); ok && v.server.logins.admit(v, opened) {
			l.data, l.id, l.stored = data, opened.ID, opened.Data
			break
		}
	}
	return l.data
}

// changedCookie returns the cookie to set, or nil if the browser's is current.
func (v *visit) changedCookie() (*http.Cookie, error) {
	l, s := &v.login, v.server
	if l.data == nil {
		return nil, nil
	}
	if _, err := value.Size(l.data, math.MaxInt32); err != nil {
		return nil, fmt.Errorf("$_SESSION cannot be saved: %w", err)
	}
	text, fits := ejson.Format{Typed: true}.AppendAtMost(nil, l.data, maxLoginData)
	if !fits {
		return nil, fmt.Errorf("%s: $_SESSION has more than the %d bytes that fit in a cookie", v.request.file, maxLoginData)
	} else if string(text) == l.stored {
		return nil, nil
	}
	c := &http.Cookie{Name: cookieName, Path: s.options.BasePath + "/", HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: v.request.secure, MaxAge: -1}
	if l.stored = string(text); l.stored == noLoginData {
		s.logins.forget(v)
		l.id = cookie.ID{}
		return c, nil
	}
	if l.id == (cookie.ID{}) {
		rand.Read(l.id[:])
	}
	life := s.options.Limits.LoginLife
	sealed := cookie.Login{ID: l.id, Expires: time.Now().Add(life), Data: l.stored}
	if !s.logins.admit(v, sealed) {
		return nil, nil // another page has just logged out
	}
	s.logins.warnIfForgetful()
	c.Value, c.MaxAge = s.logins.sealer.Seal(sealed), int(max(life.Seconds(), 1))
	return c, nil
}

// Settle saves what a live page has changed. A socket cannot set a cookie, and
// the page's scripts must not see it, so the browser fetches it with a ticket.
func (v *visit) Settle() {
	c, err := v.changedCookie()
	if err != nil {
		v.server.log.Error("ending a page", "error", err)
		v.watched.fail(err)
		v.login.data = nil
		v.session.Close()
	} else if c != nil {
		path, revoke := v.server.tickets.issue(func(w http.ResponseWriter, _ *http.Request) {
			http.SetCookie(w, c)
			w.WriteHeader(http.StatusNoContent)
		})
		if v.login.tickets = append(v.login.tickets, revoke); len(v.login.tickets) > maxCookieTickets {
			v.login.tickets[0]()
			v.login.tickets = v.login.tickets[1:]
		}
		v.use(0, 0, "cookie", value.String(v.server.options.BasePath+path))
	}
}

func (v *visit) LogOut(key string) {
	data := v.loginData()
	v.server.logins.end(v, key)
	data.Clear()
	v.login.id = cookie.ID{}
	if v.login.stored != noLoginData {
		v.login.stored = "" // even the same data is a new login
	}
}

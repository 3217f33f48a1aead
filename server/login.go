package server

import (
	"net/http"

	"github.com/hvml-live/hvml/internal/web/login"
	"github.com/hvml-live/hvml/interp/value"
)

// maxCookieTickets bounds the tickets that wait for one page. A browser that is
// further behind loses nothing, because any ticket saves all that is unsaved.
const maxCookieTickets = 64

func (s *Server) prepareLogins() error {
	dir, err := s.ownFolder("")
	if err != nil {
		return err
	}
	s.logins, err = login.NewRegistry(login.Config{
		Secret:     s.options.Secret,
		Dir:        dir,
		Life:       s.options.Limits.LoginLife,
		CookiePath: s.options.BasePath + "/",
		Cluster:    s.options.Cluster,
		Log:        s.log,
	})
	return err
}

// openLogin returns the page's $_SESSION. The cookie is opened only if a program asks for it.
func (v *visit) openLogin() *login.Copy {
	if v.login == nil {
		v.login = v.server.logins.Open(v.session, v.request.file, v.request.forLogin())
	}
	return v.login
}

func (r *request) forLogin() *login.Request {
	return &login.Request{Header: r.header, Secure: r.secure, Arrived: r.arrived}
}

// collectLoginChanges reports whether the program has done something to $_SESSION that must be saved.
func (v *visit) collectLoginChanges() (changed bool, err error) {
	if v.login == nil || v.loginRefused {
		return false, nil
	}
	return v.login.CollectChanges()
}

// firstCookies returns the cookies that go with the first paint.
func (v *visit) firstCookies() ([]*http.Cookie, error) {
	changed, err := v.collectLoginChanges()
	if !changed {
		return nil, err
	}
	return v.login.Save(v.request.forLogin())
}

// Settle implements live.Owner: it saves what a live page has changed in $_SESSION.
//
// A socket cannot set a cookie, and the page's scripts must not see it, so the
// browser is sent a ticket to fetch it with. That request also brings the cookie
// as other pages have left it, and the changes are made to that one.
func (v *visit) Settle() {
	changed, err := v.collectLoginChanges()
	if err != nil {
		v.server.log.Error("ending a page", "error", err)
		v.watched.fail(err)
		v.loginRefused = true
		v.session.Close()
		return
	}
	if !changed {
		return
	}
	path, revoke := v.server.tickets.issue(v.login.SaveHandler(v.request.secure))
	v.cookieTickets.add(revoke, maxCookieTickets)
	v.use(0, 0, "cookie", value.String(v.server.options.BasePath+path))
}

// LogOut implements page.Visit.
func (v *visit) LogOut(key string) { v.openLogin().LogOut(key) }

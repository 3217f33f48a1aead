package server

import (
	"errors"
	"math"
	"net/http"

	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/web/cookie"
	"github.com/hvml-live/hvml/interp/value"
)

// A browser that is further behind loses nothing: any ticket saves all that is unsaved.
const maxCookieTickets = 64

// A login is one page's $_SESSION.
type login struct {
	data      *value.Object // nil until the program reads it
	saver     *loginSaver   // likewise
	noted     string        // the data when its changes were last given to the saver
	writes    writeTracker  // since then
	loggedOut bool          // since then
	refused   bool          // the data cannot be saved, and the page is ending
	tickets   []func()      // revoke those of the latest cookies
}

// loginData returns $_SESSION.
func (v *visit) loginData() *value.Object {
	l, logins := &v.login, v.server.logins
	if l.data != nil {
		return l.data
	}
	l.data, l.noted = value.NewObject(0), noLoginData
	l.saver = &loginSaver{logins: logins, file: v.request.file, page: v}
	b := logins.read(&v.request)
	if text := loginText(b.data); b.base != "" && logins.admit(v, cookie.Login{ID: b.id, Data: text}) {
		l.data, l.noted = b.data, text
		l.saver.id = b.id
	}
	l.writes.restart(l.data)
	return l.data
}

// noteChanges gives the saver what the program has done to $_SESSION, and
// reports whether there is anything to save.
func (l *login) noteChanges() (changed bool, err error) {
	if l.data == nil || l.refused {
		return false, nil
	}
	if _, err := value.Size(l.data, math.MaxInt32); err != nil {
		return false, l.saver.cannotSave(err)
	}
	// With its amendments, a login that is only read may be larger than a cookie.
	text, fits := ejson.Format{Typed: true}.AppendAtMost(nil, l.data, max(maxLoginData, len(l.noted)))
	if !fits {
		return false, l.saver.cannotSave(errLoginTooLarge)
	}
	if string(text) == l.noted && len(l.writes.written) == 0 && !l.loggedOut {
		return false, nil
	}
	before, errBefore := parseLoginData(l.noted)
	after, errAfter := parseLoginData(string(text))
	if err := errors.Join(errBefore, errAfter); err != nil {
		return false, l.saver.cannotSave(err)
	}
	changes := loginChanges{loggedOut: l.loggedOut, keys: changedKeys(before, after, l.writes.written)}
	l.writes.restart(l.data)
	l.noted, l.loggedOut = string(text), false
	return l.saver.add(changes, after), nil
}

// firstCookies returns the cookies that go with the first paint.
func (v *visit) firstCookies() ([]*http.Cookie, error) {
	if changed, err := v.login.noteChanges(); !changed {
		return nil, err
	}
	return v.login.saver.save(&v.request)
}

// Settle saves what a live page has changed. A socket cannot set a cookie, and
// the page's scripts must not see it, so the browser fetches it with a ticket.
// That request also brings the cookie as other pages have left it.
func (v *visit) Settle() {
	l := &v.login
	changed, err := l.noteChanges()
	if err != nil {
		v.server.log.Error("ending a page", "error", err)
		v.watched.fail(err)
		l.refused = true
		v.session.Close()
	} else if changed {
		path, revoke := v.server.tickets.issue(l.saver.ticket(v.request.secure))
		l.tickets = append(l.tickets, revoke)
		if len(l.tickets) > maxCookieTickets {
			l.tickets[0]()
			l.tickets = l.tickets[1:]
		}
		v.use(0, 0, "cookie", value.String(v.server.options.BasePath+path))
	}
}

func (v *visit) LogOut(key string) {
	v.loginData().Clear()
	v.login.writes.restart(v.login.data) // the log-out stands for those removals
	v.server.logins.end(v, key)
	v.login.noted, v.login.loggedOut = noLoginData, true
}

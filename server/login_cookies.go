package server

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/web/cookie"
	"github.com/hvml-live/hvml/interp/value"
)

// A login is kept in one cookie, which each change replaces. But two requests
// that are under way at once have both brought the old cookie, and the second
// to answer would overwrite the first's change. That one therefore sets an
// amendment: a cookie of its own with only its changes. Reading applies the
// amendments, and the next change folds them in and deletes them.
//
// The server could merge the two in its memory, but then whoever had a copy of
// an old cookie could get what was added to it since, such as a user.
const (
	cookieName      = "hvml_session"
	amendmentPrefix = cookieName + "-"
	// Sealed and encoded, this much fits the 4,096 bytes that browsers keep.
	maxLoginData = 2900
	noLoginData  = "{}"
)

var errLoginTooLarge = fmt.Errorf("it has more than the %d bytes that fit in a cookie", maxLoginData)

func isLoginCookie(name string) bool {
	return name == cookieName || strings.HasPrefix(name, amendmentPrefix)
}

// A browserLogin is what the login's cookies in one request hold.
type browserLogin struct {
	id   cookie.ID // zero if there is no login
	data *value.Object

	base           string   // the sealed cookie that the amendments amend, or else the first of them
	amendments     []string // the names of all that came, even of those that did not open
	amendmentBytes int
	lastOrder      value.LongInt
}

// An amendment is sealed as the array [order, keys], which cannot pass for a login's object.
type amendment struct {
	sealed string
	id     cookie.ID
	order  value.LongInt
	keys   *value.Object // as in loginChanges
}

// read opens the cookies that a request has brought.
func (l *logins) read(r *request) browserLogin {
	b := browserLogin{data: value.NewObject(0)}
	var amendments []amendment
	for _, c := range r.allCookies() {
		switch {
		case c.Name == cookieName && b.base == "":
			opened, ok := l.open(c.Value)
			if data, err := parseLoginData(opened.Data); ok && err == nil {
				b.id, b.data, b.base = opened.ID, data, c.Value
			}
		case strings.HasPrefix(c.Name, amendmentPrefix):
			b.amendments = append(b.amendments, c.Name)
			b.amendmentBytes += len(c.Name) + len(c.Value)
			if a, ok := l.openAmendment(c.Value); ok {
				amendments = append(amendments, a)
			}
		}
	}
	slices.SortFunc(amendments, func(x, y amendment) int { return cmp.Compare(x.order, y.order) })
	for _, a := range amendments {
		if b.base == "" { // the other request removed the last key, and the cookie with it
			b.id, b.base = a.id, a.sealed
		}
		if a.id == b.id {
			loginChanges{keys: a.keys}.applyTo(b.data)
			b.lastOrder = a.order
		}
	}
	return b
}

func (l *logins) open(sealed string) (cookie.Login, bool) {
	opened, ok := l.sealer.Open(sealed, time.Now())
	return opened, ok && !l.hasEnded(opened.ID)
}

func (l *logins) openAmendment(sealed string) (amendment, bool) {
	opened, ok := l.open(sealed)
	if !ok {
		return amendment{}, false
	}
	parsed, _ := syntax.ParseData(opened.Data)
	pair, ok := parsed.(*value.Array)
	if !ok || pair.Len() != 2 {
		return amendment{}, false
	}
	order, _ := pair.At(0).(value.LongInt)
	keys, ok := pair.At(1).(*value.Object)
	return amendment{sealed: sealed, id: opened.ID, order: order, keys: keys}, ok
}

// write makes changes to b, which came with r, and returns the cookies that
// save them in the browser. If b is no login yet, it gets newID.
func (l *logins) write(r *request, b *browserLogin, changes loginChanges, newID cookie.ID) ([]*http.Cookie, error) {
	brought := loginText(b.data)
	changes.applyTo(b.data)
	text := loginText(b.data)
	if text == brought && !changes.loggedOut {
		return l.reassert(r, b, changes), nil
	}
	if len(text) > maxLoginData {
		return nil, errLoginTooLarge
	}
	if changes.loggedOut || b.base == "" {
		b.id = newID
	} else {
		amending := l.sealAmendment(r, b, rand.Text()[:10], changes)
		if l.mustAmend(b, r.arrived, len(amending.Name)+len(amending.Value)) {
			return []*http.Cookie{amending}, nil
		}
	}
	cookies := []*http.Cookie{l.deletion(r, cookieName)}
	if text != noLoginData {
		l.warnIfForgetful()
		cookies[0] = l.seal(r, cookieName, b.id, text)
	}
	for _, name := range b.amendments {
		cookies = append(cookies, l.deletion(r, name))
	}
	return cookies, nil
}

// reassert saves changes that leave the request's own cookies as they are. That
// takes no cookie, unless an overlapping request has replaced them and may have
// given the same keys other values.
//
// A page may write the same value on every request. The amendment is therefore
// named after its keys, so that the browser keeps one however many are sent.
func (l *logins) reassert(r *request, b *browserLogin, changes loginChanges) []*http.Cookie {
	if b.base == "" {
		return nil
	}
	keys := slices.Sorted(slices.Values(changes.keys.Keys()))
	suffix := fingerprint(fmt.Sprintf("%x %q", b.id, keys))[:10]
	amending := l.sealAmendment(r, b, suffix, changes)
	if !l.replaced.mayReassert(b, r.arrived, amending) {
		return nil
	}
	return []*http.Cookie{amending}
}

func (l *logins) sealAmendment(r *request, b *browserLogin, suffix string, changes loginChanges) *http.Cookie {
	order := max(value.LongInt(time.Now().UnixNano()), b.lastOrder+1)
	return l.seal(r, amendmentPrefix+suffix, b.id, loginText(value.NewArray(order, changes.keys)))
}

func (l *logins) seal(r *request, name string, id cookie.ID, data string) *http.Cookie {
	c := l.deletion(r, name)
	c.Value = l.sealer.Seal(cookie.Login{ID: id, Expires: time.Now().Add(l.life), Data: data})
	c.MaxAge = int(max(l.life.Seconds(), 1))
	return c
}

// deletion returns the cookie that deletes one of the login's.
func (l *logins) deletion(r *request, name string) *http.Cookie {
	return &http.Cookie{
		Name: name, Path: l.cookiePath, MaxAge: -1,
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: r.secure,
	}
}

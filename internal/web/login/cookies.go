package login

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
	maxData = 2900
	// noData is an empty $_SESSION, encoded.
	noData = "{}"
)

var errTooLarge = fmt.Errorf("it has more than the %d bytes that fit in a cookie", maxData)

// IsCookie reports whether a cookie of that name belongs to the login.
func IsCookie(name string) bool {
	return name == cookieName || strings.HasPrefix(name, amendmentPrefix)
}

// A browserLogin is what the login's cookies in one request hold.
type browserLogin struct {
	id   cookie.ID     // zero if there is no login
	data *value.Object // with the amendments applied
	// base is the sealed main cookie or, if there is none, the first amendment.
	base string

	amendments     []string      // the names of all that came, even of those that did not open
	amendmentBytes int           // their size in the request's header
	lastOrder      value.LongInt // of the last one that was applied
}

func (b *browserLogin) exists() bool { return b.base != "" }

// An amendment is sealed as the array [order, keys]. A login's data is an
// object, so a visitor cannot pass one off as the other.
type amendment struct {
	sealed string
	id     cookie.ID     // of the login that it amends
	order  value.LongInt // amendments are applied from the lowest up
	keys   *value.Object // as in changeSet
}

// read opens the cookies that a request has brought.
func (r *Registry) read(request *Request) browserLogin {
	b := browserLogin{data: value.NewObject(0)}
	var amendments []amendment
	for _, c := range (&http.Request{Header: request.Header}).Cookies() {
		switch {
		case c.Name == cookieName && !b.exists():
			opened, ok := r.open(c.Value)
			data, err := decode(opened.Data)
			if ok && err == nil {
				b.id = opened.ID
				b.data = data
				b.base = c.Value
			}
		case strings.HasPrefix(c.Name, amendmentPrefix):
			b.amendments = append(b.amendments, c.Name)
			b.amendmentBytes += len(c.Name) + len(c.Value)
			if a, ok := r.openAmendment(c.Value); ok {
				amendments = append(amendments, a)
			}
		}
	}
	slices.SortFunc(amendments, func(x, y amendment) int { return cmp.Compare(x.order, y.order) })
	for _, a := range amendments {
		if !b.exists() { // the other request removed the last key, and the cookie with it
			b.id = a.id
			b.base = a.sealed
		}
		if a.id == b.id {
			changeSet{keys: a.keys}.applyTo(b.data)
			b.lastOrder = a.order
		}
	}
	return b
}

// open reports false for a cookie that is not valid, or whose login has ended.
func (r *Registry) open(sealed string) (cookie.Login, bool) {
	opened, ok := r.sealer.Open(sealed, time.Now())
	return opened, ok && !r.hasEnded(opened.ID)
}

func (r *Registry) openAmendment(sealed string) (amendment, bool) {
	opened, ok := r.open(sealed)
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

// write makes changes to b, which came with the request, and returns the cookies
// that save them in the browser. If b is no login yet, it gets newID.
func (r *Registry) write(
	request *Request, b *browserLogin, changes changeSet, newID cookie.ID,
) ([]*http.Cookie, error) {
	brought := encode(b.data)
	changes.applyTo(b.data)
	text := encode(b.data)
	if text == brought && !changes.loggedOut {
		return r.reassert(request, b, changes), nil
	}
	if len(text) > maxData {
		return nil, errTooLarge
	}
	if changes.loggedOut || !b.exists() {
		b.id = newID
	} else {
		amending := r.sealAmendment(request, b, rand.Text()[:10], changes)
		if r.mustAmend(b, request.Arrived, amending) {
			return []*http.Cookie{amending}, nil
		}
	}
	cookies := []*http.Cookie{r.deletion(request, cookieName)}
	if text != noData {
		r.warnIfTemporary()
		cookies[0] = r.seal(request, cookieName, b.id, text)
	}
	for _, name := range b.amendments {
		cookies = append(cookies, r.deletion(request, name))
	}
	return cookies, nil
}

// reassert saves changes that leave the request's own cookies as they are. That
// takes no cookie, unless an overlapping request has replaced them and may have
// given the same keys other values.
//
// A page may write the same value on every request. The amendment is therefore
// named after its keys, so that the browser keeps one however many are sent.
func (r *Registry) reassert(request *Request, b *browserLogin, changes changeSet) []*http.Cookie {
	if !b.exists() {
		return nil
	}
	keys := slices.Sorted(slices.Values(changes.keys.Keys()))
	suffix := fingerprint(fmt.Sprintf("%x %q", b.id, keys))[:10]
	amending := r.sealAmendment(request, b, suffix, changes)
	if !r.replaced.mayReassert(b, request.Arrived, amending) {
		return nil
	}
	return []*http.Cookie{amending}
}

func (r *Registry) sealAmendment(request *Request, b *browserLogin, suffix string, changes changeSet) *http.Cookie {
	order := max(value.LongInt(time.Now().UnixNano()), b.lastOrder+1)
	return r.seal(request, amendmentPrefix+suffix, b.id, encode(value.NewArray(order, changes.keys)))
}

// seal returns the cookie that stores data under a name.
func (r *Registry) seal(request *Request, name string, id cookie.ID, data string) *http.Cookie {
	c := r.deletion(request, name)
	c.Value = r.sealer.Seal(cookie.Login{ID: id, Expires: time.Now().Add(r.config.Life), Data: data})
	c.MaxAge = int(max(r.config.Life.Seconds(), 1))
	return c
}

// deletion returns the cookie that deletes one of the login's.
func (r *Registry) deletion(request *Request, name string) *http.Cookie {
	return &http.Cookie{
		Name:     name,
		Path:     r.config.CookiePath,
		MaxAge:   -1,
		HttpOnly: true,
		SameSite: http.SameSiteLaxMode,
		Secure:   request.Secure,
	}
}

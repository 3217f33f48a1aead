package login

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"time"
)

const (
	// A response may take this long to reach the browser, which until then sends the old cookie.
	cookieTransit = 10 * time.Second
	// Proxies refuse a Cookie header of more than 8 KiB, and the login's own takes up to half.
	maxAmendmentBytes = 3 << 10
)

// replacedCookies remembers which cookies have lately been answered with a newer
// one, which is how overlapping requests are recognized. It holds nothing of
// their data.
//
// Entries go into newer. When that is old or full it takes the place of older,
// so entries expire without a timer or a scan.
type replacedCookies struct {
	mu           sync.Mutex
	newer, older map[string]*replacement // by fingerprint
	since        time.Time               // when newer was begun
}

// A replacement is the answer that replaced one cookie, and the amendments that have followed it.
type replacement struct {
	at             time.Time
	amendmentBytes int
	reasserted     []string // the names of the amendments that may be set again
}

func fingerprint(sealed string) string { return fmt.Sprintf("%.12x", sha256.Sum256([]byte(sealed))) }

// add notes that a cookie is replaced now. The caller holds the lock.
func (c *replacedCookies) add(fingerprint string) {
	const (
		period = 10 * time.Minute
		most   = 50_000
	)
	if time.Since(c.since) > period || len(c.newer) >= most {
		c.older = c.newer
		c.newer = map[string]*replacement{}
		c.since = time.Now()
	}
	c.newer[fingerprint] = &replacement{at: time.Now()}
}

// overlapping returns the replacement of a cookie that a request could not have
// known of when it arrived, or nil. The caller holds the lock.
func (c *replacedCookies) overlapping(fingerprint string, arrived time.Time) *replacement {
	other := c.newer[fingerprint]
	if other == nil {
		other = c.older[fingerprint]
	}
	if other == nil || !arrived.Before(other.at.Add(cookieTransit)) {
		return nil
	}
	return other
}

// reserve takes room for an amendment, and reports whether there was any.
func (r *replacement) reserve(b *browserLogin, amendment *http.Cookie) bool {
	size := len(amendment.Name) + len(amendment.Value)
	if max(r.amendmentBytes, b.amendmentBytes)+size > maxAmendmentBytes {
		return false
	}
	r.amendmentBytes += size
	return true
}

// mayReassert reports whether another request has replaced b's cookie while this
// one was under way, and there is room for the amendment. One that takes the
// place of another of its name needs no more room.
func (c *replacedCookies) mayReassert(b *browserLogin, arrived time.Time, amendment *http.Cookie) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	other := c.overlapping(fingerprint(b.base), arrived)
	if other == nil {
		return false
	}
	if slices.Contains(other.reasserted, amendment.Name) {
		return true
	}
	if !other.reserve(b, amendment) {
		return false
	}
	other.reasserted = append(other.reasserted, amendment.Name)
	return true
}

// mustAmend reports whether another request has replaced b's cookie while this
// one was under way, and there is room for the amendment. If not, the caller is
// to replace the cookie.
func (r *Registry) mustAmend(b *browserLogin, arrived time.Time, amendment *http.Cookie) bool {
	replaced := &r.replaced
	key := fingerprint(b.base)
	replaced.mu.Lock()
	other := replaced.overlapping(key, arrived)
	if other == nil {
		replaced.add(key)
		replaced.mu.Unlock()
		r.announce(announcement{Replaced: key})
		return false
	}
	fits := other.reserve(b, amendment)
	replaced.mu.Unlock()
	if !fits {
		r.config.Log.Warn("too much of $_SESSION was changed at once, and the last request's copy wins")
	}
	return fits
}

// noteReplaced takes another node's word that it has replaced a cookie.
func (c *replacedCookies) noteReplaced(fingerprint string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.newer[fingerprint] == nil {
		c.add(fingerprint)
	}
}

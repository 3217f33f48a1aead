package server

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

// replacedCookies remembers which cookies have lately been answered with a
// newer one. It holds nothing of their data.
type replacedCookies struct {
	mu sync.Mutex
	// Each is kept for one to two periods, unless there are very many.
	newer, older map[string]*replacement // by fingerprint
	since        time.Time               // when newer was begun
}

type replacement struct {
	at             time.Time
	amendmentBytes int      // of those that were set since
	reasserted     []string // the names of those among them that may be set again
}

func fingerprint(sealed string) string { return fmt.Sprintf("%.12x", sha256.Sum256([]byte(sealed))) }

// add notes that a cookie is replaced now. The caller holds the lock.
func (c *replacedCookies) add(fingerprint string) {
	const period, most = 10 * time.Minute, 50_000
	if time.Since(c.since) > period || len(c.newer) >= most {
		c.older, c.newer = c.newer, map[string]*replacement{}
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

// reserve takes room for an amendment of that size, and reports whether there was any.
func (r *replacement) reserve(b *browserLogin, size int) bool {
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
	if !other.reserve(b, len(amendment.Name)+len(amendment.Value)) {
		return false
	}
	other.reasserted = append(other.reasserted, amendment.Name)
	return true
}

// mustAmend reports whether another request has replaced b's cookie while this
// one was under way, and there is room for an amendment of that size. If not,
// it notes that this request replaces the cookie.
func (l *logins) mustAmend(b *browserLogin, arrived time.Time, size int) bool {
	c, key := &l.replaced, fingerprint(b.base)
	c.mu.Lock()
	other := c.overlapping(key, arrived)
	overlaps := other != nil
	if overlaps && other.reserve(b, size) {
		c.mu.Unlock()
		return true
	}
	if !overlaps {
		c.add(key)
	}
	c.mu.Unlock()
	if overlaps {
		l.log.Warn("too much of $_SESSION was changed at once, and the last request's copy wins")
	} else {
		l.announce(loginNews{Replaced: key})
	}
	return false
}

// noteReplaced takes another node's word that it has replaced a cookie.
func (c *replacedCookies) noteReplaced(fingerprint string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.newer[fingerprint] == nil {
		c.add(fingerprint)
	}
}

package server

import (
	"crypto/rand"
	"net/http"
	"path"
	"sync"
	"time"
)

const ticketPath = "/_hvml/ticket/"

// tickets let a live page do over HTTP what its socket cannot: fetch a cookie, or
// upload files. A ticket is a secret URL that the server sends over the socket.
type tickets struct {
	open  sync.Map // of http.HandlerFunc, by id
	query string   // names this node, in a cluster
}

// issue returns a path within the site that calls serve. It works once, and not for long.
func (t *tickets) issue(serve http.HandlerFunc) (path string, revoke func()) {
	const life = 5 * time.Minute
	id := rand.Text()
	t.open.Store(id, serve)
	expiry := time.AfterFunc(life, func() { t.open.Delete(id) })
	return ticketPath + id + t.query, func() {
		expiry.Stop()
		t.open.Delete(id)
	}
}

func (t *tickets) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if serve, ok := t.open.LoadAndDelete(path.Base(r.URL.Path)); ok {
		serve.(http.HandlerFunc)(w, r)
	} else {
		http.Error(w, "The page has waited too long. Please try again.", http.StatusGone)
	}
}

// A ticketQueue holds the functions that revoke one page's tickets, oldest first.
type ticketQueue []func()

// add revokes the oldest ticket if there would be more than limit.
func (q *ticketQueue) add(revoke func(), limit int) {
	*q = append(*q, revoke)
	if len(*q) > limit {
		(*q)[0]()
		*q = (*q)[1:]
	}
}

func (q *ticketQueue) revokeAll() {
	for _, revoke := range *q {
		revoke()
	}
}

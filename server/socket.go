package server

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
)

const socketPath = "/_hvml/socket"

func (s *Server) serveSocket(w http.ResponseWriter, r *http.Request) {
	if origin := r.Header.Get("Origin"); !s.allowsOrigin(origin, r.Host) {
		s.log.Warn("refusing a socket from another origin; if it is this site's, set --origin", "origin", origin, "host", r.Host)
		http.Error(w, "This origin may not connect.", http.StatusForbidden)
		return
	}
	s.sessions.Serve(w, r)
}

// allowsOrigin lets a client without an Origin pass: it is no browser, and it
// still needs a token.
func (s *Server) allowsOrigin(origin, host string) bool {
	if u, err := url.Parse(origin); origin == "" || err == nil && strings.EqualFold(u.Host, host) {
		return true
	}
	return slices.ContainsFunc(s.options.Origins, func(allowed string) bool {
		return strings.EqualFold(strings.TrimSuffix(allowed, "/"), origin)
	})
}

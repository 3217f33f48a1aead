package server

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
)

const socketPath = "/_hvml/socket"

func (s *Server) prepareOrigins() error {
	s.crossSite = http.NewCrossOriginProtection()
	for _, origin := range s.options.Origins {
		if err := s.crossSite.AddTrustedOrigin(strings.TrimSuffix(origin, "/")); err != nil {
			return err
		}
	}
	return nil
}

// refuseCrossSite is middleware that keeps another site's forms from posting here.
func (s *Server) refuseCrossSite(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if s.crossSite.Check(r) == nil {
			next.ServeHTTP(w, r)
			return
		}
		s.warnOfOrigin("request", r)
		refuse(w, r, http.StatusForbidden, "Another site may not send this request.")
	})
}

func (s *Server) serveSocket(w http.ResponseWriter, r *http.Request) {
	if s.admitsSocket(w, r) {
		s.sessions.Serve(w, r)
	}
}

// admitsSocket checks the origin of a WebSocket's request, and answers it if that is refused.
func (s *Server) admitsSocket(w http.ResponseWriter, r *http.Request) bool {
	if !s.allowsOrigin(r.Header.Get("Origin"), r.Host) {
		s.warnOfOrigin("socket", r)
		http.Error(w, "This origin may not connect.", http.StatusForbidden)
		return false
	}
	return true
}

func (s *Server) warnOfOrigin(refused string, r *http.Request) {
	s.originWarning.Do(func() {
		s.log.Warn("refusing a "+refused+" from another origin; if it is this site's, set --origin",
			"origin", r.Header.Get("Origin"), "host", r.Host)
	})
}

// allowsOrigin reports whether a page from origin may open a socket to host. A client
// without an Origin may: it is no browser, and it still needs a session's token.
func (s *Server) allowsOrigin(origin, host string) bool {
	if origin == "" {
		return true
	}
	if u, err := url.Parse(origin); err == nil && strings.EqualFold(u.Host, host) {
		return true
	}
	return slices.ContainsFunc(s.options.Origins, func(allowed string) bool {
		return strings.EqualFold(strings.TrimSuffix(allowed, "/"), origin)
	})
}

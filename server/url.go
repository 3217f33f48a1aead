package server

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/go-chi/chi/v5"
)

// pathOf returns a request's path within the site.
func pathOf(r *http.Request) string { return chi.RouteContext(r.Context()).RoutePath }

// escapedPathOf returns a request's path within the site, encoded in Go's usual
// way, except that a slash which was sent as %2F stays so.
func escapedPathOf(r *http.Request) string {
	within := pathOf(r)
	if sent, err := url.PathUnescape(r.URL.RawPath); err != nil || sent != r.URL.Path {
		return escapePath(within) // there is no RawPath, or middleware has rewritten Path alone
	}
	var escaped strings.Builder
	baseLeft := len(r.URL.Path) - len(within) // decoded bytes of the base path that are still to be skipped
	for segment := range strings.SplitSeq(strings.TrimPrefix(r.URL.RawPath, "/"), "/") {
		name, _ := url.PathUnescape(segment)
		if baseLeft > 0 {
			baseLeft -= len("/" + name)
			continue
		}
		escaped.WriteString("/" + strings.ReplaceAll(escapePath(name), "/", "%2F"))
	}
	if baseLeft < 0 || escaped.Len() == 0 { // an encoded slash ends the base path, or nothing follows it
		return escapePath(within)
	}
	return escaped.String()
}

func escapePath(text string) string { return (&url.URL{Path: text}).EscapedPath() }

// address returns the URL of an escaped path within the site, with the request's query.
func (s *Server) address(r *http.Request, within string) *url.URL {
	base := s.options.BasePath
	decoded, _ := url.PathUnescape(within)
	return &url.URL{Path: base + decoded, RawPath: escapePath(base) + within, RawQuery: r.URL.RawQuery}
}

// redirect sends the browser to an escaped path within the site, keeping the query.
func (s *Server) redirect(w http.ResponseWriter, r *http.Request, within string) {
	http.Redirect(w, r, s.address(r, within).String(), http.StatusPermanentRedirect)
}

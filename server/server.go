// Package server serves a site of HVML programs to browsers, as an [http.Handler].
//
// "/" is index.hvml, "/a/b" is a/b.hvml or a/b/index.hvml, and items/[id].hvml
// puts id into $REQ. Other files are served if they have a web media type.
// Nothing under a name that starts with "_" or "." is ever served.
package server

import (
	"context"
	"io/fs"
	"log/slog"
	"net/http"
	"strings"

	"github.com/go-chi/chi/v5"

	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/live"
)

// Server serves one site. Close it after its [http.Server] has shut down, which
// does not wait for WebSockets.
type Server struct {
	options  Options
	site     fs.FS
	log      *slog.Logger
	engine   *interp.Engine
	sessions *live.Registry
	programs programCache
	script   *script
	router   chi.Router
}

// New returns a server for the programs and files in site. For a folder, pass
// the FS of an [os.Root], which symbolic links cannot lead out of.
func New(site fs.FS, options Options) (*Server, error) {
	options, err := options.checked()
	if err != nil {
		return nil, err
	}
	if options.Interp.Permissions.SiteDir == "" {
		options.Interp.Permissions.Site = site
	}
	s := &Server{options: options, site: site, log: options.Interp.Log, script: newScript()}
	if s.engine, err = interp.New(options.Interp); err != nil {
		return nil, err
	}
	limits, base := options.Limits, options.BasePath
	s.sessions = live.NewRegistry(live.Config{
		Engine: s.engine, Log: s.log, BasePath: base, ScriptURL: base + s.script.path, SocketURL: base + socketPath,
		MaxSessions: limits.Sessions, MaxUnattached: limits.Unattached, MaxEvent: limits.Event, EventRate: limits.EventRate,
		MaxBacklog: limits.Backlog, AttachTimeout: limits.AttachTimeout, ResumeTimeout: limits.ResumeTimeout, Heartbeat: limits.Heartbeat,
	})
	s.router = chi.NewRouter()
	s.router.Get(socketPath, s.serveSocket)
	s.router.Handle(scriptPattern, s.script)
	s.router.Handle(assetsPath+"*", http.HandlerFunc(s.serveAsset))
	s.router.NotFound(s.serveSite)
	return s, nil
}

// ServeHTTP takes a path with or without the base path, so it does not matter
// whether a proxy or an outer router strips it.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	path := r.URL.Path
	if rest, ok := strings.CutPrefix(path, s.options.BasePath); ok && (rest == "" || rest[0] == '/') {
		path = rest
	}
	if path == "" && s.options.BasePath != "" {
		s.redirect(w, r, "/")
		return
	}
	// A new context keeps an outer chi router's progress from applying here.
	route := chi.NewRouteContext()
	route.RoutePath = "/" + strings.TrimPrefix(path, "/")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	s.router.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), chi.RouteCtxKey, route)))
}

// pathOf returns a request's path within the site.
func pathOf(r *http.Request) string { return chi.RouteContext(r.Context()).RoutePath }

// Sessions returns the number of pages whose programs are running.
func (s *Server) Sessions() int { return s.sessions.Len() }

// Close ends every session and waits for it.
func (s *Server) Close() error {
	s.sessions.Close()
	return s.engine.Close()
}

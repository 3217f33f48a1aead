// Package server serves a site of HVML programs to browsers, as an [http.Handler].
//
// "/" is index.hvml, "/a/b" is a/b.hvml or a/b/index.hvml, and items/[id].hvml
// puts id into $REQ. Other files are served if they have a web media type.
// Nothing under a name that starts with "_" or "." is ever served.
package server

import (
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"
	"golang.org/x/time/rate"

	"github.com/hvml-live/hvml/internal/host/logonce"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/page"
	"github.com/hvml-live/hvml/internal/lib/password"
	"github.com/hvml-live/hvml/internal/lib/topics"
	"github.com/hvml-live/hvml/internal/web/form"
	"github.com/hvml-live/hvml/internal/web/hub"
	"github.com/hvml-live/hvml/internal/web/localurl"
	"github.com/hvml-live/hvml/internal/web/login"
	"github.com/hvml-live/hvml/internal/web/memory"
	"github.com/hvml-live/hvml/internal/web/metrics"
	"github.com/hvml-live/hvml/internal/web/pace"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
	"github.com/hvml-live/hvml/live"
)

// Server serves one site. Call Shutdown or Close after its [http.Server] has
// shut down, which does not wait for WebSockets.
type Server struct {
	// New sets every field. Those that change later have locks of their own, so
	// any number of requests may run at once.

	options Options // with the defaults filled in
	site    fs.FS
	log     *slog.Logger
	advice  *logonce.Log // for what the site lacks
	metrics *metrics.Site

	// What a request passes through.
	router      chi.Router
	crossSite   *http.CrossOriginProtection
	safeHeaders []header
	pace        pace.Limit
	memory      memory.Gauge
	bodyLimits  form.Limits
	relay       *relay // nil outside a cluster

	// What is kept of the site's files.
	stats    statCache
	programs programCache
	files    fileCache
	urls     localurl.Mapper

	// The running programs, and what they use.
	engine    *interp.Engine
	sessions  *live.Registry
	runners   runners
	logins    *login.Registry
	tickets   tickets
	pageTable *lib.Table // the methods of $_PAGE
	scripts   scripts
	dev       *devMode // nil unless Options.Dev is set

	// These keep a crowd that is turned away from flooding the log.
	fullWarning, originWarning rate.Sometimes
}

// New returns a server for the programs and files in site, and starts the
// site's _runners. For a folder, pass the FS of an [os.Root], which symbolic
// links cannot lead out of.
func New(site fs.FS, options Options) (*Server, error) {
	options, err := options.checked()
	if err != nil {
		return nil, err
	}
	if options.Interp.Permissions.SiteDir == "" {
		options.Interp.Permissions.Site = site
	}
	s := &Server{
		options:       options,
		site:          site,
		log:           options.Interp.Log,
		advice:        logonce.New(options.Interp.Log),
		safeHeaders:   safeHeaders(),
		memory:        memory.Gauge{Limit: options.Limits.Memory},
		pageTable:     page.Table(),
		fullWarning:   rate.Sometimes{Interval: 10 * time.Second},
		originWarning: rate.Sometimes{First: 5, Interval: 10 * time.Second},
	}
	s.metrics, err = metrics.New(options.Metrics)
	if err != nil {
		return nil, err
	}
	s.pace = pace.Limit{Timeout: options.Limits.RequestTimeout, TimedOut: func() { s.metrics.Hit("request-timeout") }}
	s.engine, err = newEngine(options)
	if err != nil {
		return nil, err
	}
	s.prepareScripts()
	s.prepareLocalURLs()
	s.prepareRelay()
	s.prepareSessions()
	steps := []func() error{s.prepareOrigins, s.prepareUploads, s.prepareLogins, s.prepareDev, s.startRunners}
	for _, step := range steps {
		if err := step(); err != nil {
			return nil, errors.Join(err, s.Close())
		}
	}
	s.prepareRoutes()
	s.relay.start()
	return s, nil
}

// newEngine returns an interpreter with the variables that all pages share.
func newEngine(options Options) (*interp.Engine, error) {
	var messages hub.Hub = &hub.Local{}
	if options.Cluster != nil {
		messages = options.Cluster
	}
	variables := map[string]value.Value{"_HUB": topics.Table(messages), "_PASSWORD": password.Table()}
	maps.Copy(variables, options.Interp.Variables)
	options.Interp.Variables = variables
	return interp.New(options.Interp)
}

func (s *Server) prepareSessions() {
	base := s.options.BasePath
	limits := s.options.Limits
	s.sessions = live.NewRegistry(live.Config{
		Engine:        s.engine,
		Log:           s.log,
		Metrics:       s.metrics,
		URLs:          s.urls,
		ScriptURL:     base + s.scripts.renderer.path,
		EarlyURL:      base + s.scripts.early.path,
		WorkspaceURL:  base + s.scripts.workspace.path,
		PaneURL:       base + s.scripts.pane.path,
		SocketURL:     base + socketPath + s.relay.query(),
		MaxSessions:   limits.Sessions,
		MaxUnattached: limits.Unattached,
		MaxEvent:      limits.Event,
		EventRate:     limits.EventRate,
		MaxBacklog:    limits.Backlog,
		AttachTimeout: limits.AttachTimeout,
		ResumeTimeout: limits.ResumeTimeout,
		Heartbeat:     limits.Heartbeat,
	})
}

// ownFolder makes a folder of the server's under --data. It returns "" if there is no --data.
func (s *Server) ownFolder(name string) (string, error) {
	data := s.options.Interp.Permissions.Data
	if data == "" {
		return "", nil
	}
	dir := filepath.Join(data, ".hvml", name)
	return dir, os.MkdirAll(dir, 0o700)
}

// prepareRoutes lists the server's own paths. Every other path is the site's.
func (s *Server) prepareRoutes() {
	s.router = chi.NewRouter()
	s.router.Use(s.refuseCrossSite)
	s.router.With(s.relay.toOwner).Get(socketPath, s.serveSocket)
	s.routeScripts()
	s.router.With(s.relay.toOwner).Post(ticketPath+"{id}", s.tickets.ServeHTTP)
	s.router.Handle(localurl.AssetsPath+"*", http.HandlerFunc(s.serveAsset))
	if s.dev != nil {
		s.router.Get(devPath, s.dev.serveSocket)
	}
	s.router.NotFound(s.serveSite)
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
	r = r.WithContext(context.WithValue(r.Context(), chi.RouteCtxKey, route))
	s.applyProxyHeaders(r)
	headers := w.Header()
	for _, safe := range s.safeHeaders {
		if headers[safe.name] == nil {
			headers[safe.name] = safe.values
		}
	}
	s.router.ServeHTTP(s.pace.Apply(w, r), r)
}

// safeHeaders returns the security headers that break no ordinary site. They do not
// overwrite what middleware has set, and a program can replace them.
func safeHeaders() []header {
	return []header{
		{"X-Content-Type-Options", []string{"nosniff"}},
		{"X-Frame-Options", []string{"SAMEORIGIN"}},
		{"Referrer-Policy", []string{"strict-origin-when-cross-origin"}},
	}
}

type header struct {
	name   string
	values []string
}

// Sessions returns the number of pages whose programs are running.
func (s *Server) Sessions() int { return s.sessions.Len() }

// Shutdown moves the open pages off, and then closes the server. They go in
// batches, over at most half of the time that ctx allows, each when it has
// finished its running events. A page starts again on whichever server answers
// next, with what was typed into it.
func (s *Server) Shutdown(ctx context.Context) error {
	s.sessions.Drain(ctx)
	return s.Close()
}

// Close ends every session and waits for it.
func (s *Server) Close() error {
	s.dev.close()
	s.relay.close()
	s.sessions.Close()
	s.runners.stopAll()
	return s.engine.Close()
}

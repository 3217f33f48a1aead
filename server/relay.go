package server

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"net/http/httputil"
	"time"

	"github.com/hvml-live/hvml/internal/web/cluster"
	"github.com/hvml-live/hvml/internal/web/pace"
)

// A relay passes a page's socket and tickets on to the node that has its
// session, which their URLs name. It is nil outside a cluster.
type relay struct {
	node     cluster.Node
	log      *slog.Logger
	proxy    httputil.ReverseProxy
	incoming *http.Server
}

func (s *Server) prepareRelay() {
	node := s.options.Cluster
	if node == nil {
		return
	}
	quiet := slog.NewLogLogger(s.log.Handler(), slog.LevelDebug)
	s.relay = &relay{node: node, log: s.log, incoming: &http.Server{Handler: s, ReadHeaderTimeout: time.Minute, ErrorLog: quiet}}
	s.tickets.query = s.relay.query()
	s.relay.proxy = httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) { r.Out.URL.Scheme, r.Out.URL.Host = "http", "node" },
		Transport: &http.Transport{
			DisableKeepAlives: true, ReadBufferSize: 1 << 10, WriteBufferSize: 1 << 10,
			DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) { return ctx.Value(dialled{}).(net.Conn), nil },
		},
		ErrorLog: quiet,
	}
}

// dialled is the context's key for the connection that a request is to use.
type dialled struct{}

// A lenientConn drops what an owner that has hung up does not take. The transport
// would report the failed write in place of the answer; a read still fails.
type lenientConn struct{ net.Conn }

func (c lenientConn) Write(p []byte) (int, error) {
	_, _ = c.Conn.Write(p)
	return len(p), nil
}

// query is what a URL needs in order to reach this node through any other.
func (r *relay) query() string {
	if r == nil {
		return ""
	}
	return "?node=" + r.node.Name()
}

// start must follow the router, which it sends requests to.
func (r *relay) start() {
	if r != nil {
		go func() { _ = r.incoming.Serve(r.node.Listener()) }() // until close
	}
}

func (r *relay) close() {
	if r != nil {
		_ = r.incoming.Close()
	}
}

// toOwner is the middleware.
func (r *relay) toOwner(next http.Handler) http.Handler {
	if r == nil {
		return next
	}
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		owner := request.URL.Query().Get("node")
		if owner == "" || owner == r.node.Name() {
			next.ServeHTTP(w, request)
			return
		}
		conn, err := r.node.Dial(request.Context(), owner)
		switch {
		case errors.Is(err, cluster.ErrGone):
			next.ServeHTTP(w, request) // which knows no such session, so the page starts a new one
		case err != nil:
			r.log.Debug("a request cannot be relayed", "error", err)
			w.Header().Set("Retry-After", "1")
			http.Error(w, "The server that has this page cannot be reached.", http.StatusServiceUnavailable)
		default:
			defer conn.Close()
			clear(w.Header())           // the owner sets its own
			defer pace.Release(request) // the owner may answer before it has read all
			r.proxy.ServeHTTP(w, request.WithContext(context.WithValue(request.Context(), dialled{}, lenientConn{conn})))
		}
	})
}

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

// A relay lets a cluster work behind any load balancer. The URLs of a page's socket
// and tickets name the node that has its session, which is their owner. A node
// that gets such a request for another passes it on, over a connection that the
// cluster provides. Outside a cluster the relay is nil, and its methods do nothing.
type relay struct {
	node     cluster.Node
	log      *slog.Logger
	proxy    httputil.ReverseProxy // passes requests to other nodes
	incoming *http.Server          // serves those that they pass to this one
}

func (s *Server) prepareRelay() {
	node := s.options.Cluster
	if node == nil {
		return
	}
	quiet := slog.NewLogLogger(s.log.Handler(), slog.LevelDebug)
	s.relay = &relay{
		node: node,
		log:  s.log,
		proxy: httputil.ReverseProxy{
			Rewrite: func(r *httputil.ProxyRequest) {
				// The transport needs a URL, though it dials nothing.
				r.Out.URL.Scheme = "http"
				r.Out.URL.Host = "node"
			},
			Transport: &http.Transport{
				DisableKeepAlives: true,
				ReadBufferSize:    1 << 10,
				WriteBufferSize:   1 << 10,
				DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
					return ctx.Value(connKey{}).(net.Conn), nil
				},
			},
			ErrorLog: quiet,
		},
		incoming: &http.Server{Handler: s, ReadHeaderTimeout: time.Minute, ErrorLog: quiet},
	}
	s.tickets.query = s.relay.query()
}

// connKey is the context's key for the connection that a relayed request is to use.
type connKey struct{}

// A lenientConn ignores errors in writing. An owner may answer and hang up before
// it has read the whole body, as when it refuses an upload. The transport would
// then report the failed write in place of that answer.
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

// start begins to take requests from other nodes. The router must be ready by then.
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

// toOwner is middleware that passes a request on if it names another node.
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
			next.ServeHTTP(w, request) // this node knows no such session, so the page starts a new one
		case err != nil:
			r.log.Debug("a request cannot be relayed", "error", err)
			w.Header().Set("Retry-After", "1")
			http.Error(w, "The server that has this page cannot be reached.", http.StatusServiceUnavailable)
		default:
			defer conn.Close()
			clear(w.Header())           // the owner sets its own
			defer pace.Release(request) // the owner may answer before it has read all
			ctx := context.WithValue(request.Context(), connKey{}, lenientConn{conn})
			r.proxy.ServeHTTP(w, request.WithContext(ctx))
		}
	})
}

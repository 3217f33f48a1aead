package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/pprof"
	"path"
	"strings"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/spf13/pflag"

	"github.com/hvml-live/hvml/server"
)

const defaultAddr = "127.0.0.1:8080"

type listenFlags struct {
	addr, metricsAddr        string
	certFile, keyFile        string
	drainDelay, drainTimeout time.Duration
}

func (l *listenFlags) add(f *pflag.FlagSet) {
	f.StringVar(&l.addr, "addr", defaultAddr, "listen on this `HOST:PORT`")
	f.StringVar(&l.metricsAddr, "metrics-addr", "", "serve /metrics and /debug/pprof on this private `HOST:PORT`")
	f.StringVar(&l.certFile, "tls-cert", "", "serve HTTPS with the certificates in this PEM `FILE`")
	f.StringVar(&l.keyFile, "tls-key", "", "the PEM `FILE` with the key for --tls-cert")
	f.DurationVar(&l.drainDelay, "drain-delay", 0, "on SIGTERM, go on serving this long while /readyz says no")
	f.DurationVar(&l.drainTimeout, "drain-timeout", 8*time.Second, "then take at most this long to move pages off")
}

// A frontend is the ports that the process listens on, with their probes and their shutdown.
type frontend struct {
	listenFlags
	base     string // the site's base path, without a final slash
	log      *slog.Logger
	metrics  *prometheus.Registry
	public   *port
	private  *port       // for metrics and profiles; nil without --metrics-addr
	stopping atomic.Bool // makes /readyz say no
}

type port struct {
	http.Server
	listener net.Listener
}

// open binds the ports. They answer nothing until serve is called.
func (l *listenFlags) open(options server.Options) (_ *frontend, err error) {
	f := &frontend{
		listenFlags: *l,
		base:        strings.TrimSuffix(path.Join("/", options.BasePath), "/"),
		log:         options.Interp.Log,
		metrics:     prometheus.NewRegistry(),
	}
	if min(l.drainDelay, l.drainTimeout) < 0 {
		return nil, errors.New("--drain-delay and --drain-timeout cannot be negative")
	}
	secure, err := tlsConfig(l.certFile, l.keyFile, f.log)
	if err != nil {
		return nil, err
	}
	f.public, err = f.listen(l.addr, "--addr")
	if err != nil {
		return nil, err
	}
	f.public.TLSConfig = secure
	if timeout := options.Limits.RequestTimeout; timeout > 0 {
		f.public.ReadHeaderTimeout = min(f.public.ReadHeaderTimeout, timeout)
	}
	if tcp, ok := f.public.listener.Addr().(*net.TCPAddr); ok && options.Dev && !tcp.IP.IsLoopback() {
		f.log.Warn("--dev shows your source to everyone who can reach this address")
	}
	if l.metricsAddr != "" {
		f.private, err = f.listen(l.metricsAddr, "--metrics-addr")
		if err != nil {
			f.close()
			return nil, err
		}
		f.log.Info("serving metrics", "url", "http://"+f.private.listener.Addr().String()+"/metrics")
	}
	return f, nil
}

func (f *frontend) listen(addr, flag string) (*port, error) {
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return nil, fault{fmt.Errorf("%w; choose another address with %s", err, flag)}
	}
	p := &port{listener: listener}
	p.ReadHeaderTimeout = 10 * time.Second
	p.IdleTimeout = 2 * time.Minute
	p.MaxHeaderBytes = 64 << 10
	p.HTTP2 = &http.HTTP2Config{WriteByteTimeout: time.Minute}
	p.ErrorLog = connectionLog(f.log)
	return p, nil
}

func (p *port) serve() error {
	if p.TLSConfig != nil {
		return p.ServeTLS(p.listener, "", "")
	}
	return p.Serve(p.listener)
}

func (f *frontend) close() {
	for _, p := range []*port{f.public, f.private} {
		if p != nil {
			_ = p.Close()
			_ = p.listener.Close() // the server does not have it until it serves
		}
	}
}

func (f *frontend) url() string {
	addr := f.public.listener.Addr()
	scheme := "http://"
	if f.public.TLSConfig != nil {
		scheme = "https://"
	}
	if tcp, ok := addr.(*net.TCPAddr); ok && tcp.IP.IsUnspecified() {
		return fmt.Sprintf("%slocalhost:%d%s/", scheme, tcp.Port, f.base)
	}
	return scheme + addr.String() + f.base + "/"
}

// withProbes answers /healthz and /readyz, with or without the base path.
func (f *frontend) withProbes(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		probe := r.URL.Path
		if rest, ok := strings.CutPrefix(probe, f.base+"/"); ok {
			probe = rest
		}
		probe = strings.TrimPrefix(probe, "/")
		switch {
		case probe == "readyz" && f.stopping.Load():
			http.Error(w, "stopping", http.StatusServiceUnavailable)
		case probe == "readyz" || probe == "healthz":
			w.Header().Set("Cache-Control", "no-store")
			fmt.Fprintln(w, "ok")
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func (f *frontend) privateRoutes() http.Handler {
	f.metrics.MustRegister(collectors.NewGoCollector())
	f.metrics.MustRegister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	mux := http.NewServeMux()
	mux.Handle("/metrics", promhttp.HandlerFor(f.metrics, promhttp.HandlerOpts{}))
	// "cmdline" is left out, because it could show the password in --nats.
	mux.HandleFunc("/debug/pprof/", pprof.Index)
	mux.HandleFunc("/debug/pprof/profile", pprof.Profile)
	mux.HandleFunc("/debug/pprof/symbol", pprof.Symbol)
	mux.HandleFunc("/debug/pprof/trace", pprof.Trace)
	return mux
}

// serve serves until ctx is done, and then drains.
func (f *frontend) serve(ctx context.Context, s site) (err error) {
	failed := make(chan error, 2)
	f.public.Handler = f.withProbes(s)
	go func() { failed <- f.public.serve() }()
	if f.private != nil {
		f.private.Handler = f.withProbes(f.privateRoutes())
		go func() { failed <- f.private.serve() }()
	}
	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	err = errors.Join(err, f.drain(s))
	if err != nil {
		return fault{err}
	}
	return nil
}

// drain stops serving in an order that lets open pages move to another server.
func (f *frontend) drain(s site) error {
	f.stopping.Store(true)
	f.log.Info("stopping")
	time.Sleep(f.drainDelay)
	ctx, cancel := context.WithTimeout(context.Background(), f.drainTimeout)
	defer cancel()
	// The port closes first, so that no page reconnects to this server. Running requests
	// then get a third of the time before the pages end, because an upload needs its page.
	answered := make(chan struct{})
	go func() {
		defer close(answered)
		_ = f.public.Shutdown(ctx) // frontend.close cuts off any that are left
	}()
	select {
	case <-answered:
	case <-time.After(f.drainTimeout / 3):
	}
	err := s.Shutdown(ctx)
	<-answered
	return err
}

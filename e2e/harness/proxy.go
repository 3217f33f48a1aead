package harness

import (
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
)

// Faults are what a proxy does wrong. The zero value is a good network.
type Faults struct {
	Lag      time.Duration // a socket's round trip
	Stalled  bool          // sockets, new ones too, carry nothing until this is unset
	Down     bool          // new requests get 502
	Idle     time.Duration // a new socket is cut when it has been quiet this long
	Lifetime time.Duration // a new socket is cut after this long
	// Page, if set, may change the header and body of each HTML response.
	Page func(header http.Header, body string) string
}

// Request is one that has reached a proxy.
type Request struct {
	At     time.Time
	URL    string // the path and query
	Socket bool
}

// Proxy stands between a browser and a server on loopback.
type Proxy struct {
	URL string // ends with a slash

	mu       sync.Mutex // guards what follows
	changed  sync.Cond  // wakes stalled tunnels when faults is set
	target   *url.URL
	faults   Faults
	tunnels  []*tunnel
	requests []Request
}

// NewProxy starts a proxy to a server's URL. It stops when the test ends.
func NewProxy(t testing.TB, target string, faults Faults) *Proxy {
	t.Helper()
	p := &Proxy{faults: faults}
	p.changed.L = &p.mu
	p.Retarget(t, target)
	front := httptest.NewServer(p)
	p.URL = front.URL + "/"
	t.Cleanup(func() {
		p.Set(Faults{Down: true})
		p.Cut()
		front.CloseClientConnections()
		front.Close()
	})
	return p
}

// Retarget sends new requests to another server.
func (p *Proxy) Retarget(t testing.TB, target string) {
	t.Helper()
	u, err := url.Parse(target)
	if err != nil {
		t.Fatal(err)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.target = &url.URL{Scheme: u.Scheme, Host: u.Host}
}

// Set replaces the faults.
func (p *Proxy) Set(faults Faults) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.faults = faults
	p.changed.Broadcast()
}

// Cut drops every socket, with whatever is on its way.
func (p *Proxy) Cut() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, t := range p.tunnels {
		t.close()
	}
	p.tunnels = nil
}

// CutBrowserSide drops every socket without telling the server, until Cut.
func (p *Proxy) CutBrowserSide() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, t := range p.tunnels {
		t.halfOpen.Store(true)
		_ = t.browser.Close()
	}
}

// Requests returns the requests so far: those for WebSockets if sockets is set, and else all others.
func (p *Proxy) Requests(sockets bool) []Request {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(p.requests), func(r Request) bool { return r.Socket != sockets })
}

func (p *Proxy) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	isSocket := r.Header.Get("Upgrade") != ""
	p.mu.Lock()
	p.requests = append(p.requests, Request{At: time.Now(), URL: r.RequestURI, Socket: isSocket})
	faults := p.faults
	target := p.target
	p.mu.Unlock()
	switch {
	case faults.Down:
		http.Error(w, "The proxy is down.", http.StatusBadGateway)
	case isSocket:
		p.serveSocket(w, r, target.Host, faults)
	default:
		forward := httputil.NewSingleHostReverseProxy(target)
		forward.ErrorLog = log.New(io.Discard, "", 0)
		if faults.Page != nil {
			forward.ModifyResponse = func(response *http.Response) error { return rewrite(response, faults.Page) }
		}
		forward.ServeHTTP(w, r)
	}
}

// serveSocket forwards a WebSocket's upgrade, and then carries its bytes without reading them.
func (p *Proxy) serveSocket(w http.ResponseWriter, r *http.Request, address string, faults Faults) {
	server, err := net.Dial("tcp", address)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadGateway)
		return
	}
	browser, _, err := http.NewResponseController(w).Hijack()
	if err != nil {
		_ = server.Close()
		return
	}
	t := &tunnel{proxy: p, browser: browser, server: server, idle: faults.Idle}
	p.mu.Lock()
	p.tunnels = append(p.tunnels, t)
	// If the proxy went down during the dial, a Cut may have missed this tunnel.
	if p.faults.Down {
		t.close()
	}
	p.mu.Unlock()
	if faults.Lifetime > 0 {
		time.AfterFunc(faults.Lifetime, t.close)
	}
	_ = r.Write(server) // a failure ends the pumps too
	go t.pump(server, browser)
	go t.pump(browser, server)
}

// waitWhileStalled returns when sockets may carry data, with the lag in one direction.
func (p *Proxy) waitWhileStalled() time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.faults.Stalled {
		p.changed.Wait()
	}
	return p.faults.Lag / 2
}

// rewrite passes the body of an HTML response through change.
func rewrite(response *http.Response, change func(http.Header, string) string) error {
	if !strings.HasPrefix(response.Header.Get("Content-Type"), "text/html") {
		return nil
	}
	original := response.Body
	defer original.Close()
	body, err := io.ReadAll(original)
	text := change(response.Header, string(body))
	response.Body = io.NopCloser(strings.NewReader(text))
	response.Header.Set("Content-Length", strconv.Itoa(len(text)))
	return err
}

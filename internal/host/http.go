package host

import (
	"cmp"
	"net"
	"net/http"
	"time"
)

func newTransport() *http.Transport {
	return &http.Transport{
		Proxy:                  http.ProxyFromEnvironment,
		DialContext:            (&net.Dialer{Timeout: 30 * time.Second}).DialContext,
		ForceAttemptHTTP2:      true,
		MaxIdleConns:           256,
		MaxIdleConnsPerHost:    64,
		IdleConnTimeout:        90 * time.Second,
		TLSHandshakeTimeout:    10 * time.Second,
		MaxResponseHeaderBytes: 1 << 20,
	}
}

// HTTPClient returns a client that checks every request, redirects included.
// All runners share its connections. It keeps no cookies.
func (v *View) HTTPClient() *http.Client { return &http.Client{Transport: checkedTransport{v}} }

// checkedTransport checks each request rather than each connection, because
// connections are shared and may go to a proxy.
type checkedTransport struct{ view *View }

func (t checkedTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	port := "80"
	if r.URL.Scheme == "https" {
		port = "443"
	}
	address := net.JoinHostPort(r.URL.Hostname(), cmp.Or(r.URL.Port(), port))
	if _, err := t.view.CheckNet("tcp", address); err != nil {
		if r.Body != nil { // a RoundTripper must close it, even when it fails
			_ = r.Body.Close()
		}
		return nil, err
	}
	return t.view.host.transport.RoundTrip(r)
}

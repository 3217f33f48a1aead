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

type checkedTransport struct{ view *View }

func (t checkedTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	port := "80"
	if r.URL.Scheme == "https" {
		port = "443"
	}
	if _, err := t.view.CheckNet("tcp", net.JoinHostPort(r.URL.Hostname(), cmp.Or(r.URL.Port(), port))); err != nil {
		if r.Body != nil {
			_ = r.Body.Close()
		}
		return nil, err
	}
	return t.view.host.transport.RoundTrip(r)
}

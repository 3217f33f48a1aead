package server

import (
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

const (
	forwardedFor   = "X-Forwarded-For"
	forwardedProto = "X-Forwarded-Proto"
	forwardedHost  = "X-Forwarded-Host"
)

func (s *Server) trusts(address netip.Addr) bool {
	address = address.Unmap().WithZone("")
	return slices.ContainsFunc(s.options.TrustedProxies, func(p netip.Prefix) bool { return p.Contains(address) })
}

// applyProxyHeaders gives a request the visitor's address and host, as a trusted
// proxy reports them. From anyone else, those headers are dropped.
func (s *Server) applyProxyHeaders(r *http.Request) {
	if r.Header[forwardedFor] == nil && r.Header[forwardedProto] == nil && r.Header[forwardedHost] == nil {
		return
	}
	if peer, err := netip.ParseAddrPort(r.RemoteAddr); err != nil || !s.trusts(peer.Addr()) {
		r.Header = r.Header.Clone() // the caller's stays as it is
		delete(r.Header, forwardedFor)
		delete(r.Header, forwardedProto)
		delete(r.Header, forwardedHost)
		return
	}
	// Each proxy appends the address that it heard from. Reading from the right, the
	// first that is not a trusted proxy is the visitor, who could have made up the rest.
	for _, hop := range slices.Backward(splitList(r.Header[forwardedFor])) {
		client, err := parseHop(hop)
		if err != nil {
			break
		}
		r.RemoteAddr = netip.AddrPortFrom(client, 0).String()
		if !s.trusts(client) {
			break
		}
	}
	if hosts := splitList(r.Header[forwardedHost]); len(hosts) > 0 {
		r.Host = hosts[len(hosts)-1]
	}
}

// parseHop reads an address with or without a port.
func parseHop(hop string) (netip.Addr, error) {
	if withPort, err := netip.ParseAddrPort(hop); err == nil {
		return withPort.Addr(), nil
	}
	return netip.ParseAddr(hop)
}

// isSecure reports whether the browser uses HTTPS, perhaps to a proxy that ends it.
func (s *Server) isSecure(r *http.Request) bool {
	if r.TLS != nil {
		return true
	}
	if schemes := splitList(r.Header[forwardedProto]); len(schemes) > 0 && schemes[len(schemes)-1] == "https" {
		return true
	}
	// A proxy need not say so, if the site has only secure origins.
	isPlain := func(origin string) bool { return !strings.HasPrefix(origin, "https:") }
	return len(s.options.Origins) > 0 && !slices.ContainsFunc(s.options.Origins, isPlain)
}

// splitList returns the items of a header, which may have several lines and several on a line.
func splitList(lines []string) []string {
	return strings.FieldsFunc(strings.Join(lines, ","), func(c rune) bool { return c == ',' || c == ' ' })
}

package server

import (
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

func (s *Server) trusts(address netip.Addr) bool {
	return slices.ContainsFunc(s.options.TrustedProxies, func(p netip.Prefix) bool { return p.Contains(address.Unmap().WithZone("")) })
}

// asSent makes a request what the visitor sent, as far as a trusted proxy tells
// it. From anyone else, the proxy's headers are dropped.
func (s *Server) asSent(r *http.Request) {
	const clients, scheme, host = "X-Forwarded-For", "X-Forwarded-Proto", "X-Forwarded-Host"
	if r.Header[clients] == nil && r.Header[scheme] == nil && r.Header[host] == nil {
		return
	}
	if peer, err := netip.ParseAddrPort(r.RemoteAddr); err != nil || !s.trusts(peer.Addr()) {
		r.Header = r.Header.Clone() // the caller's stays as it is
		delete(r.Header, clients)
		delete(r.Header, scheme)
		delete(r.Header, host)
		return
	}
	// Each proxy adds whom it heard from, so all left of the first stranger is hearsay.
	for _, hop := range slices.Backward(listed(r.Header[clients])) {
		client, err := netip.ParseAddr(hop)
		if withPort, bad := netip.ParseAddrPort(hop); bad == nil {
			client = withPort.Addr()
		} else if err != nil {
			break
		}
		r.RemoteAddr = netip.AddrPortFrom(client, 0).String()
		if !s.trusts(client) {
			break
		}
	}
	if hosts := listed(r.Header[host]); len(hosts) > 0 {
		r.Host = hosts[len(hosts)-1]
	}
}

func listed(lines []string) []string {
	return strings.FieldsFunc(strings.Join(lines, ","), func(c rune) bool { return c == ',' || c == ' ' })
}

package host

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/netip"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// endpoint is one value of --allow-net.
type endpoint struct {
	host   string // "*" matches any
	port   string // "" matches any
	socket string // in place of those, the absolute path of a Unix socket
}

func parseEndpoint(rule string) (endpoint, error) {
	if strings.Contains(rule, "://") || rule == "" {
		return endpoint{}, errors.New("want a host, host:port, a socket's path or *")
	}
	if strings.ContainsAny(rule, `/\`) {
		socket, err := filepath.Abs(rule)
		return endpoint{socket: socket}, err
	}
	host, port, err := net.SplitHostPort(rule)
	if err != nil { // a host alone
		host = strings.Trim(rule, "[]")
	} else {
		number, err := strconv.ParseUint(port, 10, 16)
		if err != nil {
			return endpoint{}, errors.New("the port is not a number up to 65535")
		}
		port = strconv.FormatUint(number, 10) // without leading zeros
	}
	if host != "*" && strings.Contains(host, "*") {
		return endpoint{}, errors.New("* stands only for a whole host")
	}
	return endpoint{host: canonicalHost(host), port: port}, nil
}

// allows takes a host in its canonical form.
func (e endpoint) allows(host, port string) bool {
	hostMatches := e.host == "*" || e.host == host
	portMatches := e.port == "" || e.port == port
	return hostMatches && portMatches
}

// canonicalHost gives the spellings of one name or address one form, for comparing.
func canonicalHost(host string) string {
	if ip, err := netip.ParseAddr(host); err == nil {
		return ip.Unmap().String()
	}
	return strings.ToLower(cmp.Or(host, "0.0.0.0"))
}

// CheckNet returns the address to use if the program may reach or listen on it.
// The network is one of package net's: "tcp", "udp", "unix", "unixgram" and so on.
// Hosts are compared as written: allowing a name does not allow its addresses.
func (v *View) CheckNet(network, address string) (string, error) {
	if strings.HasPrefix(network, "unix") {
		return v.checkSocket(address)
	}
	if !strings.HasPrefix(network, "tcp") && !strings.HasPrefix(network, "udp") {
		return "", exc.Unsupported.New("%.40q is not a network", network)
	}
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return "", exc.InvalidValue.New("%.200q is not a host and a port", address)
	}
	if v.Unrestricted() {
		return address, nil
	}
	host = canonicalHost(host)
	for _, e := range v.host.endpoints {
		if e.allows(host, port) {
			return address, nil
		}
	}
	return "", v.denyNet(net.JoinHostPort(host, port))
}

func (v *View) checkSocket(address string) (string, error) {
	if address == "" || len(address) > maxPath {
		return "", exc.InvalidValue.New("%.200q is not the path of a socket", address)
	}
	path := v.Abs(address)
	if v.Unrestricted() {
		return path, nil
	}
	for _, e := range v.host.endpoints {
		if e == (endpoint{host: "*"}) { // a bare *, without a port
			return path, nil
		}
		if e.socket != "" && sameEntry(e.socket, path) {
			return e.socket, nil
		}
	}
	return "", v.denyNet(path)
}

func (v *View) denyNet(address string) error {
	return v.Refuse("using the address %.200s needs --allow-net %.200s", address, address)
}

// Dial is net.Dialer's DialContext.
func (v *View) Dial(ctx context.Context, network, address string) (net.Conn, error) {
	address, err := v.CheckNet(network, address)
	if err != nil {
		return nil, err
	}
	return new(net.Dialer).DialContext(ctx, network, address)
}

// Listen is net.ListenConfig's Listen.
func (v *View) Listen(ctx context.Context, network, address string) (net.Listener, error) {
	address, err := v.CheckNet(network, address)
	if err != nil {
		return nil, err
	}
	return new(net.ListenConfig).Listen(ctx, network, address)
}

// PacketConn is a datagram socket that checks where each datagram goes.
type PacketConn struct {
	net.PacketConn
	view    *View
	network string
}

// ListenPacket is net.ListenConfig's ListenPacket.
func (v *View) ListenPacket(ctx context.Context, network, address string) (*PacketConn, error) {
	address, err := v.CheckNet(network, address)
	if err != nil {
		return nil, err
	}
	conn, err := new(net.ListenConfig).ListenPacket(ctx, network, address)
	if err != nil {
		return nil, err
	}
	return &PacketConn{conn, v, network}, nil
}

// WriteTo is SendTo for an address that is already resolved.
func (c *PacketConn) WriteTo(p []byte, to net.Addr) (int, error) { return c.SendTo(p, to.String()) }

// SendTo sends a datagram to "host:port" or to a socket's path. It may wait
// for the name to be resolved.
func (c *PacketConn) SendTo(p []byte, address string) (int, error) {
	address, err := c.view.CheckNet(c.network, address)
	if err != nil {
		return 0, err
	}
	if strings.HasPrefix(c.network, "unix") {
		return c.PacketConn.WriteTo(p, &net.UnixAddr{Net: c.network, Name: address})
	}
	to, err := net.ResolveUDPAddr(c.network, address)
	if err != nil {
		return 0, err
	}
	return c.PacketConn.WriteTo(p, to)
}

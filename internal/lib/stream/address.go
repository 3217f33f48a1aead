package stream

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"io"
	"net"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
)

// Address is where a socket is.
type Address struct {
	Network string // "tcp", "tcp4", "tcp6" or "unix"
	Name    string // "host:port", or the socket's path
	Path    string // what follows the port, for a protocol to use
}

func splitURI(uri string) (scheme, rest string, err error) {
	scheme, rest, _ = strings.Cut(uri, "://")
	if rest == "" {
		return "", "", exc.InvalidValue.New("%.80q is not a URI such as file://notes.txt or inet://localhost:8000", uri)
	}
	return strings.ToLower(scheme), rest, nil
}

// unescape undoes percent-encoding. Text that is not so encoded stays as it is.
func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// localPath returns the path that follows a URI's "://".
func localPath(rest string) string {
	path := unescape(rest)
	if drive := strings.TrimPrefix(path, "/"); filepath.VolumeName(drive) != "" {
		return drive
	}
	return path
}

// ParseAddress reads the URI of a socket.
func ParseAddress(uri string) (a Address, err error) {
	scheme, rest, err := splitURI(uri)
	if err != nil {
		return a, err
	}
	switch scheme {
	case "local", "unix":
		return Address{Network: "unix", Name: localPath(rest)}, nil
	case "inet", "tcp", "udp":
		a.Network = "tcp"
	case "inet4", "inetv4":
		a.Network = "tcp4"
	case "inet6", "inetv6":
		a.Network = "tcp6"
	default:
		return a, exc.InvalidValue.New("%.40q is not a known scheme; a socket's is local, unix, inet, inet4, inet6 or tcp", scheme)
	}
	a.Name, a.Path, _ = strings.Cut(rest, "/")
	_, port, err := net.SplitHostPort(a.Name)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return a, exc.InvalidValue.New("%.80q is not a host and a port", a.Name)
	}
	return a, nil
}

// Endpoint is a peer to connect to, as often as need be and from any goroutine.
type Endpoint struct {
	Address
	Timeout  time.Duration // for connecting
	Nonblock bool          // the program asked not to wait

	view      *host.View
	secure    bool
	authority string // a file of certificates to trust in place of the system's
}

func newEndpoint(c *lib.Call, uri string, nonblock bool, options *Options) (*Endpoint, error) {
	address, err := ParseAddress(uri)
	if err != nil {
		return nil, err
	}
	return &Endpoint{
		Address: address, Timeout: options.Seconds("timeout", 30*time.Second), Nonblock: nonblock,
		view: c.Host().Clone(), secure: options.Bool("secure"), authority: options.String("sslca"),
	}, options.Err()
}

// Dial connects if the host allows it.
func (e *Endpoint) Dial(ctx context.Context) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, e.Timeout)
	defer cancel()
	config := &tls.Config{}
	config.ServerName, _, _ = net.SplitHostPort(e.Name)
	if e.secure && e.authority != "" {
		pem, err := ReadPEM(e.view, e.authority)
		if err != nil {
			return nil, err
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, exc.TLSFailure.New("%s holds no certificate", e.authority)
		}
	}
	conn, err := e.view.Dial(ctx, e.Network, e.Name)
	if err != nil || !e.secure {
		return conn, err
	}
	secured := tls.Client(conn, config)
	if err := secured.HandshakeContext(ctx); err != nil {
		conn.Close()
		return nil, exc.TLSFailure.New("%s: %v", e.Name, err)
	}
	return secured, nil
}

// ReadPEM reads a file of keys or certificates.
func ReadPEM(view *host.View, path string) ([]byte, error) {
	if info, err := view.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, exc.NotDesiredEntity.New("%s is not a file", path)
	}
	file, err := view.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, 4<<20))
}

func connDevice(conn net.Conn, nonblock bool) *device {
	d := &device{reader: conn, writer: conn, closer: conn, peer: conn.RemoteAddr(), nonblock: nonblock, hangsUp: true}
	if half, ok := conn.(interface{ CloseWrite() error }); ok {
		d.closeWrite = half.CloseWrite
	}
	return d
}

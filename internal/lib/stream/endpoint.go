package stream

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"io"
	"net"
	"time"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
)

// Endpoint is a peer to connect to, as often as need be and from any goroutine.
type Endpoint struct {
	Address
	Timeout  time.Duration // for connecting
	Nonblock bool          // the program asked not to wait

	view      *host.View
	secure    bool   // use TLS
	authority string // a file of certificates to trust in place of the system's
}

func newEndpoint(c *lib.Call, uri string, nonblock bool, options *Options) (*Endpoint, error) {
	address, err := ParseAddress(uri)
	if err != nil {
		return nil, err
	}
	return &Endpoint{
		Address:   address,
		Timeout:   options.Seconds("timeout", 30*time.Second),
		Nonblock:  nonblock,
		view:      c.Host().Clone(),
		secure:    options.Bool("secure"),
		authority: options.String("sslca"),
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

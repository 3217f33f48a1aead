package socket

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"syscall"
	"time"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/stream"
	"github.com/hvml-live/hvml/internal/lib/stream/flow"
	"github.com/hvml-live/hvml/interp/value"
)

// listener is a socket that accepts connections.
type listener struct {
	bound[net.Conn]
}

var listenerMethods = lib.NewTable("streamSocket",
	"A listening socket. `socket:connAttempt` (or `connAttempt`, or `connRequest`) comes for as long as a connection "+
		"waits, with the socket as `$?`.",
	append([]lib.Method{{
		Name:    "accept",
		Params:  "flags? string, protocol? string, options? object|null",
		Returns: "stream|null",
		Silent:  value.Undefined,
		Doc: "Returns the stream of the next connection, or null if the socket is `nonblock` and none waits. " +
			"The flags are the stream's: `nonblock`, which is the default, or `none`. " +
			"The protocol is `raw`, `websocket` or `message`.",
		Func: accept,
	}}, commonMethods()...))

// Observe implements [value.Observable].
func (l *listener) Observe(event string, to value.Listener) (stop func(), err error) {
	return l.observe(l, event, to, "socket:connAttempt", "connAttempt", "connRequest")
}

func listen(c *lib.Call) (value.Value, error) {
	address, err := stream.ParseAddress(c.String(0))
	if err != nil {
		return nil, err
	}
	l := &listener{}
	l.Table = listenerMethods
	l.flags, err = flagsArg(c, 1)
	if err != nil {
		return nil, err
	}
	options := stream.OptionsArg(c, 3)
	view := c.Host()
	certificate, key := options.String("sslcert"), options.String("sslkey")
	if err := options.Err(); err != nil {
		return nil, err
	}
	if c.Has(3) && (certificate == "" || key == "") {
		return nil, exc.InvalidValue.New("TLS needs both sslcert and sslkey")
	}
	_, l.resource, err = flow.Open(c, func(ctx context.Context) (io.Closer, error) {
		config, err := loadTLS(view, certificate, key)
		if err != nil {
			return nil, err
		}
		socket, err := view.Listen(ctx, address.Network, address.Name)
		if err != nil {
			return nil, err
		}
		if err := l.share(view, address); err != nil {
			socket.Close()
			return nil, err
		}
		l.start(socket, config)
		return flow.CloserFunc(func() error {
			l.inbox.Close()
			return socket.Close()
		}), nil
	})
	return l, err
}

// loadTLS returns nil if there is no certificate.
func loadTLS(view *host.View, certificateFile, keyFile string) (*tls.Config, error) {
	if certificateFile == "" {
		return nil, nil
	}
	certificate, err := stream.ReadPEM(view, certificateFile)
	if err != nil {
		return nil, err
	}
	key, err := stream.ReadPEM(view, keyFile)
	if err != nil {
		return nil, err
	}
	pair, err := tls.X509KeyPair(certificate, key)
	if err != nil {
		return nil, exc.TLSFailure.New("%s and %s: %v", certificateFile, keyFile, err)
	}
	return &tls.Config{Certificates: []tls.Certificate{pair}}, nil
}

func (l *listener) start(socket net.Listener, config *tls.Config) {
	l.socket = socket
	l.local = socket.Addr()
	if config != nil {
		socket = tls.NewListener(socket, config)
	}
	l.inbox.Discard = func(conn net.Conn) { conn.Close() }
	l.inbox.Fetch = func() ([]net.Conn, error) {
		conn, err := socket.Accept()
		if errors.Is(err, syscall.EMFILE) || errors.Is(err, syscall.ENFILE) {
			// The process has run out of descriptors. Try again when some may be closed.
			time.Sleep(flow.Reminder)
			return nil, nil
		}
		if err != nil {
			return nil, err
		}
		return []net.Conn{conn}, nil
	}
}

func accept(c *lib.Call) (value.Value, error) {
	l := c.Self.(*listener)
	f, err := flagsArg(c, 0)
	if err != nil {
		return nil, err
	}
	acceptor, err := stream.AcceptorArgs(c, 1, f.nonblock)
	if err != nil {
		return nil, err
	}
	conns, err := l.inbox.Take(c, !l.nonblock, flow.One)
	if errors.Is(err, flow.ErrAgain) {
		return value.Null, nil
	}
	if err != nil {
		return nil, err
	}
	return acceptor(conns[0])
}

package nats

import (
	"context"
	"errors"
	"net"
	"net/url"

	"github.com/nats-io/nats.go"
)

// A dialFunc makes the library's sockets.
type dialFunc func(network, address string) (net.Conn, error)

func (dial dialFunc) Dial(network, address string) (net.Conn, error) { return dial(network, address) }

// checkURL reports whether the library can read a list of servers. It reads one only when
// it connects, so it is given a dialer that refuses: if that is reached, the list is good.
func checkURL(servers string) error {
	errNotDialled := errors.New("not dialled")
	refuse := func(string, string) (net.Conn, error) { return nil, errNotDialled }
	_, err := nats.Connect(servers, nats.SetCustomDialer(dialFunc(refuse)), nats.SkipHostLookup())
	if errors.Is(err, errNotDialled) {
		return nil
	}
	// Any part of a URL's error may quote the password, so none of it is shown.
	if _, ok := errors.AsType[*url.Error](err); ok {
		return errors.New("the URL should look like nats://user:password@host:4222, with the password percent-encoded")
	}
	return err
}

// dialUntil makes sockets that close when ctx ends. The library holds its lock while it dials, shakes hands or
// writes, so closing the socket is the only way to interrupt it.
func dialUntil(ctx context.Context) dialFunc {
	return func(network, address string) (net.Conn, error) {
		dialer := net.Dialer{Timeout: nats.DefaultTimeout}
		conn, err := dialer.DialContext(ctx, network, address)
		if err != nil {
			return nil, err
		}
		stopWatching := context.AfterFunc(ctx, func() { _ = conn.Close() })
		return &socket{Conn: conn, stopWatching: stopWatching}, nil
	}
}

// A socket is closed when its dialer's context ends.
type socket struct {
	net.Conn
	stopWatching func() bool
}

// Write closes the socket when it fails, so that the library reconnects. Left alone, it would drop what it could not
// write and wait as long again for each later write.
func (s *socket) Write(p []byte) (int, error) {
	n, err := s.Conn.Write(p)
	if err != nil {
		_ = s.Close()
	}
	return n, err
}

func (s *socket) Close() error {
	s.stopWatching()
	return s.Conn.Close()
}

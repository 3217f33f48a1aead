// Package ws is a WebSocket connection. This file is the project's only import
// of the library beneath it.
package ws

import (
	"context"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"

	"nhooyr.io/websocket"
)

// Close codes of RFC 6455.
const (
	StatusNormal          = 1000
	StatusGoingAway       = 1001
	StatusProtocolError   = 1002
	StatusInvalidPayload  = 1007
	StatusPolicyViolation = 1008
	StatusTooBig          = 1009
	StatusInternalError   = 1011
)

// maxReason is what a close frame has room for.
const maxReason = 123

// Conn is an open connection. Calls may overlap, except two of Read. An error
// from Read or Write, an expired context included, closes it.
type Conn struct {
	conn     *websocket.Conn
	response http.Header
	gate     *closeGate // nil for a client
}

// Accept upgrades a request, or answers it with an error. The caller checks
// the origin, and chooses a subprotocol by setting the response's header.
// Compression stays off: it would hold over a megabyte for each connection.
func Accept(w http.ResponseWriter, r *http.Request) (*Conn, error) {
	gate := &closeGate{}
	conn, err := websocket.Accept(gate.before(hijackable(w)), r, &websocket.AcceptOptions{InsecureSkipVerify: true})
	if err != nil {
		return nil, err
	}
	return &Conn{conn: conn, gate: gate}, nil
}

// hijackable unwraps middleware's writers until one can be hijacked, which the library does not do.
func hijackable(w http.ResponseWriter) http.ResponseWriter {
	for {
		_, hijacks := w.(http.Hijacker)
		wrapper, wraps := w.(interface{ Unwrap() http.ResponseWriter })
		if hijacks || !wraps {
			return w
		}
		w = wrapper.Unwrap()
	}
}

// Dial connects to a ws: or wss: URL. The client and header may be nil. The
// header may set Host, and offer subprotocols in Sec-WebSocket-Protocol.
func Dial(ctx context.Context, url string, client *http.Client, header http.Header) (*Conn, error) {
	options := &websocket.DialOptions{HTTPClient: client, HTTPHeader: header, Host: header.Get("Host")}
	isSeparator := func(r rune) bool { return r == ',' || r == ' ' }
	options.Subprotocols = strings.FieldsFunc(header.Get("Sec-WebSocket-Protocol"), isSeparator)
	conn, response, err := websocket.Dial(ctx, url, options) //nolint:bodyclose // The body is the connection.
	if err != nil {
		return nil, err
	}
	return &Conn{conn: conn, response: response.Header}, nil
}

// ResponseHeader returns what the server answered Dial with.
func (c *Conn) ResponseHeader() http.Header { return c.response }

// Read waits for a message. Pings and closes are answered only while it does.
func (c *Conn) Read(ctx context.Context) (data []byte, binary bool, err error) {
	kind, data, err := c.conn.Read(ctx)
	return data, kind == websocket.MessageBinary, err
}

// ReadInto is Read for a caller that is done with each message before it reads
// the next. A message that fits in buffer costs no allocation.
func (c *Conn) ReadInto(buffer []byte) ([]byte, error) {
	_, r, err := c.conn.Reader(context.Background())
	if err != nil {
		return nil, err
	}
	buffer = buffer[:0]
	for {
		buffer = slices.Grow(buffer, 1)
		n, err := r.Read(buffer[len(buffer):cap(buffer)])
		buffer = buffer[:len(buffer)+n]
		if err == io.EOF { // a wrapped EOF is the end of the connection, not of the message
			return buffer, nil
		}
		if err != nil {
			return nil, err
		}
	}
}

// Write sends a message, waiting while the peer is not reading.
func (c *Conn) Write(ctx context.Context, data []byte, binary bool) error {
	if binary {
		return c.conn.Write(ctx, websocket.MessageBinary, data)
	}
	return c.conn.Write(ctx, websocket.MessageText, data)
}

// Ping waits for a pong, which only a concurrent Read can receive. If none
// comes, the connection stays open.
func (c *Conn) Ping(ctx context.Context) error { return c.conn.Ping(ctx) }

// SetReadLimit sets the size of the largest message, which starts at 32 KiB.
// A larger one closes the connection with StatusTooBig.
func (c *Conn) SetReadLimit(bytes int64) { c.conn.SetReadLimit(bytes) }

// Close tells the peer why, and waits up to ten seconds for its answer. The
// reason is cut to fit.
func (c *Conn) Close(code int, reason string) error {
	reason = strings.ToValidUTF8(reason[:min(len(reason), maxReason)], "")
	if c.gate != nil {
		c.gate.shutAfter(code, reason)
	}
	return c.conn.Close(websocket.StatusCode(code), reason)
}

// CloseNow drops the connection. It does not hurry a Close that has begun: to
// do that, cancel the context of a Read.
func (c *Conn) CloseNow() error { return c.conn.CloseNow() }

// IsTooBig reports whether Read failed for the read limit. The library has no error value for that.
func IsTooBig(err error) bool { return strings.Contains(err.Error(), "read limited at") }

// CloseStatus returns what the peer said when it closed the connection, or -1
// if err has another cause.
func CloseStatus(err error) (code int, reason string) {
	if closed, ok := errors.AsType[websocket.CloseError](err); ok {
		return int(closed.Code), closed.Reason
	}
	return -1, ""
}

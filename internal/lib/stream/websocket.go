package stream

import (
	"context"
	"errors"
	"net"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/host/ws"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/stream/flow"
	"github.com/hvml-live/hvml/interp/value"
)

// closeTimeout is how long a peer has to answer our closing of a connection.
const closeTimeout = time.Second

// statusAbnormal is reported, but never sent, for a connection that broke.
const statusAbnormal = 1006

// webSocket is a stream of messages, at either end of its connection. One
// goroutine runs receive and another keepAlive; the runner sends.
type webSocket struct {
	lib.Entity
	flow.Queue // the events on their way to the program

	// These are set before the goroutines start, and never change.
	socket     net.Conn
	resource   *flow.Resource
	limit      int             // the size of the largest message
	pingAfter  time.Duration   // how long the peer may be silent before it is pinged
	closeAfter time.Duration   // and before it is dropped
	life       context.Context // ends with the connection, and its cause says why
	end        context.CancelCauseFunc

	// receive writes these, and keepAlive reads them.
	received atomic.Int64 // counts messages
	stalled  atomic.Bool  // the program is behind, so pongs go unread

	// Only the runner uses these.
	writes   flow.Serial
	answered bool // the program has sent on answer

	answer        chan answer   // the program's answer to a client's handshake; nil if it is not asked
	handshakeDone chan struct{} // closed when the handshake is over, well or badly
	conn          *ws.Conn      // read it only after that; nil if it went badly
}

var _ value.Observable = (*webSocket)(nil)

var webSocketMethods = lib.NewTable("websocket",
	"A stream opened or accepted with the `websocket` or `message` protocol. "+
		"Its events are `handshake` (the peer's headers, with `Method`, `Path` and `Protocol` on a server and "+
		"`Status` on a client), `message` (a string or a byte sequence), and `error` and `close` (both "+
		"`{code, postscript}`). A program that falls behind slows its peer down.\n\n"+
		"Options: `maxmessagesize` (1 MiB), `noresptimetoping` (30 s) and `noresptimetoclose` (90 s); "+
		"for a client also `path`, `host`, `origin`, `useragent`, `referer` and `subprotocols`. "+
		"No extensions are negotiated.",
	append([]lib.Method{
		{
			Name:    "send",
			Params:  "data string|bsequence",
			Returns: "boolean",
			Doc:     "Sends a string as a text message, or a byte sequence as a binary one.",
			Func:    sendMessage,
		},
		{
			Name:    "send_handshake_resp",
			Params:  "status? real, subprotocol? string|null|undefined",
			Returns: "boolean",
			Doc: "Answers a client's handshake: the status 101, which is the default, lets it in, and one from 200 " +
				"to 599 turns it away. Any web page may try to connect, so look at `Origin` first.",
			Func: answerHandshake,
		},
		CloseMethod(),
	}, peerMethods(func(c *lib.Call) net.Addr { return c.Self.(*webSocket).socket.RemoteAddr() })...))

func newWebSocket(c *lib.Call, options *Options) (*webSocket, error) {
	w := &webSocket{
		Entity:        lib.Entity{Table: webSocketMethods},
		limit:         options.MessageLimit(c),
		pingAfter:     options.Seconds("noresptimetoping", 30*time.Second),
		closeAfter:    options.Seconds("noresptimetoclose", 90*time.Second),
		handshakeDone: make(chan struct{}),
	}
	w.life, w.end = context.WithCancelCause(context.Background())
	return w, options.Err()
}

// Shut implements [Shutter].
func (w *webSocket) Shut(c *lib.Call) error {
	w.Abandon()
	return flow.Shut(c, w.resource)
}

// hangUp sends a close frame if the handshake got that far, and releases the connection.
func (w *webSocket) hangUp() error {
	if flow.IsClosed(w.handshakeDone) && w.conn != nil {
		timeout := time.AfterFunc(closeTimeout, func() { w.socket.Close() })
		_ = w.conn.Close(ws.StatusNormal, "") // fails if the peer has gone, which is as good
		timeout.Stop()
	}
	w.end(flow.ErrClosed)
	w.socket.Close()
	return nil
}

// receive turns messages into events until the connection ends.
func (w *webSocket) receive() {
	w.conn.SetReadLimit(int64(w.limit))
	go w.keepAlive()
	for {
		data, binary, err := w.conn.Read(w.life)
		if err == nil && !binary && !utf8.Valid(data) {
			err = errors.New("a text message is not UTF-8")
			_ = w.conn.Close(ws.StatusInvalidPayload, err.Error()) // err is the one to report
		}
		if err != nil {
			w.finish(err)
			return
		}
		var message value.Value
		if binary {
			message = value.Bytes(data)
		} else {
			message = value.String(data)
		}
		w.stalled.Store(true)
		w.Send(w.life, flow.Event{
			Names:   []string{"message"},
			Size:    len(data),
			Payload: func(string) value.Value { return message },
		})
		w.stalled.Store(false)
		w.received.Add(1)
	}
}

// keepAlive pings a peer that has been silent, and drops one that stays so.
func (w *webSocket) keepAlive() {
	for {
		before := w.received.Load()
		silent := func() bool { return w.received.Load() == before && !w.stalled.Load() }
		select {
		case <-time.After(w.pingAfter):
		case <-w.life.Done():
			return
		}
		if !silent() {
			continue
		}
		ctx, cancel := context.WithTimeout(w.life, max(w.closeAfter-w.pingAfter, w.pingAfter))
		err := w.conn.Ping(ctx)
		cancel()
		if errors.Is(err, context.DeadlineExceeded) && silent() {
			w.end(exc.Timeout.New("the peer has stopped answering"))
		}
	}
}

// finish reports why the connection has ended.
func (w *webSocket) finish(err error) {
	code, reason := ws.CloseStatus(err)
	if code < 0 {
		if cause := context.Cause(w.life); cause != nil {
			err = cause
		}
		code = statusAbnormal
		reason = err.Error()
		w.Send(w.life, flow.FailureEvent("error", err))
	}
	w.Send(w.life, flow.NoticeEvent("close", code, reason))
	w.End()
	w.resource.Close()
}

func sendMessage(c *lib.Call) (value.Value, error) {
	w := c.Self.(*webSocket)
	if w.answer != nil && !w.answered {
		return nil, exc.NotReady.New("call send_handshake_resp first")
	}
	if err := flow.Wait(c, w.handshakeDone); err != nil {
		return nil, err
	}
	if w.conn == nil || w.life.Err() != nil {
		return nil, exc.BrokenPipe.New("the connection is closed")
	}
	if err := c.Charge(len(Octets(c.Arg(0)))); err != nil {
		return nil, err
	}
	data := []byte(Octets(c.Arg(0)))
	binary := c.Arg(0).Kind() == value.KindBytes
	if err := w.writes.Do(c, func() error { return w.conn.Write(w.life, data, binary) }); err != nil {
		if w.life.Err() != nil || errors.Is(err, net.ErrClosed) {
			return nil, exc.BrokenPipe.New("the connection is closed")
		}
		return nil, err
	}
	return value.True, nil
}

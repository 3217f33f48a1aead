package stream

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"golang.org/x/net/http/httpguts"

	"github.com/hvml-live/hvml/internal/host/ws"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/stream/flow"
	"github.com/hvml-live/hvml/interp/value"
)

const maxHeaderBytes = 32 << 10

// dialWebSocket opens the client's end of a connection.
func dialWebSocket(c *lib.Call, to *Endpoint, options *Options) (value.Value, error) {
	header := http.Header{}
	headerOfOption := map[string]string{
		"host":         "Host",
		"origin":       "Origin",
		"useragent":    "User-Agent",
		"referer":      "Referer",
		"subprotocols": "Sec-WebSocket-Protocol",
	}
	for option, name := range headerOfOption {
		text := options.String(option)
		if !httpguts.ValidHeaderFieldValue(text) {
			return nil, exc.InvalidValue.New("option %s holds a control character", option)
		}
		if text != "" {
			header.Set(name, text)
		}
	}
	target := "ws://localhost/"
	if to.Network != "unix" {
		target = "ws://" + to.Name + "/"
	}
	target += strings.TrimPrefix(cmp.Or(options.String("path"), to.Path), "/")
	w, err := newWebSocket(c, options)
	if err != nil {
		return nil, err
	}
	_, w.resource, err = flow.Open(c, func(ctx context.Context) (io.Closer, error) {
		return flow.CloserFunc(w.hangUp), w.dial(ctx, to, target, header)
	})
	if err != nil {
		return nil, err
	}
	w.resource.Count(w)
	w.Push(handshakeEvent(w.conn.ResponseHeader(), func(fields *value.Object) {
		fields.Set("Status", value.Number(http.StatusSwitchingProtocols))
	}))
	go w.receive()
	return w, nil
}

// dial speaks HTTP only over the connection that the host allowed: it uses no
// proxy and follows no redirect.
func (w *webSocket) dial(ctx context.Context, to *Endpoint, target string, header http.Header) (err error) {
	ctx, cancel := context.WithTimeout(ctx, to.Timeout)
	defer cancel()
	w.socket, err = to.Dial(ctx)
	if err != nil {
		return err
	}
	client := &http.Client{
		Transport: &http.Transport{
			DialContext:            func(context.Context, string, string) (net.Conn, error) { return w.socket, nil },
			DisableCompression:     true,
			MaxResponseHeaderBytes: maxHeaderBytes,
		},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	w.conn, err = ws.Dial(ctx, target, client, header)
	if err != nil {
		w.socket.Close()
		if ctx.Err() != nil {
			return fmt.Errorf("%s has not answered the handshake: %w", to.Name, ctx.Err())
		}
		return exc.ProtocolViolation.New("%v", err)
	}
	close(w.handshakeDone)
	return nil
}

// answer is what a server says to a handshake.
type answer struct {
	status      int
	subprotocol string
}

// accept makes w the server's end of a connection. The handshake goes on in the
// background, and is answered without the program unless programAnswers is set.
func (w *webSocket) accept(c *lib.Call, socket net.Conn, programAnswers bool) (err error) {
	w.socket = socket
	if programAnswers {
		w.answer = make(chan answer, 1)
	}
	w.resource, err = flow.Own(c, flow.CloserFunc(w.hangUp))
	if err != nil {
		return err
	}
	w.resource.Count(w)
	go func() {
		timeout := time.AfterFunc(w.closeAfter, func() { w.end(exc.Timeout.New("the handshake has taken too long")) })
		// Only closing the socket interrupts the reading of the request.
		stopWatching := context.AfterFunc(w.life, func() { socket.Close() })
		conn, err := w.upgrade()
		timeout.Stop()
		stopWatching()
		w.conn = conn
		close(w.handshakeDone)
		switch {
		case err != nil:
			w.finish(err)
		case conn == nil:
			w.End()
			w.resource.Close()
		default:
			w.receive()
		}
	}()
	return nil
}

// upgrade reads the handshake and answers it. The connection is nil if the
// program turned the client away.
func (w *webSocket) upgrade() (*ws.Conn, error) {
	response := &rawResponse{
		socket: w.socket,
		reader: bufio.NewReader(io.LimitReader(w.socket, maxHeaderBytes)),
		header: http.Header{},
	}
	request, err := http.ReadRequest(response.reader)
	if err != nil {
		response.WriteHeader(http.StatusBadRequest)
		return nil, fmt.Errorf("reading the handshake: %w", err)
	}
	w.Push(handshakeEvent(request.Header, func(fields *value.Object) {
		fields.Set("Host", value.String(validText([]byte(request.Host))))
		fields.Set("Method", value.String(request.Method))
		fields.Set("Path", value.String(validText([]byte(request.RequestURI))))
		fields.Set("Protocol", value.String(request.Proto))
	}))
	if w.answer == nil {
		// Browsers always send Origin, and here the program has no chance to check it.
		if request.Header.Get("Origin") != "" {
			response.WriteHeader(http.StatusForbidden)
			return nil, errors.New("a web page may not use the message protocol")
		}
		return ws.Accept(response, request)
	}
	select {
	case <-w.life.Done():
		return nil, w.life.Err()
	case a := <-w.answer:
		if a.status != http.StatusSwitchingProtocols {
			response.WriteHeader(a.status)
			return nil, nil
		}
		if a.subprotocol != "" {
			response.header.Set("Sec-WebSocket-Protocol", a.subprotocol)
		}
		return ws.Accept(response, request)
	}
}

func answerHandshake(c *lib.Call) (value.Value, error) {
	w := c.Self.(*webSocket)
	status := c.IntOr(0, http.StatusSwitchingProtocols)
	subprotocol := c.StringOr(1, "")
	switch {
	case status != http.StatusSwitchingProtocols && (status < 200 || status > 599):
		return nil, exc.InvalidValue.New("the status %d is neither 101 nor from 200 to 599", status)
	case subprotocol != "" && !httpguts.ValidHeaderFieldName(subprotocol):
		return nil, exc.InvalidValue.New("%.40q is not the name of one subprotocol", subprotocol)
	case w.answer == nil || w.answered:
		return nil, exc.NotDesiredEntity.New("no handshake is waiting for an answer")
	}
	w.answered = true
	w.answer <- answer{int(status), subprotocol}
	if err := flow.WaitQuick(c, w.handshakeDone); err != nil {
		return nil, err
	}
	turnedAway := status != http.StatusSwitchingProtocols
	return value.Bool(w.conn != nil || turnedAway), nil
}

// rawResponse is the http.ResponseWriter for a handshake on a connection that no
// http.Server serves.
type rawResponse struct {
	socket net.Conn
	reader *bufio.Reader // reads at most maxHeaderBytes of socket
	header http.Header
	err    error // from writing the header; Hijack reports it
}

func (r *rawResponse) Header() http.Header { return r.header }

func (r *rawResponse) WriteHeader(status int) {
	if status != http.StatusSwitchingProtocols {
		r.header.Set("Connection", "close")
	}
	var head strings.Builder
	fmt.Fprintf(&head, "HTTP/1.1 %d %s\r\n", status, http.StatusText(status))
	_ = r.header.Write(&head) // a Builder never fails
	_, r.err = io.WriteString(r.socket, head.String()+"\r\n")
}

func (r *rawResponse) Write(body []byte) (int, error) { return r.socket.Write(body) }

// Hijack gives up the socket with a reader that has no limit, and that starts
// with whatever came right after the request.
func (r *rawResponse) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	early, _ := r.reader.Peek(r.reader.Buffered())
	unlimited := bufio.NewReader(io.MultiReader(bytes.NewReader(early), r.socket))
	_, _ = unlimited.Peek(len(early)) // the library keeps only what is buffered
	return r.socket, bufio.NewReadWriter(unlimited, bufio.NewWriter(r.socket)), r.err
}

// handshakeEvent returns an event with the headers, spelled as in RFC 6455, and
// whatever fields adds.
func handshakeEvent(header http.Header, fields func(*value.Object)) flow.Event {
	return flow.Event{
		Names: []string{"handshake"},
		Payload: func(string) value.Value {
			object := value.NewObject(len(header))
			for _, name := range slices.Sorted(maps.Keys(header)) {
				text := validText([]byte(strings.Join(header[name], ", ")))
				object.Set(strings.Replace(name, "Websocket", "WebSocket", 1), value.String(text))
			}
			fields(object)
			return object
		},
	}
}

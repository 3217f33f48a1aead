package ws_test

import (
	"bufio"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/hvml-live/hvml/internal/host/ws"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// wrapped is a middleware's writer, which cannot be hijacked itself.
type wrapped struct{ http.ResponseWriter }

func (w wrapped) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func TestEchoAndClose(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		conn, err := ws.Accept(wrapped{w}, r)
		if err != nil {
			t.Error(err)
			return
		}
		data, binary, err := conn.Read(t.Context())
		if err == nil {
			err = conn.Write(t.Context(), data, binary)
		}
		if err != nil {
			t.Error(err)
		}
		_ = conn.Close(4001, strings.Repeat("é", 100)) // the client checks the outcome
	}))
	defer server.Close()

	conn, err := ws.Dial(t.Context(), server.URL, nil, http.Header{"Origin": {"http://elsewhere.test"}})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.CloseNow() }()
	if err := conn.Write(t.Context(), []byte{7}, true); err != nil {
		t.Fatal(err)
	}
	if data, binary, err := conn.Read(t.Context()); string(data) != "\a" || !binary || err != nil {
		t.Errorf("Read() = %q, %v, %v", data, binary, err)
	}
	_, _, err = conn.Read(t.Context())
	if code, reason := ws.CloseStatus(err); code != 4001 || reason != strings.Repeat("é", 61) {
		t.Errorf("closed with %d %q (%v), want 4001 and the 61 letters that fit", code, reason, err)
	}
}

func TestOneCloseFrame(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if conn, err := ws.Accept(w, r); err == nil {
			_ = conn.Close(4404, "gone") // the client checks the outcome
		}
	}))
	defer server.Close()

	conn, err := net.Dial("tcp", server.Listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	send := func(text string) {
		if _, err := io.WriteString(conn, text); err != nil {
			t.Fatal(err)
		}
	}
	send("GET / HTTP/1.1\r\nHost: a\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n" +
		"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13\r\n\r\n")
	frames := bufio.NewReader(conn)
	response, err := http.ReadResponse(frames, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if _, err := frames.Peek(1); err != nil {
		t.Fatal(err)
	}
	send("\x88\x82\x00\x00\x00\x00\x11\x34") // the answer, with a mask of zeros
	if got, err := io.ReadAll(frames); string(got) != "\x88\x06\x11\x34gone" {
		t.Errorf("the server sent %q (%v), want one close frame", got, err)
	}
}

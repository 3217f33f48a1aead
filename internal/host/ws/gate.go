package ws

import (
	"bufio"
	"bytes"
	"net"
	"net/http"
	"sync/atomic"
)

// A closeGate drops what is written after the server's close frame. The library
// answers the peer's answer with a second one; Chromium takes that for a broken
// connection, and reports 1006 in place of the code that it was sent.
type closeGate struct {
	conn net.Conn
	last atomic.Pointer[[]byte]
	shut bool // the library writes one frame at a time
}

// shutAfter names the frame that is about to be written, in one piece.
func (g *closeGate) shutAfter(code int, reason string) {
	const finalClose = 0x88
	frame := append([]byte{finalClose, byte(2 + len(reason)), byte(code >> 8), byte(code)}, reason...)
	g.last.CompareAndSwap(nil, &frame)
}

func (g *closeGate) Write(p []byte) (int, error) {
	if g.shut {
		return len(p), nil
	}
	if last := g.last.Load(); last != nil {
		g.shut = bytes.Equal(p, *last)
	}
	return g.conn.Write(p)
}

// before returns w with the gate before the connection that it gives up.
func (g *closeGate) before(w http.ResponseWriter) http.ResponseWriter {
	if hijacker, ok := w.(http.Hijacker); ok {
		return gatedWriter{w, hijacker, g}
	}
	return w
}

type gatedWriter struct {
	http.ResponseWriter
	hijacker http.Hijacker
	gate     *closeGate
}

func (w gatedWriter) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	// Gin holds the status back until it is asked, and the library cannot ask through this wrapper.
	if lazy, ok := w.ResponseWriter.(interface{ WriteHeaderNow() }); ok {
		lazy.WriteHeaderNow()
	}
	conn, buffers, err := w.hijacker.Hijack()
	if err != nil {
		return nil, nil, err
	}
	// net/http's two buffers of 4 KiB would be a fifth of an idle page. A long message bypasses these.
	w.gate.conn, buffers.Writer = conn, bufio.NewWriterSize(w.gate, 512)
	if buffers.Reader.Buffered() == 0 {
		buffers.Reader = bufio.NewReaderSize(conn, 256)
	}
	return conn, buffers, nil
}

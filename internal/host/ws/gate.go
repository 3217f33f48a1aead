package ws

import (
	"bufio"
	"bytes"
	"net"
	"net/http"
	"sync/atomic"
)

// A closeGate drops whatever is written after the server's close frame.
//
// When the server closes a connection, the peer replies with a close frame of
// its own, and the library replies to that with a second one. Chromium takes
// the second for a broken connection, and reports 1006 in place of the code
// that it was sent.
type closeGate struct {
	conn net.Conn
	last atomic.Pointer[[]byte] // the close frame, once Close has been called
	shut bool                   // needs no lock: the library writes one frame at a time
}

// shutAfter tells the gate which close frame is about to be written. The gate
// knows it by its bytes, which come in a single Write.
func (g *closeGate) shutAfter(code int, reason string) {
	const finalClose = 0x88 // the FIN bit, and the opcode of a close frame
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

// before wraps w, so that writes to the connection that is hijacked from it pass the gate.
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
	w.gate.conn = conn
	// net/http's two buffers of 4 KiB would be a fifth of an idle page's memory.
	// Small ones do no harm, since a long message bypasses them.
	buffers.Writer = bufio.NewWriterSize(w.gate, 512)
	if buffers.Reader.Buffered() == 0 {
		buffers.Reader = bufio.NewReaderSize(conn, 256)
	}
	return conn, buffers, nil
}

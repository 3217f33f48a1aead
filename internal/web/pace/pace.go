// Package pace drops HTTP clients that send or read too slowly. A fixed timeout
// would also drop a large upload or download that is going well, so each byte
// that moves earns a little more time.
package pace

import (
	"errors"
	"io"
	"net/http"
	"os"
	"sync"
	"time"
)

// perByte is the time that a byte earns: the slowest client moves about 8 kB a second.
const perByte = 125 * time.Microsecond

// A Limit bounds how slow clients may be.
type Limit struct {
	// Timeout is how long a client may keep the server waiting without moving any bytes.
	Timeout time.Duration
	// TimedOut is told of each client that is dropped.
	TimedOut func()
}

// Apply sets the pace for one request, whose body it replaces.
func (l *Limit) Apply(w http.ResponseWriter, r *http.Request) http.ResponseWriter {
	if r.ContentLength != 0 && r.Body != nil {
		control := http.NewResponseController(w)
		// This also bounds the server's own reading of a body that nothing wants.
		_ = control.SetReadDeadline(time.Now().Add(l.Timeout))
		r.Body = &body{ReadCloser: r.Body, control: control, credit: credit{l, l.Timeout}}
	}
	return &writer{w, credit{l, l.Timeout}}
}

// A credit is the waiting that a client has left. Only time spent in reads or
// writes counts, so the server's own slowness costs the client nothing.
type credit struct {
	limit *Limit
	left  time.Duration
}

// settle charges for a read or write that began then, and pays for the bytes that it moved.
func (c *credit) settle(began time.Time, bytes int, err error) {
	c.left = min(c.limit.Timeout, c.left-time.Since(began)+time.Duration(bytes)*perByte)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		c.limit.TimedOut()
	}
}

// A body is a request's body, read with a deadline.
type body struct {
	io.ReadCloser
	credit
	err error // that ended the reading

	mu      sync.Mutex
	control *http.ResponseController // nil once released
}

// Release makes further reads of a request's body fail. Call it if another goroutine
// may still read the body after the handler has returned: setting a deadline then
// would panic under HTTP/2.
func Release(r *http.Request) {
	if b, ok := r.Body.(*body); ok {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.control = nil
	}
}

// setDeadline reports false if the body has been released.
func (b *body) setDeadline(t time.Time) (ok bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.control != nil {
		_ = b.control.SetReadDeadline(t) // some writers have no deadlines
	}
	return b.control != nil
}

func (b *body) Read(p []byte) (n int, err error) {
	// After the end, a deadline would cancel the request's context.
	if b.err != nil {
		return 0, b.err
	}
	now := time.Now()
	if !b.setDeadline(now.Add(b.left)) {
		return 0, http.ErrBodyReadAfterClose
	}
	n, b.err = b.ReadCloser.Read(p)
	b.settle(now, n, b.err)
	return n, b.err
}

// A writer writes a response with a deadline.
type writer struct {
	http.ResponseWriter
	credit
}

// Write goes piece by piece, so that a client that stalls is dropped soon however large p is.
func (w *writer) Write(p []byte) (int, error) {
	const pieceSize = 64 << 10
	written := 0
	for {
		piece := p[written:min(len(p), written+pieceSize)]
		now := time.Now()
		deadline := now.Add(w.left + time.Duration(len(piece))*perByte)
		_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(deadline) // some writers have no deadlines
		n, err := w.ResponseWriter.Write(piece)
		w.settle(now, n, err)
		written += n
		if err != nil || written == len(p) {
			return written, err
		}
	}
}

// Unwrap lets [http.ResponseController] and a WebSocket reach the connection.
func (w *writer) Unwrap() http.ResponseWriter { return w.ResponseWriter }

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

// A Limit is how long a client may keep the server waiting.
type Limit struct {
	Patience time.Duration
	// TimedOut is told of each client that is dropped.
	TimedOut func()
}

// Apply sets the pace for one request, whose body it replaces.
func (l *Limit) Apply(w http.ResponseWriter, r *http.Request) http.ResponseWriter {
	if r.ContentLength != 0 && r.Body != nil {
		control := http.NewResponseController(w)
		// This also bounds the server's own reading of a body that nothing wants.
		_ = control.SetReadDeadline(time.Now().Add(l.Patience))
		r.Body = &body{ReadCloser: r.Body, control: control, credit: credit{l, l.Patience}}
	}
	return &writer{w, credit{l, l.Patience}}
}

// A credit is the waiting that a client has left. Only time spent in reads or
// writes counts, so the server's own slowness costs the client nothing.
type credit struct {
	limit *Limit
	left  time.Duration
}

func (c *credit) settle(began time.Time, bytes int, err error) {
	c.left = min(c.limit.Patience, c.left-time.Since(began)+time.Duration(bytes)*perByte)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		c.limit.TimedOut()
	}
}

type body struct {
	io.ReadCloser
	credit
	err error

	mu      sync.Mutex
	control *http.ResponseController // nil once released
}

// Release ends the reading of a body that another goroutine may still have
// when the handler returns. To set a deadline then would panic under HTTP/2.
func Release(r *http.Request) {
	if b, ok := r.Body.(*body); ok {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.control = nil
	}
}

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

type writer struct {
	http.ResponseWriter
	credit
}

func (w *writer) Write(p []byte) (written int, err error) {
	const most = 64 << 10
	for first := true; err == nil && (first || len(p) > 0); first = false {
		var n int
		part, now := p[:min(len(p), most)], time.Now()
		_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(now.Add(w.left + time.Duration(len(part))*perByte))
		n, err = w.ResponseWriter.Write(part)
		w.settle(now, n, err)
		p, written = p[n:], written+n
	}
	return written, err
}

// Unwrap lets [http.ResponseController] and a WebSocket reach the connection.
func (w *writer) Unwrap() http.ResponseWriter { return w.ResponseWriter }

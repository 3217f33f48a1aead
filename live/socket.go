package live

import (
	"context"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/hvml-live/hvml/internal/host/ws"
)

// Why a socket was closed.
const (
	closeGoingAway = ws.StatusGoingAway
	closeLeft      = 4000 // the visitor has left the page
	closeMalformed = 4400
	closeGone      = 4404
	closeReplaced  = 4409
)

// One reason for all, so that it tells a guesser nothing.
const goneReason = "there is no session for this token and secret"

const (
	helloTimeout    = 10 * time.Second
	farewellTimeout = 5 * time.Second
	maxHello        = 512
	// While this many events wait for a busy program, the socket is not read.
	maxPending = 256
)

// A socket is one connection. Its reader runs the program itself when that is
// idle, and then writes the answer, so that a click needs no other goroutine.
type socket struct {
	conn     *ws.Conn
	registry *Registry
	limiter  atomic.Pointer[rate.Limiter] // its own, or that of the page's first socket
	silent   int                          // heartbeats without an answer; the session's runner owns it

	mu           sync.Mutex
	queue        [][]byte
	queuedBytes  int
	largest      int  // of those queued
	writing      bool // someone will empty the queue
	closing      bool
	farewell     func() // closes the connection once the queue is empty
	pending      int
	pendingBytes int
	room         sync.Cond
}

// Serve upgrades a request whose origin has been checked, and returns at once.
func (r *Registry) Serve(w http.ResponseWriter, request *http.Request) {
	if !r.enter() {
		http.Error(w, "The server is stopping.", http.StatusServiceUnavailable)
		return
	}
	conn, err := ws.Accept(w, request)
	if err != nil {
		r.running.leave()
		return
	}
	k := &socket{conn: conn, registry: r}
	k.room.L = &k.mu
	k.limiter.Store(rate.NewLimiter(rate.Limit(r.config.EventRate), r.config.EventRate))
	// Leaving the handler frees the request and its goroutine's large stack.
	go k.serve()
}

func (k *socket) serve() {
	r := k.registry
	defer r.running.leave()
	defer k.cut()
	defer context.AfterFunc(r.sockets, k.cut)()
	s := k.greet()
	if s == nil {
		return
	}
	k.conn.SetReadLimit(int64(r.config.MaxEvent))
	buffer := make([]byte, 0, 128) // for the usual event; a larger one gets its own
	for {
		data, err := k.conn.ReadInto(buffer)
		if err != nil {
			if ws.IsTooBig(err) {
				r.config.Metrics.Hit("max-event")
			}
			code, _ := ws.CloseStatus(err)
			s.program.Do(func() { s.detach(k, code) })
			return
		}
		m, err := decodeMessage(data)
		if err != nil {
			s.program.Do(func() { s.reject(k, err.Error()) })
			continue // to read the answer to the close
		}
		m.socket, m.arrived = k, time.Now()
		if delay := k.limiter.Load().ReserveN(m.arrived, 1).DelayFrom(m.arrived); delay > 0 {
			r.config.Metrics.Hit("max-event-rate")
			time.Sleep(delay)
		}
		k.admit(m.size)
		k.run(s, func() { s.receive(m) })
	}
}

// greet reads the hello, and returns the session that it names.
func (k *socket) greet() *Session {
	k.conn.SetReadLimit(maxHello)
	late := time.AfterFunc(helloTimeout, k.cut)
	data, err := k.conn.ReadInto(make([]byte, 0, 128))
	late.Stop()
	if err != nil {
		return nil
	}
	h, err := decodeHello(data)
	if err != nil {
		_ = k.conn.Close(closeMalformed, err.Error())
		return nil
	}
	s := k.registry.find(h.token)
	if s == nil {
		_ = k.conn.Close(closeGone, goneReason)
		return nil
	}
	k.run(s, func() { s.attach(k, h) })
	return s
}

// run does f on the session's runner, and writes what that sends.
func (k *socket) run(s *Session, f func()) {
	k.mu.Lock()
	mine := !k.writing
	k.writing = true
	k.mu.Unlock()
	s.program.Do(f)
	if mine {
		k.drain()
	}
}

// admit waits until the program has room for another message.
func (k *socket) admit(size int) {
	k.mu.Lock()
	defer k.mu.Unlock()
	for !k.closing && (k.pending >= maxPending || k.pendingBytes > 4*k.registry.config.MaxEvent) {
		k.room.Wait()
	}
	k.pending, k.pendingBytes = k.pending+1, k.pendingBytes+size
}

// release follows a message that has been dealt with.
func (m *message) release() {
	k := m.socket
	k.mu.Lock()
	defer k.mu.Unlock()
	k.pending, k.pendingBytes = k.pending-1, k.pendingBytes-m.size
	k.room.Signal()
}

// send never blocks. The outbox queues at most a snapshot with a backlog on
// either side, unless the client acknowledges what it has not read.
func (k *socket) send(data []byte) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.closing {
		return
	}
	if len(k.queue) == 0 {
		k.queuedBytes, k.largest = 0, 0
	}
	k.queuedBytes, k.largest = k.queuedBytes+len(data), max(k.largest, len(data))
	if k.queuedBytes-k.largest > 4*k.registry.config.MaxBacklog {
		k.cutLocked()
		return
	}
	k.queue = append(k.queue, data)
	if !k.writing {
		k.writing = true
		go k.drain()
	}
}

func (k *socket) drain() {
	var emptied [][]byte // is used again, if it is small
	for {
		k.mu.Lock()
		queue, farewell := k.queue, k.farewell
		k.queue, k.writing = emptied, len(queue) > 0
		k.mu.Unlock()
		if len(queue) == 0 {
			if farewell != nil {
				go farewell()
			}
			return
		}
		for _, data := range queue {
			if k.conn.Write(context.Background(), data, false) != nil {
				k.cut()
				break
			}
		}
		emptied = nil
		if cap(queue) == 1 {
			queue[0], emptied = nil, queue[:0]
		}
	}
}

// refuse closes the socket with a reason, after what is queued. It does not wait.
func (k *socket) refuse(code int, reason string) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.closing {
		return
	}
	k.closing = true
	k.room.Signal()
	late := time.AfterFunc(farewellTimeout, func() { _ = k.conn.CloseNow() })
	k.farewell = func() {
		late.Stop()
		_ = k.conn.Close(code, reason)
	}
	if !k.writing {
		go k.farewell()
	}
}

// cut drops the connection.
func (k *socket) cut() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.cutLocked()
}

func (k *socket) cutLocked() {
	if !k.closing {
		go func() { _ = k.conn.CloseNow() }()
	}
	k.closing, k.queue = true, nil
	k.room.Signal()
}

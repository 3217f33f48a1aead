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

// The codes with which a socket is closed. docs/protocol.md says what follows each.
const (
	closeGoingAway = ws.StatusGoingAway
	closeLeft      = 4000 // the visitor has left the page
	closeMalformed = 4400 // a message breaks the protocol
	closeGone      = 4404 // there is no such session
	closeReplaced  = 4409 // the page has a newer socket
)

// goneReason is the same for a wrong token and a wrong secret, so that it tells a guesser nothing.
const goneReason = "there is no session for this token and secret"

const (
	helloTimeout = 10 * time.Second
	closeTimeout = 5 * time.Second // for writing what is queued before a close
	maxHello     = 512
	// While this many events wait for a busy program, the socket is not read.
	maxPending = 256
)

// A socket is one WebSocket connection, with one goroutine that reads it.
//
// There is no standing goroutine for writing. When the program is idle, the reader
// runs it and then writes the answer itself, so a click needs no other goroutine.
// Whatever is sent at other times starts one that lasts until the queue is empty.
type socket struct {
	conn     *ws.Conn
	registry *Registry
	// limiter is the socket's own until it is attached, and then the session's.
	limiter atomic.Pointer[rate.Limiter]
	// missedBeats counts heartbeats without an answer. Only the session's runner touches it.
	missedBeats int

	mu sync.Mutex

	// Writing.
	queue       [][]byte
	queuedBytes int
	largest     int    // the size of the largest queued message
	writing     bool   // some goroutine will empty the queue
	closing     bool   // nothing more is queued
	finishClose func() // if set, closes the connection once the queue is empty

	// Reading.
	pending      int // messages that have been read and not released
	pendingBytes int
	room         sync.Cond // wakes the reader when one is released
}

// Serve upgrades a request whose origin has been checked, and returns at once.
func (r *Registry) Serve(w http.ResponseWriter, request *http.Request) {
	if !r.addSocket() {
		http.Error(w, "The server is stopping.", http.StatusServiceUnavailable)
		return
	}
	conn, err := ws.Accept(w, request)
	if err != nil {
		r.running.done()
		return
	}
	sock := &socket{conn: conn, registry: r}
	sock.room.L = &sock.mu
	sock.limiter.Store(rate.NewLimiter(rate.Limit(r.config.EventRate), r.config.EventRate))
	// Leaving the handler frees the request and its goroutine's large stack.
	go sock.serve()
}

// serve reads messages until the connection ends.
func (sock *socket) serve() {
	r := sock.registry
	defer r.running.done()
	defer sock.cut()
	unwatchRegistry := context.AfterFunc(r.sockets, sock.cut)
	defer unwatchRegistry()
	s := sock.greet()
	if s == nil {
		return
	}
	sock.conn.SetReadLimit(int64(r.config.MaxEvent))
	buffer := make([]byte, 0, 128) // for the usual event; a larger one gets its own
	for {
		data, err := sock.conn.ReadInto(buffer)
		if err != nil {
			if ws.IsTooBig(err) {
				r.config.Metrics.Hit("max-event")
			}
			code, _ := ws.CloseStatus(err)
			s.interpreter.Do(func() { s.detach(sock, code) })
			return
		}
		m, err := decodeMessage(data)
		if err != nil {
			s.interpreter.Do(func() { s.reject(sock, err.Error()) })
			continue // to read the answer to the close
		}
		m.socket = sock
		m.arrived = time.Now()
		if delay := sock.limiter.Load().ReserveN(m.arrived, 1).DelayFrom(m.arrived); delay > 0 {
			r.config.Metrics.Hit("max-event-rate")
			time.Sleep(delay)
		}
		sock.admit(m.size)
		sock.run(s, func() { s.receive(m) })
	}
}

// greet reads the hello, and returns the session that it names.
func (sock *socket) greet() *Session {
	sock.conn.SetReadLimit(maxHello)
	late := time.AfterFunc(helloTimeout, sock.cut)
	data, err := sock.conn.ReadInto(make([]byte, 0, 128))
	late.Stop()
	if err != nil {
		return nil
	}
	h, err := decodeHello(data)
	if err != nil {
		_ = sock.conn.Close(closeMalformed, err.Error())
		return nil
	}
	s := sock.registry.find(h.token)
	if s == nil {
		_ = sock.conn.Close(closeGone, goneReason)
		return nil
	}
	sock.run(s, func() { s.attach(sock, h) })
	return s
}

// run does f on the session's runner, and writes what that sends.
func (sock *socket) run(s *Session, f func()) {
	sock.mu.Lock()
	// Claiming the writing keeps send from starting a goroutine for it.
	isWriter := !sock.writing
	sock.writing = true
	sock.mu.Unlock()
	s.interpreter.Do(f)
	if isWriter {
		sock.writeQueue()
	}
}

// admit waits until the program has room for another message.
func (sock *socket) admit(size int) {
	sock.mu.Lock()
	defer sock.mu.Unlock()
	maxBytes := 4 * sock.registry.config.MaxEvent
	for !sock.closing && (sock.pending >= maxPending || sock.pendingBytes > maxBytes) {
		sock.room.Wait()
	}
	sock.pending++
	sock.pendingBytes += size
}

// release gives back the room that admit took, once a message has been dealt with.
func (m *message) release() {
	sock := m.socket
	sock.mu.Lock()
	defer sock.mu.Unlock()
	sock.pending--
	sock.pendingBytes -= m.size
	sock.room.Signal()
}

// send queues a message, and never blocks.
//
// The outbox sends an honest browser at most a backlog, one snapshot of any size, and
// another backlog. A client that acknowledges without reading could make the queue
// grow for ever, so the socket is cut if it holds far more than that.
func (sock *socket) send(data []byte) {
	sock.mu.Lock()
	defer sock.mu.Unlock()
	if sock.closing {
		return
	}
	if len(sock.queue) == 0 {
		sock.queuedBytes = 0
		sock.largest = 0
	}
	sock.queuedBytes += len(data)
	sock.largest = max(sock.largest, len(data))
	if sock.queuedBytes-sock.largest > 4*sock.registry.config.MaxBacklog {
		sock.cutLocked()
		return
	}
	sock.queue = append(sock.queue, data)
	if !sock.writing {
		sock.writing = true
		go sock.writeQueue()
	}
}

// writeQueue writes until the queue is empty. The caller has set writing.
func (sock *socket) writeQueue() {
	var emptied [][]byte
	for {
		sock.mu.Lock()
		queue := sock.queue
		finishClose := sock.finishClose
		sock.queue = emptied
		sock.writing = len(queue) > 0
		sock.mu.Unlock()
		if len(queue) == 0 {
			if finishClose != nil {
				go finishClose()
			}
			return
		}
		for _, data := range queue {
			if sock.conn.Write(context.Background(), data, false) != nil {
				sock.cut()
				break
			}
		}
		// The usual queue of one message is used again, to save an allocation for each batch.
		emptied = nil
		if cap(queue) == 1 {
			queue[0] = nil
			emptied = queue[:0]
		}
	}
}

// closeWith closes the socket with a reason, after what is queued. It does not wait.
func (sock *socket) closeWith(code int, reason string) {
	sock.mu.Lock()
	defer sock.mu.Unlock()
	if sock.closing {
		return
	}
	sock.closing = true
	sock.room.Signal()
	late := time.AfterFunc(closeTimeout, func() { _ = sock.conn.CloseNow() })
	sock.finishClose = func() {
		late.Stop()
		_ = sock.conn.Close(code, reason)
	}
	if !sock.writing {
		go sock.finishClose()
	}
}

// cut drops the connection at once, with whatever is queued.
func (sock *socket) cut() {
	sock.mu.Lock()
	defer sock.mu.Unlock()
	sock.cutLocked()
}

func (sock *socket) cutLocked() {
	if !sock.closing {
		go func() { _ = sock.conn.CloseNow() }()
	}
	sock.closing = true
	sock.queue = nil
	sock.room.Signal()
}

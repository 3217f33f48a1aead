package nats

import "sync"

const (
	// outboxRoom bounds the bytes that wait for NATS. It is enough for a burst that a healthy server catches up with.
	outboxRoom = 32 << 20
	// letterCost is what a letter takes beside its data.
	letterCost = 128
)

// A letter is what is to be published on one subject.
type letter struct {
	subject string
	data    []byte
	// isMessage is set for a program's message or a log-out, whose loss is logged. Other losses mend themselves.
	isMessage bool
}

// An outbox holds letters, in order, until they can be sent. None of its methods waits.
type outbox struct {
	// ready has a token whenever there may be letters.
	ready chan struct{}

	mu      sync.Mutex // guards what follows
	letters []letter
	size    int // of letters, in bytes
	// closed is set while NATS is away. Letters are then dropped, as they would be stale on its return.
	closed bool
	// lost counts the messages that were dropped since takeLost.
	lost int
}

// put adds a letter, or drops it if the outbox is closed or full.
func (o *outbox) put(l letter) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.closed || o.size+len(l.data)+letterCost > outboxRoom {
		o.countLoss(l)
		return
	}
	o.letters = append(o.letters, l)
	o.size += len(l.data) + letterCost
	select {
	case o.ready <- struct{}{}:
	default:
	}
}

// take removes the oldest letter.
func (o *outbox) take() (letter, bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.letters) == 0 {
		o.letters = nil // free the array that a burst has left
		return letter{}, false
	}
	oldest := o.letters[0]
	o.letters[0] = letter{}
	o.letters = o.letters[1:]
	o.size -= len(oldest.data) + letterCost
	return oldest, true
}

func (o *outbox) open() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.closed = false
}

// close drops the letters that wait, and all that come until open.
func (o *outbox) close() {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, l := range o.letters {
		o.countLoss(l)
	}
	o.letters = nil
	o.size = 0
	o.closed = true
}

// lose notes that a letter which was taken could not be sent.
func (o *outbox) lose(l letter) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.countLoss(l)
}

// countLoss needs the lock to be held.
func (o *outbox) countLoss(l letter) {
	if l.isMessage {
		o.lost++
	}
}

func (o *outbox) takeLost() int {
	o.mu.Lock()
	defer o.mu.Unlock()
	lost := o.lost
	o.lost = 0
	return lost
}

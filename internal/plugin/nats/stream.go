package nats

import (
	"net"
	"sync"
	"time"
)

const (
	// window is how many frames may be on their way, so that a slow reader
	// holds back its own writer and nothing else.
	window = 32
	// A frame's buffer starts small, for a socket, and grows for an upload.
	leastFrame, mostFrame = 512, 32 << 10
	// stall is how long a stream waits for a reader that takes nothing.
	stall = time.Minute
)

// A stream is one node's half of a relayed connection: it pumps frames to and
// from a pipe, whose other end is the net.Conn.
type stream struct {
	relay         *relay
	id            uint64
	peer, subject string
	pipe          net.Conn

	expected uint32        // the number of the next frame in
	arrived  chan []byte   // nil follows the last
	inFlight chan struct{} // one for each frame that the peer has not taken
	done     chan struct{}
	once     sync.Once
}

func (r *relay) open(id uint64, peer string) (*stream, net.Conn) {
	ours, theirs := net.Pipe()
	s := &stream{
		relay: r, id: id, peer: peer, subject: r.node.subject("relay", peer), pipe: ours,
		arrived: make(chan []byte, window+1), inFlight: make(chan struct{}, window), done: make(chan struct{}),
	}
	r.mu.Lock()
	r.streams[id] = s
	r.mu.Unlock()
	go s.pumpIn()
	go s.pumpOut()
	return s, theirs
}

// send may wait for NATS, so only the stream's own pumps call it.
func (s *stream) send(frame []byte) bool { return s.relay.node.publish(s.subject, frame) == nil }

// finish closes this half.
func (s *stream) finish() {
	s.once.Do(func() {
		close(s.done)
		_ = s.pipe.Close()
		s.relay.mu.Lock()
		defer s.relay.mu.Unlock()
		delete(s.relay.streams, s.id)
	})
}

// abort closes both halves, with whatever is on its way. It does not wait.
func (s *stream) abort() {
	s.finish()
	s.relay.node.outbox.put(letter{subject: s.subject, data: newFrame(frameBreak, s.id, 0)})
}

func (s *stream) receive(kind byte, number uint32, data []byte) {
	switch kind {
	case frameBreak:
		s.finish()
	case frameTaken:
		for range min(window/2, len(s.inFlight)) {
			<-s.inFlight
		}
	case frameData, frameEnd:
		if number != s.expected || len(s.arrived) == cap(s.arrived) {
			s.abort() // NATS lost a frame
			return
		}
		s.expected++
		if kind == frameEnd {
			data = nil
		}
		s.arrived <- data
	}
}

func (s *stream) pumpIn() {
	for taken := 1; ; taken++ {
		select {
		case <-s.done:
			return
		case data := <-s.arrived:
			if data == nil {
				s.finish()
				return
			}
			// If the reader has closed, pumpOut says so after what that wrote last.
			late := time.AfterFunc(stall, s.abort)
			_, _ = s.pipe.Write(data)
			late.Stop()
			if taken%(window/2) == 0 {
				s.send(newFrame(frameTaken, s.id, 0))
			}
		}
	}
}

func (s *stream) pumpOut() {
	buffer := make([]byte, frameHead+leastFrame)
	for number := uint32(0); ; number++ {
		n, err := s.pipe.Read(buffer[frameHead:])
		if err != nil {
			s.send(newFrame(frameEnd, s.id, number))
			s.finish()
			return
		}
		copy(buffer, newFrame(frameData, s.id, number))
		if !s.waitForRoom() || !s.send(buffer[:frameHead+n]) {
			s.abort()
			return
		}
		if frameHead+n == len(buffer) && n < mostFrame {
			buffer = make([]byte, frameHead+4*n)
		}
	}
}

func (s *stream) waitForRoom() bool {
	select {
	case s.inFlight <- struct{}{}:
		return true
	case <-s.done:
	case <-time.After(stall):
	}
	return false
}

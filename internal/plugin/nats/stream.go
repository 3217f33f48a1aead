package nats

import (
	"net"
	"sync"
	"time"
)

const (
	// window is how many frames may be on their way in one direction. With it, a slow
	// reader holds back its own writer, and no other stream.
	window = 32
	// The data of a frame is at first at most minFrameData bytes, which suits an idle WebSocket.
	// Whenever a frame is full, as in an upload, that grows fourfold, up to maxFrameData.
	minFrameData = 512
	maxFrameData = 32 << 10
	// stallTimeout is how long a stream waits for a reader that takes nothing.
	stallTimeout = time.Minute
)

// A stream is one node's half of a relayed connection. The server gets one end of a net.Pipe.
// At the other end, pumpOut turns what the server writes into frames, and pumpIn writes
// the data of the frames that arrive. Each pump has a goroutine.
type stream struct {
	relay   *relay
	id      uint64
	peer    string // the name of the other node
	subject string // where that node takes frames
	pipe    net.Conn

	// expected is the sequence number of the next frame to arrive. Only receive touches it.
	expected uint32
	// arrived carries data from receive to pumpIn. A nil follows the last.
	arrived chan []byte
	// inFlight has a token for each frame that was sent and that the peer has not yet read.
	inFlight chan struct{}
	// done is closed by finish, which any goroutine may call.
	done       chan struct{}
	finishOnce sync.Once
}

// open starts this node's half of a stream, and returns the connection for the server.
func (r *relay) open(id uint64, peer string) (*stream, net.Conn) {
	ours, theirs := net.Pipe()
	s := &stream{
		relay:    r,
		id:       id,
		peer:     peer,
		subject:  r.node.subject("relay", peer),
		pipe:     ours,
		arrived:  make(chan []byte, window+1), // room for the final nil too
		inFlight: make(chan struct{}, window),
		done:     make(chan struct{}),
	}
	r.mu.Lock()
	r.streams[id] = s
	r.mu.Unlock()
	go s.pumpIn()
	go s.pumpOut()
	return s, theirs
}

// send reports whether NATS took the frame. It may wait, so only the stream's own pumps call it.
func (s *stream) send(frame []byte) bool { return s.relay.node.publish(s.subject, frame) == nil }

// finish closes this half.
func (s *stream) finish() {
	s.finishOnce.Do(func() {
		close(s.done)
		_ = s.pipe.Close()
		s.relay.mu.Lock()
		defer s.relay.mu.Unlock()
		delete(s.relay.streams, s.id)
	})
}

// abort closes both halves, and drops whatever is on its way. It does not wait.
func (s *stream) abort() {
	s.finish()
	s.relay.node.outbox.put(letter{subject: s.subject, data: newFrame(frameBreak, s.id, 0)})
}

// receive takes one frame from the relay, and never blocks.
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
			s.abort() // NATS has lost a frame, or the peer has overrun the window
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
			stalled := time.AfterFunc(stallTimeout, s.abort)
			// This fails if the server has closed its end. It is for pumpOut to end the stream
			// then, after it has sent what the server wrote last.
			_, _ = s.pipe.Write(data)
			stalled.Stop()
			if taken%(window/2) == 0 {
				s.send(newFrame(frameTaken, s.id, 0))
			}
		}
	}
}

func (s *stream) pumpOut() {
	buffer := make([]byte, frameHead+minFrameData)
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
		wasFull := frameHead+n == len(buffer)
		if wasFull && n < maxFrameData {
			buffer = make([]byte, frameHead+4*n)
		}
	}
}

// waitForRoom takes a place in the window. It reports false if the stream has ended or stalled.
func (s *stream) waitForRoom() bool {
	select {
	case s.inFlight <- struct{}{}:
		return true
	case <-s.done:
		return false
	case <-time.After(stallTimeout):
		return false
	}
}

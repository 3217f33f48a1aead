package nats

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/hvml-live/hvml/internal/web/cluster"
)

// A relayed connection travels as frames, one to each NATS message. A frame is its kind (1 byte),
// its stream's id (8 bytes), its sequence number in that direction (4 bytes), and then any data.
const (
	idOffset     = 1
	numberOffset = 9
	frameHead    = 13
)

// These are the kinds of frame. Only frameData and frameEnd have sequence numbers.
const (
	frameOpen  = 'o' // asks for a stream; the data is the name of the node that asks
	frameData  = 'd'
	frameEnd   = 'e' // follows the last data
	frameTaken = 't' // half a window has been read, so as much more may be sent
	frameBreak = 'b' // ends the stream at once
)

// acceptBacklog is how many incoming connections may wait for Accept. Any more are broken.
const acceptBacklog = 1024

// newFrame returns a frame without data.
func newFrame(kind byte, id uint64, number uint32) []byte {
	frame := []byte{kind}
	frame = binary.BigEndian.AppendUint64(frame, id)
	return binary.BigEndian.AppendUint32(frame, number)
}

// A relay carries connections between nodes. It is the net.Listener for those that come in.
type relay struct {
	node     *Node
	incoming chan net.Conn
	// markClosed closes closed, which ends Accept.
	closed     chan struct{}
	markClosed func()

	mu      sync.Mutex         // guards the map
	streams map[uint64]*stream // by id, which is random and the same on both nodes
}

func (r *relay) prepare(n *Node) {
	r.node = n
	r.incoming = make(chan net.Conn, acceptBacklog)
	r.closed = make(chan struct{})
	r.markClosed = sync.OnceFunc(func() { close(r.closed) })
	r.streams = map[uint64]*stream{}
}

// Listener implements cluster.Node.
func (n *Node) Listener() net.Listener { return &n.relay }

// Dial implements cluster.Node.
func (n *Node) Dial(ctx context.Context, name string) (net.Conn, error) {
	if !isName(name) {
		return nil, cluster.ErrGone
	}
	ctx, cancel := context.WithTimeout(ctx, missedBeats*n.config.Beat)
	defer cancel()
	s, conn := n.relay.open(rand.Uint64(), name)
	err := n.request(ctx, s.subject, append(newFrame(frameOpen, s.id, 0), n.name...))
	if err == nil {
		return conn, nil
	}
	s.abort()
	if errors.Is(err, nats.ErrNoResponders) && n.isGone(name) {
		return nil, cluster.ErrGone
	}
	return nil, fmt.Errorf("node %s cannot be reached: %w", name, err)
}

// receive takes each frame that comes to this node, on a goroutine of the library's. It must
// never block, since the frames of all streams wait behind it.
func (r *relay) receive(m *nats.Msg) {
	if len(m.Data) < frameHead {
		return
	}
	kind := m.Data[0]
	id := binary.BigEndian.Uint64(m.Data[idOffset:])
	number := binary.BigEndian.Uint32(m.Data[numberOffset:])
	data := m.Data[frameHead:]
	r.mu.Lock()
	s := r.streams[id]
	r.mu.Unlock()
	switch {
	case s != nil:
		s.receive(kind, number, data)
	case kind == frameOpen && isName(string(data)):
		s, conn := r.open(id, string(data))
		select {
		case r.incoming <- conn:
		default:
			s.abort()
		}
		r.node.outbox.put(letter{subject: m.Reply}) // the empty answer that the other node's Dial waits for
	}
}

// breakAll breaks the streams with one node, or with allNodes.
func (r *relay) breakAll(peer string) {
	var broken []*stream
	r.mu.Lock()
	for _, s := range r.streams {
		if peer == allNodes || s.peer == peer {
			broken = append(broken, s)
		}
	}
	r.mu.Unlock()
	for _, s := range broken {
		s.abort()
	}
}

func (r *relay) Accept() (net.Conn, error) {
	select {
	case conn := <-r.incoming:
		return conn, nil
	case <-r.closed:
		return nil, net.ErrClosed
	}
}

func (r *relay) Close() error {
	r.markClosed()
	return nil
}

func (r *relay) Addr() net.Addr { return &net.UnixAddr{Net: "nats", Name: r.node.name} }

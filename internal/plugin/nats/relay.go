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

// A frame is its kind, the stream's number (8 bytes), its own number in that
// direction (4 bytes), and data.
const (
	frameOpen  = 'o' // the data is the caller's name
	frameData  = 'd'
	frameEnd   = 'e' // follows the last data
	frameTaken = 't' // half a window has been read
	frameBreak = 'b'

	frameHead = 13
)

func newFrame(kind byte, stream uint64, number uint32) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64([]byte{kind}, stream), number)
}

// A relay carries connections between nodes. It is the listener for those that come in.
type relay struct {
	node     *Node
	incoming chan net.Conn
	closed   chan struct{}
	close    func()

	mu      sync.Mutex
	streams map[uint64]*stream
}

func (r *relay) prepare(n *Node) {
	r.node, r.streams = n, map[uint64]*stream{}
	r.incoming, r.closed = make(chan net.Conn, 1024), make(chan struct{})
	r.close = sync.OnceFunc(func() { close(r.closed) })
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

// receive never blocks, since all streams wait behind it.
func (r *relay) receive(m *nats.Msg) {
	if len(m.Data) < frameHead {
		return
	}
	kind, id, data := m.Data[0], binary.BigEndian.Uint64(m.Data[1:]), m.Data[frameHead:]
	r.mu.Lock()
	s := r.streams[id]
	r.mu.Unlock()
	switch {
	case s != nil:
		s.receive(kind, binary.BigEndian.Uint32(m.Data[9:]), data)
	case kind == frameOpen && isName(string(data)):
		s, conn := r.open(id, string(data))
		select {
		case r.incoming <- conn:
		default:
			s.abort()
		}
		r.node.outbox.put(letter{subject: m.Reply}) // else the caller times out
	}
}

// breakAll breaks the streams with a node, or with "" all of them.
func (r *relay) breakAll(peer string) {
	var broken []*stream
	r.mu.Lock()
	for _, s := range r.streams {
		if peer == "" || s.peer == peer {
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
	r.close()
	return nil
}

func (r *relay) Addr() net.Addr { return &net.UnixAddr{Net: "nats", Name: r.node.name} }

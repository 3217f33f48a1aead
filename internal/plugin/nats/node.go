// Package nats joins servers into a cluster over core NATS. Each server is a node.
//
// # What nodes exchange
//
// Every subject starts with the site's prefix:
//
//   - "all" carries notes to every node (notes.go): the messages that programs publish, the
//     members that join and leave topics (presence.go), and heartbeats.
//   - "to.NAME" carries notes to one node.
//   - "relay.NAME" carries connections to one node (relay.go, stream.go), for a browser that
//     has reached another node than the one with its session.
//
// NATS may lose what is sent while it is down. Presence then mends itself at the next heartbeat, a
// relayed connection breaks, and a message reaches only the pages of the node that published it.
//
// # Goroutines
//
// A page never waits for NATS: it only puts letters into the outbox (outbox.go). A node has three
// goroutines. stayConnected keeps up a connection, sendLetters empties the outbox into it, and
// listen acts on the notes of other nodes and sends heartbeats. Each relayed connection has two more.
package nats

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/hvml-live/hvml/internal/web/hub"
)

// Config says where and how to join.
type Config struct {
	// URL may list several servers, with commas.
	URL string
	// Prefix starts every subject. Nodes with the same one serve the same site.
	Prefix string
	// Beat is the time between a node's heartbeats.
	Beat time.Duration
	Log  *slog.Logger
}

// missedBeats is how many heartbeats a node misses before it counts as gone.
const missedBeats = 5

// notesBuffer is how many notes may wait for listen. Beyond that, the library drops them.
const notesBuffer = 1 << 15

// Node implements cluster.Node. Its pages use the local hub, so they never wait for NATS. That hub
// also has a stand-in for each member on the other nodes, and gets a copy of their messages.
type Node struct {
	hub.Local
	config Config
	name   string
	log    *slog.Logger

	// current is nil while NATS is away. Only stayConnected sets it.
	current atomic.Pointer[connection]
	outbox  outbox
	// notes has what other nodes have sent, until listen takes it.
	notes chan *nats.Msg
	// markTried closes tried, once the first attempt to connect has succeeded or failed.
	tried     chan struct{}
	markTried func()

	// Each of these has a lock of its own.
	own   ownMembers
	peers peers
	relay relay

	// Close ends the three goroutines in this order, and waits for each.
	stopListening chan struct{}
	listening     sync.WaitGroup
	stopSending   chan struct{}
	sending       sync.WaitGroup
	disconnect    context.CancelFunc
	connecting    sync.WaitGroup
}

// Join returns a node. If NATS is down it keeps trying, and serves alone meanwhile.
func Join(config Config) (*Node, error) {
	if !regexp.MustCompile(`^[\w-]+(\.[\w-]+)*$`).MatchString(config.Prefix) {
		const reason = "the prefix %q should be letters, digits, - and _, with dots between words"
		return nil, fmt.Errorf(reason, config.Prefix)
	}
	if err := checkURL(config.URL); err != nil {
		return nil, err
	}
	n := &Node{
		config:        config,
		name:          rand.Text()[:12],
		outbox:        outbox{ready: make(chan struct{}, 1)},
		notes:         make(chan *nats.Msg, notesBuffer),
		tried:         make(chan struct{}),
		own:           ownMembers{all: map[uint64]note{}},
		peers:         peers{all: map[string]*peer{}},
		stopListening: make(chan struct{}),
		stopSending:   make(chan struct{}),
	}
	n.log = config.Log.With("node", n.name)
	n.markTried = sync.OnceFunc(func() { close(n.tried) })
	n.relay.prepare(n)

	ctx, cancel := context.WithCancel(context.Background())
	n.disconnect = cancel
	n.connecting.Go(func() {
		defer n.markTried()
		n.stayConnected(ctx)
	})
	n.sending.Go(n.sendLetters)
	n.listening.Go(n.listen)
	// Wait a little, so that with a healthy NATS even the first page is part of the cluster.
	select {
	case <-n.tried:
	case <-time.After(config.Beat / 10):
	}
	return n, nil
}

func (n *Node) subject(words ...string) string {
	return n.config.Prefix + "." + strings.Join(words, ".")
}

// Name implements cluster.Node.
func (n *Node) Name() string { return n.name }

// Close tells the other nodes that this one is leaving, so that they need not wait for its
// heartbeats to be missed. It gives NATS half a beat to take that note.
func (n *Node) Close() error {
	deadline := time.AfterFunc(n.config.Beat/2, n.disconnect)
	defer deadline.Stop()
	close(n.stopListening)
	n.listening.Wait()
	n.tell(allNodes, note{Kind: noteBye})
	close(n.stopSending)
	n.sending.Wait()
	n.disconnect()
	n.connecting.Wait()
	n.outbox.close()
	n.logLosses()
	n.relay.breakAll(allNodes)
	return n.relay.Close()
}

// Package nats joins servers into a cluster over core NATS.
//
// Under a site's prefix, the subject "all" carries messages and presence to
// every node, "to.NAME" carries them to one, and "relay.NAME" carries
// connections. NATS may lose what is sent while it is down: presence mends
// itself, a connection breaks, and messages reach only their own node's pages.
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
	// Beat is the time between a node's signs of life.
	Beat time.Duration
	Log  *slog.Logger
}

// missedBeats is how many signs of life a node misses before it counts as gone.
const missedBeats = 5

// Node implements cluster.Node. Its own pages use the local hub, which also has
// a member for each of the other nodes', so they never wait for NATS.
type Node struct {
	hub.Local
	config Config
	name   string
	log    *slog.Logger

	// current is nil while NATS is away.
	current atomic.Pointer[connection]
	outbox  outbox
	notes   chan *nats.Msg
	// markTried closes tried, once the first attempt to connect has succeeded or failed.
	tried     chan struct{}
	markTried func()

	own   ownMembers
	peers peers
	relay relay

	// Close ends three goroutines in turn: the listener by stop, the sender by lastLetter, and the one that
	// connects by disconnect.
	stop, lastLetter             chan struct{}
	disconnect                   context.CancelFunc
	listener, sender, connecting sync.WaitGroup
}

// Join returns a node. If NATS is down it keeps trying, and serves alone meanwhile.
func Join(config Config) (*Node, error) {
	if !regexp.MustCompile(`^[\w-]+(\.[\w-]+)*$`).MatchString(config.Prefix) {
		return nil, fmt.Errorf("the prefix %q should be letters, digits, - and _, with dots between words", config.Prefix)
	}
	if err := checkURL(config.URL); err != nil {
		return nil, err
	}
	n := &Node{
		config:     config,
		name:       rand.Text()[:12],
		outbox:     outbox{ready: make(chan struct{}, 1)},
		notes:      make(chan *nats.Msg, 1<<15),
		tried:      make(chan struct{}),
		own:        ownMembers{all: map[uint64]note{}},
		peers:      peers{all: map[string]*peer{}},
		stop:       make(chan struct{}),
		lastLetter: make(chan struct{}),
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
	n.sender.Go(n.sendLetters)
	n.listener.Go(n.listen)
	// A healthy server answers in this time, and the first page is then part of the cluster.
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

// Close tells the others, who need not then wait to miss this node. It gives NATS half a beat to take that.
func (n *Node) Close() error {
	deadline := time.AfterFunc(n.config.Beat/2, n.disconnect)
	defer deadline.Stop()
	close(n.stop)
	n.listener.Wait()
	n.tell("", note{Kind: bye})
	close(n.lastLetter)
	n.sender.Wait()
	n.disconnect()
	n.connecting.Wait()
	n.outbox.close()
	n.logLosses()
	n.relay.breakAll("")
	return n.relay.Close()
}

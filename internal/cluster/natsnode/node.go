// Package natsnode joins servers into a cluster over core NATS.
//
// Under a site's prefix, the subject "all" carries messages and presence to
// every node, "to.NAME" carries them to one, and "relay.NAME" carries
// connections. NATS may lose what is sent while it is down: presence mends
// itself, a connection breaks, and messages reach only their own node's pages.
package natsnode

import (
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/hvml-live/hvml/internal/hub"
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
	conn   *nats.Conn
	// since is when the connection was last made, or nil while there is none.
	since atomic.Pointer[time.Time]

	own   ownMembers
	peers peers
	relay relay

	stop    chan struct{}
	running sync.WaitGroup
}

// Join returns a node. If NATS is down it keeps trying, and serves alone meanwhile.
func Join(config Config) (_ *Node, err error) {
	if !regexp.MustCompile(`^[\w-]+(\.[\w-]+)*$`).MatchString(config.Prefix) {
		return nil, fmt.Errorf("the prefix %q should be letters, digits, - and _, with dots between words", config.Prefix)
	}
	n := &Node{config: config, name: rand.Text()[:12], stop: make(chan struct{})}
	n.own.all, n.peers.all = map[uint64]note{}, map[string]*peer{}
	n.relay.prepare(n)
	log := config.Log.With("node", n.name)
	connected := func(conn *nats.Conn) {
		n.since.Store(new(time.Now()))
		_ = conn.Publish(n.subject("all"), n.encode(note{Kind: back}))
		log.Info("connected to NATS", "server", conn.ConnectedAddr())
	}
	n.conn, err = nats.Connect(config.URL, nats.Name("hvml "+n.name), nats.NoEcho(),
		nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(), nats.ReconnectWait(config.Beat/2),
		nats.PingInterval(missedBeats*config.Beat), nats.FlusherTimeout(2*config.Beat),
		nats.ReconnectBufSize(-1), // what could not be sent would be stale
		nats.ConnectHandler(connected), nats.ReconnectHandler(connected), nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			n.since.Store(nil)
			n.relay.breakAll("")
			log.Warn("lost NATS; pages on this node carry on alone", "error", err)
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("NATS reports an error", "error", err) }))
	if _, ok := errors.AsType[*url.Error](err); ok { // any part of which may quote a password
		return nil, errors.New("the URL should look like nats://user:password@host:4222, with the password percent-encoded")
	} else if err != nil {
		return nil, err
	}
	if !n.conn.IsConnected() {
		log.Warn("NATS cannot be reached; serving alone until it can", "error", n.conn.LastError())
	}
	// One channel keeps what a node says to all in order with what it says to one.
	notes := make(chan *nats.Msg, 1<<15)
	_, toAll := n.conn.ChanSubscribe(n.subject("all"), notes)
	_, toOne := n.conn.ChanSubscribe(n.subject("to", n.name), notes)
	_, relayed := n.conn.Subscribe(n.subject("relay", n.name), n.relay.receive)
	if err := errors.Join(toAll, toOne, relayed); err != nil {
		n.conn.Close()
		return nil, err
	}
	n.running.Go(func() { n.listen(notes) })
	return n, nil
}

func (n *Node) subject(words ...string) string {
	return n.config.Prefix + "." + strings.Join(words, ".")
}

// Name implements cluster.Node.
func (n *Node) Name() string { return n.name }

// Close tells the others, who need not then wait to miss this node.
func (n *Node) Close() error {
	close(n.stop)
	n.running.Wait()
	n.tell("", note{Kind: bye})
	_ = n.conn.FlushTimeout(n.config.Beat) // without NATS they find out for themselves
	n.conn.Close()
	n.relay.breakAll("")
	return n.relay.Close()
}

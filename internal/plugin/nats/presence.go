package nats

import (
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"time"
)

// ownMembers are those on this node. Each change is told under the lock, so a
// beat's digest is of exactly the notes before it.
type ownMembers struct {
	mu     sync.Mutex
	all    map[uint64]note // each one's "join"
	digest uint64
	joins  uint64
}

// Join implements hub.Hub.
func (n *Node) Join(topic, info string) func() {
	own, leaveLocal := &n.own, n.Local.Join(topic, info)
	own.mu.Lock()
	defer own.mu.Unlock()
	// The high bits keep the order, and the low ones keep two sets' digests apart.
	own.joins++
	number := own.joins<<24 | rand.Uint64N(1<<24)
	own.all[number] = note{Kind: join, Topic: topic, Member: number, Data: info}
	own.digest ^= number
	n.tell("", own.all[number])
	return sync.OnceFunc(func() {
		leaveLocal()
		own.mu.Lock()
		defer own.mu.Unlock()
		delete(own.all, number)
		own.digest ^= number
		n.tell("", note{Kind: leave, Member: number})
	})
}

func (n *Node) beat() {
	n.own.mu.Lock()
	defer n.own.mu.Unlock()
	n.tell("", note{Kind: beat, Member: n.own.digest})
}

func (n *Node) tellMembers(to string) {
	n.own.mu.Lock()
	defer n.own.mu.Unlock()
	n.tell(to, note{Kind: reset})
	for _, number := range slices.Sorted(maps.Keys(n.own.all)) {
		n.tell(to, n.own.all[number])
	}
}

// peers are the other nodes. Only listen changes them; it takes the lock for
// the map alone, which Dial reads.
type peers struct {
	mu  sync.Mutex
	all map[string]*peer
}

type peer struct {
	heard   time.Time
	members map[uint64]func() // how each leaves the local hub
	digest  uint64
}

func (p *peer) add(number uint64, leave func()) {
	p.remove(number)
	p.members[number] = leave
	p.digest ^= number
}

func (p *peer) remove(number uint64) {
	if leave := p.members[number]; leave != nil {
		leave()
		delete(p.members, number)
		p.digest ^= number
	}
}

func (p *peer) removeAll() {
	for number := range p.members {
		p.remove(number)
	}
}

func (n *Node) heardFrom(name string) *peer {
	p := n.peers.all[name]
	if p == nil {
		p = &peer{members: map[uint64]func(){}}
		n.peers.mu.Lock()
		n.peers.all[name] = p
		n.peers.mu.Unlock()
		n.config.Log.Info("a node has joined", "node", name)
		n.beat() // a newcomer need not wait for the next
	}
	p.heard = time.Now()
	return p
}

func (n *Node) dropSilent() {
	for name, p := range n.peers.all {
		if time.Since(p.heard) > missedBeats*n.config.Beat {
			n.drop(name)
		}
	}
}

func (n *Node) drop(name string) {
	n.peers.all[name].removeAll()
	n.peers.mu.Lock()
	delete(n.peers.all, name)
	n.peers.mu.Unlock()
	n.relay.breakAll(name)
	n.config.Log.Info("a node has gone", "node", name)
}

// isGone reports whether a node that does not answer has stopped. Just after
// NATS has come back, it may only be slower to reconnect.
func (n *Node) isGone(name string) bool {
	n.peers.mu.Lock()
	defer n.peers.mu.Unlock()
	conn := n.current.Load()
	return conn != nil && time.Since(conn.since) > missedBeats*n.config.Beat && n.peers.all[name] == nil
}

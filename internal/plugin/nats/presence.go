package nats

import (
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"time"
)

// Each node keeps a copy of every other node's members, from their join and leave notes. Since notes
// can be lost, each heartbeat has a digest of the sender's members: all their numbers, XORed. A node whose
// copy has another digest asks for the members again, so a loss is mended within about one beat.

// ownMembers are the members on this node. Each change is put into the outbox while the lock
// is held, so a heartbeat's digest covers exactly the notes that went before it.
type ownMembers struct {
	mu     sync.Mutex
	all    map[uint64]note // the join note of each, by its number
	digest uint64
	joins  uint64 // how many there have ever been
}

// Join implements hub.Hub.
func (n *Node) Join(topic, info string) func() {
	leaveLocal := n.Local.Join(topic, info)
	own := &n.own
	own.mu.Lock()
	defer own.mu.Unlock()
	// A number's high bits count, so that members sort in the order of joining. Its low bits are
	// random, because counts alone would often cancel in a digest: 1^2^3 is 0.
	const randomBits = 24
	own.joins++
	number := own.joins<<randomBits | rand.Uint64N(1<<randomBits)
	own.all[number] = note{Kind: noteJoin, Topic: topic, Member: number, Data: info}
	own.digest ^= number
	n.tell(allNodes, own.all[number])
	return sync.OnceFunc(func() {
		leaveLocal()
		own.mu.Lock()
		defer own.mu.Unlock()
		delete(own.all, number)
		own.digest ^= number
		n.tell(allNodes, note{Kind: noteLeave, Member: number})
	})
}

// beat sends a heartbeat.
func (n *Node) beat() {
	n.own.mu.Lock()
	defer n.own.mu.Unlock()
	n.tell(allNodes, note{Kind: noteBeat, Member: n.own.digest})
}

// tellMembers has a node replace its copy of this one's members.
func (n *Node) tellMembers(to string) {
	n.own.mu.Lock()
	defer n.own.mu.Unlock()
	n.tell(to, note{Kind: noteReset})
	for _, number := range slices.Sorted(maps.Keys(n.own.all)) {
		n.tell(to, n.own.all[number])
	}
}

// peers are the other nodes, by name. Only the listen goroutine changes the map or touches a peer.
// It reads the map freely, but locks to change it, because Dial reads it too.
type peers struct {
	mu  sync.Mutex
	all map[string]*peer
}

// A peer is what this node knows of another.
type peer struct {
	heard   time.Time         // when its last note came
	members map[uint64]func() // by number, the function that takes each out of the local hub
	digest  uint64            // of members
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

// heardFrom notes that a node is alive, and returns it. It may be a new one.
func (n *Node) heardFrom(name string) *peer {
	p := n.peers.all[name]
	if p == nil {
		p = &peer{members: map[uint64]func(){}}
		n.peers.mu.Lock()
		n.peers.all[name] = p
		n.peers.mu.Unlock()
		n.config.Log.Info("a node has joined", "node", name)
		n.beat() // so that the newcomer learns of this node's members at once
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

// drop forgets a node, with its members and streams.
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

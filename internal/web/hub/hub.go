// Package hub carries messages between pages, and knows who is present.
package hub

import (
	"container/list"
	"sync"
)

// Hub is a set of topics. Data is opaque text, so that it can cross machines.
// No method waits for a subscriber.
type Hub interface {
	// Publish reaches the topic's subscribers. Those in one process all see one order.
	Publish(topic, data string)
	// Subscribe tells s of the topic's messages and members until cancel is called.
	Subscribe(topic string, s Subscriber) (cancel func())
	// Join adds a member to the topic until leave is called.
	Join(topic, info string) (leave func())
	// Members returns what each gave to Join, oldest first.
	Members(topic string) []string
}

// Subscriber is told what happens on a topic, one thing at a time. Its methods
// must neither block nor call the hub.
type Subscriber interface {
	Message(data string)
	MembersChanged()
}

// Local is the hub of one process. Its zero value is ready to use.
type Local struct {
	mu     sync.Mutex
	topics map[string]*topic
}

// A topic exists only while something holds it, so that names which visitors choose do not pile up.
type topic struct {
	holds int // subscribers, members and calls under way; guarded by the hub

	mu          sync.Mutex
	subscribers list.List // of Subscriber
	members     list.List // of string, oldest first
}

// hold returns a topic, which it makes if need be, and keeps it until release.
func (h *Local) hold(name string) *topic {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.topics[name] == nil {
		if h.topics == nil {
			h.topics = map[string]*topic{}
		}
		h.topics[name] = &topic{}
	}
	h.topics[name].holds++
	return h.topics[name]
}

func (h *Local) release(name string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.topics[name].holds--
	if h.topics[name].holds == 0 {
		delete(h.topics, name)
	}
}

// with runs f with the topic locked. A busy topic does not hold up the others.
func (h *Local) with(name string, f func(*topic)) {
	t := h.hold(name)
	defer h.release(name)
	t.mu.Lock()
	defer t.mu.Unlock()
	f(t)
}

func (t *topic) tell(f func(Subscriber)) {
	for e := t.subscribers.Front(); e != nil; e = e.Next() {
		f(e.Value.(Subscriber))
	}
}

// Publish implements Hub.
func (h *Local) Publish(name, data string) {
	h.with(name, func(t *topic) { t.tell(func(s Subscriber) { s.Message(data) }) })
}

// Subscribe implements Hub.
func (h *Local) Subscribe(name string, s Subscriber) (cancel func()) {
	var entry *list.Element
	h.hold(name)
	h.with(name, func(t *topic) { entry = t.subscribers.PushBack(s) })
	return sync.OnceFunc(func() {
		h.with(name, func(t *topic) { t.subscribers.Remove(entry) })
		h.release(name)
	})
}

// Join implements Hub.
func (h *Local) Join(name, info string) (leave func()) {
	var entry *list.Element
	h.hold(name)
	h.with(name, func(t *topic) {
		entry = t.members.PushBack(info)
		t.tell(Subscriber.MembersChanged)
	})
	return sync.OnceFunc(func() {
		h.with(name, func(t *topic) {
			t.members.Remove(entry)
			t.tell(Subscriber.MembersChanged)
		})
		h.release(name)
	})
}

// Members implements Hub.
func (h *Local) Members(name string) (infos []string) {
	h.with(name, func(t *topic) {
		for e := t.members.Front(); e != nil; e = e.Next() {
			infos = append(infos, e.Value.(string))
		}
	})
	return infos
}

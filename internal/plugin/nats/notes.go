package nats

import (
	"bytes"
	"encoding/json"
	"time"
)

// A note is what one node tells others. On the wire it is a line of JSON, and
// then Data as it is. Nodes of two releases meet during a deploy, so unknown
// kinds and fields are passed over.
type note struct {
	Kind  string `json:"kind"`
	From  string `json:"from"`
	Topic string `json:"topic,omitempty"`
	// Member is a member's number or, in a beat, all those numbers XORed.
	Member uint64 `json:"member,omitempty"`
	Data   string `json:"-"`
}

const (
	message = "message"
	join    = "join"
	leave   = "leave"
	beat    = "beat"
	ask     = "ask"   // tell me all your members
	reset   = "reset" // forget my members: they all follow
	back    = "back"  // I was away, and have broken my streams
	bye     = "bye"
)

func (n *Node) encode(what note) []byte {
	what.From = n.name
	head, _ := json.Marshal(what)
	return append(append(head, '\n'), what.Data...)
}

// tell sends a note to a node, or with "" to all, and does not wait. The note
// may be lost, which all who listen allow for.
func (n *Node) tell(to string, what note) {
	subject := n.subject("all")
	if to != "" {
		subject = n.subject("to", to)
	}
	n.outbox.put(letter{subject: subject, data: n.encode(what), isMessage: what.Kind == message})
}

// Publish implements hub.Hub.
func (n *Node) Publish(topic, data string) {
	n.Local.Publish(topic, data)
	n.tell("", note{Kind: message, Topic: topic, Data: data})
}

func (n *Node) listen() {
	ticker := time.NewTicker(n.config.Beat)
	defer ticker.Stop()
	for {
		select {
		case <-n.stop:
			return
		case <-ticker.C:
			n.beat()
			n.logLosses()
			// A node that is behind with its notes has not missed the others yet.
			if len(n.notes) == 0 {
				n.dropSilent()
			}
		case m := <-n.notes:
			var heard note
			if head, data, _ := bytes.Cut(m.Data, []byte("\n")); json.Unmarshal(head, &heard) == nil && isName(heard.From) {
				heard.Data = string(data)
				n.hear(heard)
			}
		}
	}
}

func (n *Node) hear(heard note) {
	from := n.heardFrom(heard.From)
	switch heard.Kind {
	case message:
		n.Local.Publish(heard.Topic, heard.Data)
	case join:
		from.add(heard.Member, n.Local.Join(heard.Topic, heard.Data))
	case leave:
		from.remove(heard.Member)
	case beat:
		if heard.Member != from.digest {
			n.tell(heard.From, note{Kind: ask})
		}
	case ask:
		n.tellMembers(heard.From)
	case reset:
		from.removeAll()
	case back:
		n.relay.breakAll(heard.From)
	case bye:
		n.drop(heard.From)
	}
}

// isName reports whether text is safe as a word of a subject.
func isName(text string) bool {
	for _, c := range text {
		if (c < 'A' || c > 'Z') && (c < '0' || c > '9') {
			return false
		}
	}
	return text != "" && len(text) <= 32
}

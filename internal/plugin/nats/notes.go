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
	// Member is a member's number or, in a heartbeat, the digest of the sender's members.
	Member uint64 `json:"member,omitempty"`
	Data   string `json:"-"`
}

// These are the kinds of note.
const (
	noteMessage = "message" // Data was published to Topic
	noteJoin    = "join"    // Member has joined Topic, and Data is its info
	noteLeave   = "leave"   // Member has left
	noteBeat    = "beat"    // the sender is alive
	noteAsk     = "ask"     // the sender wants to be told all the receiver's members
	noteReset   = "reset"   // forget the sender's members; a join follows for each that it has
	noteBack    = "back"    // the sender has connected, and any streams that it had before are broken
	noteBye     = "bye"     // the sender is stopping
)

// allNodes stands in place of a node's name, for every node.
const allNodes = ""

// maxNameLength is longer than any name that Join makes.
const maxNameLength = 32

func (n *Node) encode(what note) []byte {
	what.From = n.name
	head, _ := json.Marshal(what)
	return append(append(head, '\n'), what.Data...)
}

// decode reports false for anything that is not a note from a node.
func decode(encoded []byte) (note, bool) {
	head, data, _ := bytes.Cut(encoded, []byte("\n"))
	var heard note
	if err := json.Unmarshal(head, &heard); err != nil || !isName(heard.From) {
		return note{}, false
	}
	heard.Data = string(data)
	return heard, true
}

// tell sends a note to one node or to allNodes, and does not wait. The note may be lost.
func (n *Node) tell(to string, what note) {
	subject := n.subject("all")
	if to != allNodes {
		subject = n.subject("to", to)
	}
	n.outbox.put(letter{subject: subject, data: n.encode(what), isMessage: what.Kind == noteMessage})
}

// Publish implements hub.Hub.
func (n *Node) Publish(topic, data string) {
	n.Local.Publish(topic, data)
	n.tell(allNodes, note{Kind: noteMessage, Topic: topic, Data: data})
}

// listen acts on other nodes' notes and keeps the heartbeat, until the node stops.
func (n *Node) listen() {
	ticker := time.NewTicker(n.config.Beat)
	defer ticker.Stop()
	for {
		select {
		case <-n.stopListening:
			return
		case <-ticker.C:
			n.beat()
			n.logLosses()
			// While notes are waiting, the heartbeats that seem to be missing may be among them.
			if len(n.notes) == 0 {
				n.dropSilent()
			}
		case m := <-n.notes:
			if heard, ok := decode(m.Data); ok {
				n.hear(heard)
			}
		}
	}
}

func (n *Node) hear(heard note) {
	from := n.heardFrom(heard.From)
	switch heard.Kind {
	case noteMessage:
		n.Local.Publish(heard.Topic, heard.Data)
	case noteJoin:
		from.add(heard.Member, n.Local.Join(heard.Topic, heard.Data))
	case noteLeave:
		from.remove(heard.Member)
	case noteBeat:
		if heard.Member != from.digest {
			n.tell(heard.From, note{Kind: noteAsk})
		}
	case noteAsk:
		n.tellMembers(heard.From)
	case noteReset:
		from.removeAll()
	case noteBack:
		n.relay.breakAll(heard.From)
	case noteBye:
		n.drop(heard.From)
	}
}

// isName reports whether text could be a node's name, and so is safe as a word of a subject.
func isName(text string) bool {
	for _, c := range text {
		isCapital := 'A' <= c && c <= 'Z'
		isDigit := '0' <= c && c <= '9'
		if !isCapital && !isDigit {
			return false
		}
	}
	return text != "" && len(text) <= maxNameLength
}

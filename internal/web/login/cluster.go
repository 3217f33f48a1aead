package login

import (
	"encoding/json"

	"github.com/hvml-live/hvml/internal/web/cookie"
)

// topic carries announcements between nodes. No program can use the empty name.
const topic = ""

// An announcement is what one node tells the others: either that logins have
// ended, or that a cookie has been replaced.
type announcement struct {
	// IDs are the logins that have ended. If Key is set, so have all that have
	// the same value under it as Data has.
	IDs  []cookie.ID `json:"ids"`
	Key  string      `json:"key,omitempty"`
	Data string      `json:"data,omitempty"`
	// Replaced is the fingerprint of a cookie that has been answered with a newer one.
	Replaced string `json:"replaced,omitempty"`
}

func (r *Registry) announce(news announcement) {
	if r.config.Cluster != nil {
		text, _ := json.Marshal(news) // strings and bytes cannot fail
		r.config.Cluster.Publish(topic, string(text))
	}
}

// A subscriber brings the other nodes' announcements to a registry.
type subscriber struct{ registry *Registry }

// Message implements hub.Subscriber.
func (s subscriber) Message(text string) {
	var news announcement
	if json.Unmarshal([]byte(text), &news) != nil {
		return
	}
	if news.Replaced != "" {
		s.registry.replaced.noteReplaced(news.Replaced)
		return
	}
	// A subscriber may not call the hub, hence the goroutine.
	go func() {
		// Only this node may know of the logins that it found by the key. Unless it
		// announces them in turn, their pages could start again on another node.
		if found := s.registry.endLocally(news); len(found) > 0 {
			s.registry.announce(announcement{IDs: found})
		}
	}()
}

// MembersChanged implements hub.Subscriber.
func (subscriber) MembersChanged() {}

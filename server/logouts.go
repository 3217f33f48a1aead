package server

import (
	"encoding/json"

	"github.com/hvml-live/hvml/internal/cookie"
)

// logoutTopic has a name that no program can use.
const logoutTopic = ""

// A logout is what one node tells the others: these logins have ended, and so
// have those with the same value under Key as Data has.
type logout struct {
	IDs  []cookie.ID `json:"ids"`
	Key  string      `json:"key,omitempty"`
	Data string      `json:"data,omitempty"`
}

func (l *logins) announce(news logout) {
	if l.cluster != nil {
		text, _ := json.Marshal(news)
		l.cluster.Publish(logoutTopic, string(text))
	}
}

// Message implements hub.Subscriber. The user's logins that only this node
// knew of are announced in turn, or their pages could start again on another.
func (l *logins) Message(text string) {
	var news logout
	if json.Unmarshal([]byte(text), &news) != nil {
		return
	}
	go func() {
		if further := l.apply(news); len(further) > 0 {
			l.announce(logout{IDs: further})
		}
	}()
}

// MembersChanged implements hub.Subscriber.
func (*logins) MembersChanged() {}

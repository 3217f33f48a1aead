package server

import (
	"encoding/json"

	"github.com/hvml-live/hvml/internal/web/cookie"
)

// loginTopic has a name that no program can use.
const loginTopic = ""

// A loginNews is what one node tells the others: these logins have ended, and so
// have those with the same value under Key as Data has. Or else the cookie
// with the fingerprint Replaced has been answered with a newer one.
type loginNews struct {
	IDs      []cookie.ID `json:"ids"`
	Key      string      `json:"key,omitempty"`
	Data     string      `json:"data,omitempty"`
	Replaced string      `json:"replaced,omitempty"`
}

func (l *logins) announce(news loginNews) {
	if l.cluster != nil {
		text, _ := json.Marshal(news)
		l.cluster.Publish(loginTopic, string(text))
	}
}

// Message implements hub.Subscriber. The user's logins that only this node
// knew of are announced in turn, or their pages could start again on another.
func (l *logins) Message(text string) {
	var news loginNews
	if json.Unmarshal([]byte(text), &news) != nil {
		return
	}
	if news.Replaced != "" {
		l.replaced.noteReplaced(news.Replaced)
		return
	}
	go func() {
		if further := l.apply(news); len(further) > 0 {
			l.announce(loginNews{IDs: further})
		}
	}()
}

// MembersChanged implements hub.Subscriber.
func (*logins) MembersChanged() {}

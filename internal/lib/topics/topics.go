// Package topics is $_HUB: messages between pages, and who is present.
package topics

import (
	"strings"
	"sync/atomic"

	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/web/hub"
	"github.com/hvml-live/hvml/interp/value"
)

// What one page sends or holds takes memory in every other, so these limits are small.
const (
	maxName    = 256
	maxMessage = 512 << 10 // with its topic, it fits a message of NATS
	maxInfo    = 4 << 10
	maxJoined  = 100
)

// Table returns $_HUB on a hub.
func Table(h hub.Hub) *lib.Table {
	methods := topicTable()
	open := func(c *lib.Call) (value.Value, error) {
		name := c.String(0)
		if name == "" || len(name) > maxName {
			return nil, exc.InvalidValue.New("a topic's name has 1 to %d bytes", maxName)
		}
		return &topic{Entity: lib.Entity{Table: methods}, hub: h, name: name, runner: lib.State[runner](c)}, nil
	}
	return lib.NewTable("_HUB", "Topics that all pages share.", []lib.Method{
		{Name: "topic", Params: "name string", Returns: "topic", Func: open, Doc: "The topic of that name."},
	}, methods)
}

func topicTable() *lib.Table {
	return lib.NewTable("topic", "Has the events `message` and `presence`.", []lib.Method{
		{
			Name: "publish", Params: "message data", Returns: "boolean", Func: publish,
			Doc: "Sends a copy to every observer of `message`, this page's too.",
		},
		{
			Name: "join", Params: "info data", Returns: "boolean", Func: join,
			Doc: "Makes this page a member until it leaves or ends.",
		},
		{Name: "leave", Returns: "boolean", Func: leave, Doc: "Ends this page's membership."},
		{
			Name: "members", Returns: "array", Func: members,
			Doc: "What each member gave to `join`, oldest first. Responsive text and views follow it.",
		},
	})
}

type topic struct {
	lib.Entity
	hub    hub.Hub
	name   string
	runner *runner
}

// runner is the state that one runner shares among all its topics.
type runner struct {
	joined map[string]func() // how to leave each topic that it has joined, by name
	// memberReads counts its calls of members. The hub's goroutines read it too.
	memberReads atomic.Uint64
}

// Close leaves all topics when the runner ends.
func (r *runner) Close() error {
	for _, leave := range r.joined {
		leave()
	}
	return nil
}

func encode(v value.Value, most int) (string, error) {
	text, fits := ejson.Format{Typed: true}.AppendAtMost(nil, v, most)
	if !fits {
		return "", exc.TooLarge.New("it has more than %d bytes", most)
	}
	return string(text), nil
}

// decode gives plain data, so no string from another page is markup.
func decode(text string) value.Value {
	if v, err := syntax.ParseData(text); err == nil {
		return v
	}
	return value.Null
}

func publish(c *lib.Call) (value.Value, error) {
	t := c.Self.(*topic)
	text, err := encode(c.Arg(0), maxMessage)
	if err != nil {
		return nil, err
	}
	t.hub.Publish(t.name, text)
	return value.True, nil
}

func join(c *lib.Call) (value.Value, error) {
	t := c.Self.(*topic)
	info, err := encode(c.Arg(0), maxInfo)
	if err != nil {
		return nil, err
	}
	r := t.runner
	if r.joined == nil {
		r.joined = map[string]func(){}
		c.Own(r)
	}
	if leave := r.joined[t.name]; leave != nil {
		leave()
	} else if len(r.joined) >= maxJoined {
		return nil, exc.TooMany.New("the page is a member of %d topics", maxJoined)
	}
	r.joined[t.name] = t.hub.Join(t.name, info)
	return value.True, nil
}

func leave(c *lib.Call) (value.Value, error) {
	t := c.Self.(*topic)
	leave, joined := t.runner.joined[t.name]
	if joined {
		leave()
		delete(t.runner.joined, t.name)
	}
	return value.Bool(joined), nil
}

func members(c *lib.Call) (value.Value, error) {
	const growth = 4 // parsed data is larger than its text
	t := c.Self.(*topic)
	if err := c.DependOn(t, "presence"); err != nil {
		return nil, err
	}
	t.runner.memberReads.Add(1)
	all := value.NewArray()
	for _, info := range t.hub.Members(t.name) {
		if err := c.Charge(growth * len(info)); err != nil {
			return nil, err
		}
		all.Append(decode(info))
	}
	return all, nil
}

// Observe implements value.Observable.
func (t *topic) Observe(event string, to value.Listener) (stop func(), err error) {
	isPattern := strings.ContainsAny(event, "*?/")
	if event != "message" && event != "presence" && !isPattern {
		return nil, exc.InvalidValue.New(`a topic has the events "message" and "presence", not %.40q`, event)
	}
	return t.hub.Subscribe(t.name, &subscriber{to: to, event: event, runner: t.runner}), nil
}

// A subscriber turns what happens on a topic into events for one observer. The hub
// calls it one thing at a time, from any goroutine.
type subscriber struct {
	to     value.Listener
	event  string // the one observed, or a pattern
	runner *runner

	// These describe the last "presence" event.
	handled     <-chan struct{} // closed when its handler has finished; nil before the first
	memberReads uint64          // the runner's count when it was sent
}

// Message implements hub.Subscriber.
func (s *subscriber) Message(data string) {
	if s.event != "presence" {
		s.to.Emit("message", decode(data))
	}
}

// MembersChanged implements hub.Subscriber. While a "presence" event is waiting and
// the runner has not read the members since, that event covers this change too. So
// the arrival of a crowd does not redraw every page once for each newcomer.
func (s *subscriber) MembersChanged() {
	reads := s.runner.memberReads.Load()
	if s.isPresencePending() && reads == s.memberReads {
		return
	}
	s.memberReads = reads
	s.handled = s.to.Emit("presence", value.Null)
}

func (s *subscriber) isPresencePending() bool {
	select {
	case <-s.handled:
		return false
	default:
		return s.handled != nil
	}
}

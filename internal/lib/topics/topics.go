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

// Others pay for what one page sends or holds, so these are small.
const (
	maxName    = 256
	maxMessage = 512 << 10 // with its topic, it fits a message of NATS
	maxInfo    = 4 << 10
	maxJoined  = 100
)

// Table returns $_HUB on a hub.
func Table(h hub.Hub) *lib.Table {
	methods := lib.NewTable("topic", "Has the events `message` and `presence`.", []lib.Method{
		{Name: "publish", Params: "message data", Returns: "boolean", Doc: "Sends a copy to every observer of `message`, this page's too.", Func: publish},
		{Name: "join", Params: "info data", Returns: "boolean", Doc: "Makes this page a member until it leaves or ends.", Func: join},
		{Name: "leave", Returns: "boolean", Doc: "Ends this page's membership.", Func: leave},
		{Name: "members", Returns: "array", Doc: "What each member gave to `join`, oldest first.", Func: members},
	})
	return lib.NewTable("_HUB", "Topics that all pages share.", []lib.Method{
		{Name: "topic", Params: "name string", Returns: "topic", Doc: "The topic of that name.", Func: func(c *lib.Call) (value.Value, error) {
			if name := c.String(0); name == "" || len(name) > maxName {
				return nil, exc.InvalidValue.New("a topic's name has 1 to %d bytes", maxName)
			}
			return &topic{lib.Entity{Table: methods}, h, c.String(0), lib.State[runner](c)}, nil
		}},
	}, methods)
}

type topic struct {
	lib.Entity
	hub    hub.Hub
	name   string
	runner *runner
}

// runner is what one runner has of all topics.
type runner struct {
	joined map[string]func()
	looks  atomic.Uint64 // how often it has read any members
}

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
	if err == nil {
		t.hub.Publish(t.name, text)
	}
	return value.True, err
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
	t, all := c.Self.(*topic), value.NewArray()
	t.runner.looks.Add(1)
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
	if event != "message" && event != "presence" && !strings.ContainsAny(event, "*?/") {
		return nil, exc.InvalidValue.New(`a topic has the events "message" and "presence", not %.40q`, event)
	}
	return t.hub.Subscribe(t.name, &subscriber{to: to, event: event, runner: t.runner}), nil
}

type subscriber struct {
	to     value.Listener
	event  string
	runner *runner

	announced <-chan struct{} // closed when the last "presence" has been handled
	looks     uint64          // the runner's, then
}

func (s *subscriber) Message(data string) {
	if s.event != "presence" {
		s.to.Emit("message", decode(data))
	}
}

// MembersChanged lets one event stand for all changes until its handler looks,
// so that a crowd's arrival does not redraw every page for each of them.
func (s *subscriber) MembersChanged() {
	looks := s.runner.looks.Load()
	select {
	case <-s.announced:
	default:
		if s.announced != nil && looks == s.looks {
			return
		}
	}
	s.looks, s.announced = looks, s.to.Emit("presence", value.Null)
}

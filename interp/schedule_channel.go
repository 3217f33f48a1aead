package interp

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// temporaryChannel begins the names that $RUNNER.mktempchan makes up, and no others.
const temporaryChannel = "_htc"

// A channel is a bounded queue between the coroutines of one runner. Only that runner may touch it.
type channel struct {
	lib.Entity
	runner   *runner
	name     string
	capacity int64         // 0 once it is closed
	items    []value.Value // oldest first
	waits    []*wait       // of those who wait for an item, or for room
}

// channelTable has the methods of a channel.
func channelTable() *lib.Table {
	const about = "A queue between coroutines, with the events `receivable`, `sendable` and `closed`. A call waits " +
		"for at most `$CRTN.timeout`."
	return lib.NewTable("channel", about, []lib.Method{
		{
			Name:    "send",
			Params:  "item any",
			Returns: "boolean",
			Doc:     "Adds an item, waiting while the channel is full.",
			Func:    send,
		},
		{
			Name:    "recv",
			Returns: "any",
			Silent:  value.Undefined,
			Doc: "Takes the oldest item, waiting while there is none. A closed channel gives what it still " +
				"holds, and then raises `EntityGone`.",
			Func: receive,
		},
		{
			Name:    "cap",
			Returns: "ulongint",
			Doc:     "Its capacity.",
			Func: func(c *lib.Call) (value.Value, error) {
				return value.ULongInt(c.Self.(*channel).capacity), c.Self.(*channel).checkOpen()
			},
		},
		{
			Name:    "cap!",
			Params:  "capacity real",
			Returns: "boolean",
			Doc:     "Resizes it; 0 closes it.",
			Func: func(c *lib.Call) (value.Value, error) {
				return value.True, c.Self.(*channel).resize(c.Int(0))
			},
		},
		{
			Name:     "len",
			Returns:  "ulongint",
			Volatile: true,
			Doc:      "How many items wait.",
			Func: func(c *lib.Call) (value.Value, error) {
				return value.ULongInt(len(c.Self.(*channel).items)), c.Self.(*channel).checkOpen()
			},
		},
	})
}

func (r *runner) channelNamed(name string) (*channel, error) {
	if ch := r.channels[name]; ch != nil {
		return ch, nil
	}
	return nil, exc.EntityNotFound.New("the runner %s has no channel %.40q", r.name, name)
}

func findChannel(c *lib.Call) (value.Value, error) {
	return callerOf(c).runner.channelNamed(c.String(0))
}

// makeChannel is $RUNNER.chan!, which also resizes and closes.
func makeChannel(c *lib.Call) (value.Value, error) {
	r := callerOf(c).runner
	name := c.String(0)
	capacity := c.IntOr(1, 1)
	ch, notFound := r.channelNamed(name)
	switch {
	case ch != nil:
		return value.True, ch.resize(capacity)
	case name == "" || strings.Contains(name, "/") || strings.HasPrefix(name, temporaryChannel):
		return nil, exc.BadName.New("%.40q cannot name a channel", name)
	case capacity == 0:
		return nil, notFound
	}
	return value.True, r.addChannel(name, capacity)
}

func makeTemporaryChannel(c *lib.Call) (value.Value, error) {
	r := callerOf(c).runner
	name := fmt.Sprintf("%s%06X", temporaryChannel, r.session.lastID.Add(1))
	return value.String(name), r.addChannel(name, c.IntOr(0, 1))
}

func (r *runner) addChannel(name string, capacity int64) error {
	if capacity < 1 {
		return exc.InvalidValue.New("a channel's capacity must be at least 1")
	}
	if r.channels == nil {
		r.channels = map[string]*channel{}
	}
	r.channels[name] = &channel{
		Entity:   lib.Entity{Table: r.session.engine.tables.channel},
		runner:   r,
		name:     name,
		capacity: capacity,
	}
	return nil
}

func (ch *channel) checkOpen() error {
	if ch.capacity == 0 {
		return exc.EntityGone.New("the channel %q is closed", ch.name)
	}
	return nil
}

// resize sets the capacity; 0 closes the channel.
func (ch *channel) resize(capacity int64) error {
	if err := ch.checkOpen(); err != nil {
		return err
	}
	if capacity != 0 && capacity < int64(len(ch.items)) {
		return exc.InvalidValue.New("the channel %q holds %d items, so its capacity cannot be %d",
			ch.name, len(ch.items), capacity)
	}
	ch.capacity = capacity
	if capacity == 0 {
		delete(ch.runner.channels, ch.name)
		ch.changed("closed")
	} else if !ch.full() {
		ch.changed("sendable")
	}
	return nil
}

func (ch *channel) full() bool { return int64(len(ch.items)) >= ch.capacity }

// changed raises an event on the channel. It also wakes all who wait, each of whom checks again
// whether it can go on.
func (ch *channel) changed(eventName string) {
	for _, w := range ch.waits {
		w.finish(nil, nil)
	}
	ch.waits = nil
	ch.runner.fire(ch, eventName, ch)
}

// greet gives a new observer the events that it has missed: one for each item, and one if there is room.
func (ch *channel) greet(o *observer) {
	if o.pattern.Matches("receivable") {
		for range ch.items {
			o.co.enqueue(&queuedEvent{name: "receivable", payload: ch, observer: o})
		}
	}
	if o.pattern.Matches("sendable") && !ch.full() {
		o.co.enqueue(&queuedEvent{name: "sendable", payload: ch, observer: o})
	}
}

// await suspends co until the channel changes, or for at most $CRTN.timeout.
func (ch *channel) await(co *coroutine, what string) error {
	w := co.newWait(what + " the channel " + ch.name)
	ch.waits = slices.DeleteFunc(ch.waits, func(old *wait) bool { return old.done }) // they timed out
	ch.waits = append(ch.waits, w)
	co.runner.markSettled(co)
	_, err := w.awaitInTime(co.fiber.caller)
	return err
}

func (ch *channel) add(item value.Value) error {
	if err := ch.checkOpen(); err != nil {
		return err
	}
	ch.items = append(ch.items, item)
	ch.changed("receivable")
	return nil
}

func send(c *lib.Call) (value.Value, error) {
	ch := c.Self.(*channel)
	for ch.capacity > 0 && ch.full() {
		if err := ch.await(callerOf(c), "room in"); err != nil {
			return nil, err
		}
	}
	return value.True, ch.add(c.Args[0])
}

func receive(c *lib.Call) (value.Value, error) {
	ch := c.Self.(*channel)
	for len(ch.items) == 0 {
		if err := ch.checkOpen(); err != nil {
			return nil, err
		}
		if err := ch.await(callerOf(c), "an item in"); err != nil {
			return nil, err
		}
	}
	item := ch.items[0]
	ch.items[0] = nil
	ch.items = ch.items[1:]
	if ch.capacity > 0 {
		ch.changed("sendable")
	}
	return item, nil
}

// postToChannel serves a `request`, which never waits for room.
func (r *runner) postToChannel(name, operation string, item value.Value) error {
	ch, err := r.channelNamed(name)
	switch {
	case err != nil:
		return err
	case operation != "post":
		return exc.NotAllowed.New(`a channel takes only to="post"`)
	case ch.full():
		return exc.Again.New("the channel %q is full", name)
	}
	return ch.add(item)
}

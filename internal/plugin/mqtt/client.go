package mqtt

import (
	"cmp"
	"context"
	"log/slog"
	"maps"
	"math/rand/v2"
	"net/url"
	"slices"
	"sync"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/stream"
	"github.com/hvml-live/hvml/internal/lib/stream/flow"
	"github.com/hvml-live/hvml/interp/value"
)

// The pause before reconnecting doubles from the first to the second.
const (
	shortestPause = 100 * time.Millisecond
	longestPause  = 5 * time.Second
)

// maxSubscriptions bounds the work for each message, which no session's clock counts.
const maxSubscriptions = 1000

// client is the entity. It outlives its connections.
type client struct {
	lib.Entity
	flow.Queue
	settings
	log      *slog.Logger
	overflow sync.Once
	handle   *flow.Resource
	life     context.Context

	mu            sync.Mutex
	link          *link         // nil while the broker is away
	linked        chan struct{} // closed when link is next set
	subscriptions map[string]byte
}

var _ value.Observable = (*client)(nil)

func connect(c *lib.Call, to *stream.Endpoint, options *stream.Options) (value.Value, error) {
	m := &client{
		Entity: lib.Entity{Table: methods}, settings: readSettings(c, to, options), log: c.Host().Log(),
		linked: make(chan struct{}), subscriptions: map[string]byte{},
	}
	if err := options.Err(); err != nil {
		return nil, err
	}
	var err error
	_, m.handle, err = flow.Open(c, m.start)
	if err != nil {
		return nil, err
	}
	m.handle.Count(m)
	return m, nil
}

// start makes the first connection, and keeps one up until it is closed.
func (m *client) start(ctx context.Context) (flow.CloserFunc, error) {
	first, err := m.dial(ctx, m.receive)
	if err != nil && (!m.to.Nonblock || exc.AccessDenied.Is(err) || exc.Unauthorized.Is(err)) {
		return nil, err
	}
	life, end := context.WithCancel(context.Background())
	m.life = life
	if first != nil {
		m.adopt(first)
	}
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		m.maintain(first)
	}()
	return func() error {
		end()
		m.Abandon()
		<-stopped
		return nil
	}, nil
}

// Shut implements [stream.Shutter].
func (m *client) Shut(c *lib.Call) error { return flow.Shut(c, m.handle) }

// maintain replaces each connection that is lost. Paho can do that too, but its
// pauses cannot be interrupted, and it drops what is published during them.
func (m *client) maintain(l *link) {
	for pause := shortestPause; ; pause = min(2*pause, longestPause) {
		if l != nil {
			began := time.Now()
			m.hold(l)
			if time.Since(began) > longestPause {
				pause = shortestPause
			}
		}
		select {
		case <-m.life.Done():
			return
		case <-time.After(pause/2 + rand.N(pause/2)): // so that sessions do not all return at once
		}
		var err error
		l, err = m.dial(m.life, m.receive)
		if err != nil {
			m.log.Debug("cannot reach the MQTT broker", "broker", m.to.Name, "error", err)
			continue
		}
		m.adopt(l)
	}
}

// adopt makes l the current connection, with every subscription so far.
func (m *client) adopt(l *link) {
	m.mu.Lock()
	m.link = l
	subscriptions := maps.Clone(m.subscriptions)
	m.mu.Unlock()

	ctx, cancel := context.WithTimeout(m.life, m.to.Timeout)
	defer cancel()
	for filter, qos := range subscriptions {
		if err := m.subscribe(ctx, l, filter, qos); exc.AccessDenied.Is(err) {
			m.log.Warn("an MQTT subscription has ended", "broker", m.to.Name, "error", err)
		} else if err != nil {
			l.lose(err)
			return
		}
	}

	m.mu.Lock()
	close(m.linked)
	m.mu.Unlock()
	m.push(flow.Event{Names: []string{"state:ready"}, Payload: func(string) value.Value { return m }})
}

// hold waits for the end of l or of the client.
func (m *client) hold(l *link) {
	select {
	case <-l.life.Done():
	case <-m.life.Done():
	}
	m.mu.Lock()
	m.link = nil
	if flow.IsClosed(m.linked) {
		m.linked = make(chan struct{})
	}
	m.mu.Unlock()
	m.push(flow.FailureEvent("state:lost", cmp.Or(context.Cause(l.life), flow.ErrClosed)))
	l.close()
}

// current returns the connection or nil, and a channel that is closed once one
// has all its subscriptions.
func (m *client) current() (*link, <-chan struct{}) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.link, m.linked
}

// connected waits for a connection that has all its subscriptions.
func (m *client) connected(ctx context.Context) (*link, error) {
	for {
		l, linked := m.current()
		if l != nil && flow.IsClosed(linked) {
			return l, nil
		}
		select {
		case <-linked:
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

// await suspends the coroutine for work, whose context ends with the timeout or
// the client.
func (m *client) await(c *lib.Call, work func(context.Context) error) error {
	if m.life.Err() != nil {
		return flow.ErrClosed
	}
	return c.Block(func(ctx context.Context) error {
		ctx, cancel := context.WithTimeoutCause(ctx, m.to.Timeout, exc.Timeout.New("the broker %s has not answered in %v", m.to.Name, m.to.Timeout))
		defer cancel()
		defer context.AfterFunc(m.life, cancel)()
		err := work(ctx)
		if err != nil && m.life.Err() != nil {
			return flow.ErrClosed
		}
		return err
	})
}

// remember adds a subscription, and returns the connection to make it on, if any.
func (m *client) remember(filter string, qos byte) (*link, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.life.Err() != nil {
		return nil, flow.ErrClosed
	}
	if _, known := m.subscriptions[filter]; !known && len(m.subscriptions) == maxSubscriptions {
		return nil, exc.TooMany.New("a stream has at most %d subscriptions; use + or # in a filter", maxSubscriptions)
	}
	m.subscriptions[filter] = qos
	return m.link, nil
}

// forget removes the subscription with a filter or ID.
func (m *client) forget(name string) (filter string, found bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	filter = name
	_, found = m.subscriptions[filter]
	if !found {
		filter, _ = url.PathUnescape(name)
		_, found = m.subscriptions[filter]
	}
	delete(m.subscriptions, filter)
	return filter, found
}

func (m *client) subscribe(ctx context.Context, l *link, filter string, qos byte) error {
	token, err := l.exchange(ctx, func() paho.Token { return l.Subscribe(filter, qos, nil) })
	if err != nil {
		return err
	}
	for _, granted := range token.(*paho.SubscribeToken).Result() {
		if granted > 2 {
			m.forget(filter)
			return exc.AccessDenied.New("the broker refuses a subscription to %.60q", filter)
		}
	}
	return nil
}

// receive must not wait for the program: receipts and pings queue behind it.
func (m *client) receive(_ paho.Client, message paho.Message) {
	var ids []string
	m.mu.Lock()
	for filter := range m.subscriptions {
		if matches(filter, message.Topic()) {
			ids = append(ids, subscriptionID(filter))
		}
	}
	m.mu.Unlock()
	slices.Sort(ids)
	if ids != nil {
		m.push(messageEvent(message, ids))
	}
}

func (m *client) push(e flow.Event) {
	if m.Push(e) > 0 {
		m.overflow.Do(func() {
			m.log.Warn("a program is too slow for its MQTT messages, so the oldest are dropped", "broker", m.to.Name)
		})
	}
}

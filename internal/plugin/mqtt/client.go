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

// maxSubscriptions bounds the work of matching each message against the filters. That is
// done on Paho's goroutine, where --max-busy does not count it.
const maxSubscriptions = 1000

// maxQoS is the highest quality of service. A broker refuses a subscription by granting a higher number.
const maxQoS = 2

// A client is the entity that a program holds. It outlives its connections.
//
// Three kinds of goroutine use it: the program's, which call its methods; one of its own, which
// runs stayConnected; and Paho's, which call receive. The fields before mu are set while the
// stream is opened, and do not change.
type client struct {
	lib.Entity
	flow.Queue // the events that the program has not taken yet
	settings
	log          *slog.Logger
	warnOverflow sync.Once
	resource     *flow.Resource  // closes the client when the program or its runner is done with it
	lifetime     context.Context // ends when the client is closed

	mu   sync.Mutex  // guards what follows
	conn *connection // nil while the broker is away
	// ready is closed once conn has all the subscriptions, and replaced when conn is lost.
	ready chan struct{}
	// subscriptions has the quality of service of each filter, to be asked of each new connection.
	subscriptions map[string]byte
}

var _ value.Observable = (*client)(nil)

func connect(c *lib.Call, to *stream.Endpoint, options *stream.Options) (value.Value, error) {
	m := &client{
		Entity:        lib.Entity{Table: methods},
		settings:      readSettings(c, to, options),
		log:           c.Host().Log(),
		ready:         make(chan struct{}),
		subscriptions: map[string]byte{},
	}
	if err := options.Err(); err != nil {
		return nil, err
	}
	_, resource, err := flow.Open(c, m.start)
	if err != nil {
		return nil, err
	}
	m.resource = resource
	m.resource.Count(m)
	return m, nil
}

// start makes the first connection, and keeps one up until the function that it returns is called.
func (m *client) start(ctx context.Context) (flow.CloserFunc, error) {
	first, err := m.dial(ctx, m.receive)
	// A `nonblock` stream opens without its broker, unless trying again could not help.
	isRefused := exc.AccessDenied.Is(err) || exc.Unauthorized.Is(err)
	if err != nil && (!m.to.Nonblock || isRefused) {
		return nil, err
	}
	lifetime, end := context.WithCancel(context.Background())
	m.lifetime = lifetime
	if first != nil {
		m.adopt(first)
	}
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		m.stayConnected(first)
	}()
	return func() error {
		end()
		m.Abandon()
		<-stopped
		return nil
	}, nil
}

// Shut implements [stream.Shutter].
func (m *client) Shut(c *lib.Call) error { return flow.Shut(c, m.resource) }

// stayConnected replaces each connection that is lost, starting with conn, which may be nil.
// Paho can do that too, but its pauses cannot be interrupted, and it drops what is published during them.
func (m *client) stayConnected(conn *connection) {
	for pause := shortestPause; ; pause = min(2*pause, longestPause) {
		if conn != nil {
			began := time.Now()
			m.waitForLoss(conn)
			// A broker that drops each connection at once still gets longer and longer pauses.
			if time.Since(began) > longestPause {
				pause = shortestPause
			}
		}
		select {
		case <-m.lifetime.Done():
			return
		case <-time.After(pause/2 + rand.N(pause/2)): // so that sessions do not all return at once
		}
		var err error
		conn, err = m.dial(m.lifetime, m.receive)
		if err != nil {
			m.log.Debug("cannot reach the MQTT broker", "broker", m.to.Name, "error", err)
			continue
		}
		m.adopt(conn)
	}
}

// adopt makes conn the current connection, gives it every subscription so far, and tells the program.
func (m *client) adopt(conn *connection) {
	m.mu.Lock()
	m.conn = conn
	subscriptions := maps.Clone(m.subscriptions)
	m.mu.Unlock()

	ctx, cancel := context.WithTimeout(m.lifetime, m.to.Timeout)
	defer cancel()
	for filter, qos := range subscriptions {
		err := m.subscribe(ctx, conn, filter, qos)
		if exc.AccessDenied.Is(err) {
			m.log.Warn("an MQTT subscription has ended", "broker", m.to.Name, "error", err)
		} else if err != nil {
			conn.markLost(err)
			return
		}
	}

	m.mu.Lock()
	close(m.ready)
	m.mu.Unlock()
	m.push(flow.Event{Names: []string{"state:ready"}, Payload: func(string) value.Value { return m }})
}

// waitForLoss waits for the end of conn or of the client. Then it tells the program, and closes conn.
func (m *client) waitForLoss(conn *connection) {
	select {
	case <-conn.lifetime.Done():
	case <-m.lifetime.Done():
	}
	m.mu.Lock()
	m.conn = nil
	if flow.IsClosed(m.ready) {
		m.ready = make(chan struct{})
	}
	m.mu.Unlock()
	m.push(flow.FailureEvent("state:lost", cmp.Or(context.Cause(conn.lifetime), flow.ErrClosed)))
	conn.close()
}

// current returns the connection or nil, and a channel that is closed once one
// has all its subscriptions.
func (m *client) current() (*connection, <-chan struct{}) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.conn, m.ready
}

// waitUntilReady waits for a connection that has all its subscriptions.
func (m *client) waitUntilReady(ctx context.Context) (*connection, error) {
	for {
		conn, ready := m.current()
		if conn != nil && flow.IsClosed(ready) {
			return conn, nil
		}
		select {
		case <-ready:
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

// await suspends the coroutine while work runs. Work's context ends after the stream's
// timeout, or when the client is closed.
func (m *client) await(c *lib.Call, work func(context.Context) error) error {
	if m.lifetime.Err() != nil {
		return flow.ErrClosed
	}
	return c.Block(func(ctx context.Context) error {
		timedOut := exc.Timeout.New("the broker %s has not answered in %v", m.to.Name, m.to.Timeout)
		ctx, cancel := context.WithTimeoutCause(ctx, m.to.Timeout, timedOut)
		defer cancel()
		stopWatching := context.AfterFunc(m.lifetime, cancel)
		defer stopWatching()
		err := work(ctx)
		if err != nil && m.lifetime.Err() != nil {
			return flow.ErrClosed
		}
		return err
	})
}

// addSubscription notes a subscription, and returns the connection to make it on, if any.
func (m *client) addSubscription(filter string, qos byte) (*connection, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.lifetime.Err() != nil {
		return nil, flow.ErrClosed
	}
	if _, known := m.subscriptions[filter]; !known && len(m.subscriptions) == maxSubscriptions {
		return nil, exc.TooMany.New("a stream has at most %d subscriptions; use + or # in a filter", maxSubscriptions)
	}
	m.subscriptions[filter] = qos
	return m.conn, nil
}

// removeSubscription forgets a subscription, which may be named by its filter or by its ID.
func (m *client) removeSubscription(name string) (filter string, found bool) {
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

// subscribe asks the broker for a subscription, and forgets one that it refuses.
func (m *client) subscribe(ctx context.Context, conn *connection, filter string, qos byte) error {
	token, err := conn.exchange(ctx, func() paho.Token { return conn.Subscribe(filter, qos, nil) })
	if err != nil {
		return err
	}
	for _, granted := range token.(*paho.SubscribeToken).Result() {
		if granted > maxQoS {
			m.removeSubscription(filter)
			return exc.AccessDenied.New("the broker refuses a subscription to %.60q", filter)
		}
	}
	return nil
}

// receive queues a message for the program. It must not wait for the program, since Paho
// reads no receipts or pings until it has returned.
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
	if dropped := m.Push(e); dropped > 0 {
		m.warnOverflow.Do(func() {
			m.log.Warn("a program is too slow for its MQTT messages, so the oldest are dropped", "broker", m.to.Name)
		})
	}
}

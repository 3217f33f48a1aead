package nats

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
)

// A connection is the library's connection, and the time since which it has been up without a break.
//
// Every method of nats.Conn takes one lock, which the library holds for seconds when the server does not answer. So
// nothing that a page waits for may call one: pages put letters in the outbox.
type connection struct {
	*nats.Conn
	since time.Time
}

// stayConnected runs until ctx ends. The library reconnects after most faults, and knows the servers that have joined
// NATS's cluster since. But it closes for good on any -ERR that it does not know, and then this starts afresh.
func (n *Node) stayConnected(ctx context.Context) {
	warned := false
	for {
		err := n.connect(ctx)
		if ctx.Err() != nil {
			return
		}
		if err != nil && !warned {
			n.log.Warn("NATS cannot be reached; serving alone until it can", "error", err)
		}
		warned = err != nil
		n.outbox.close()
		n.markTried()
		select {
		case <-ctx.Done():
			return
		case <-time.After(n.config.Beat / 2):
		}
	}
}

// connect returns an error if no connection can be made, and nil once the one that it made has closed for good.
func (n *Node) connect(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	// The library's callbacks only post their work to the loop below. So it all runs on this
	// goroutine, and none of it can overtake the first call of connected.
	events := make(chan func())
	post := func(event func()) {
		select {
		case events <- event:
		case <-ctx.Done():
		}
	}
	conn, err := nats.Connect(n.config.URL,
		nats.Name("hvml "+n.name),
		nats.NoEcho(),
		nats.SetCustomDialer(dialUntil(ctx)),
		nats.SkipHostLookup(), // the dialer's own can be interrupted
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(n.config.Beat/2),
		nats.ReconnectBufSize(-1), // keep nothing for later: it would be stale by then
		nats.PingInterval(n.config.Beat),
		nats.MaxPingsOutstanding(missedBeats),
		nats.FlusherTimeout(missedBeats*n.config.Beat),
		nats.NoCallbacksAfterClientClose(),
		nats.ReconnectHandler(func(conn *nats.Conn) { post(func() { n.connected(conn) }) }),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { post(func() { n.disconnected(err) }) }),
		nats.ClosedHandler(func(conn *nats.Conn) {
			post(func() {
				n.log.Warn("the connection to NATS was closed; making a new one", "error", conn.LastError())
				n.disconnected(nil)
				cancel()
			})
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			n.log.Warn("NATS reports an error", "error", err)
		}))
	if err != nil {
		return err
	}
	defer conn.Close()
	if err := n.subscribe(conn); err != nil {
		return err
	}
	n.connected(conn)
	for {
		select {
		case event := <-events:
			event()
		case <-ctx.Done():
			return nil
		}
	}
}

func (n *Node) subscribe(conn *nats.Conn) error {
	// Both subjects feed one channel, so that a node's notes to all stay in order with its notes to one.
	_, toAll := conn.ChanSubscribe(n.subject("all"), n.notes)
	_, toOne := conn.ChanSubscribe(n.subject("to", n.name), n.notes)
	_, relayed := conn.Subscribe(n.subject("relay", n.name), n.relay.receive)
	return errors.Join(toAll, toOne, relayed)
}

func (n *Node) connected(conn *nats.Conn) {
	// On this note the others break their streams with this node. So it is sent directly, before
	// current is set and a new stream can be opened.
	_ = conn.Publish(n.subject("all"), n.encode(note{Kind: noteBack}))
	n.current.Store(&connection{Conn: conn, since: time.Now()})
	n.outbox.open()
	n.markTried()
	n.beat() // its digest shows the others whether they have missed a member
	n.log.Info("connected to NATS", "server", conn.ConnectedAddr())
}

func (n *Node) disconnected(err error) {
	if n.current.Swap(nil) == nil {
		return
	}
	n.outbox.close()
	n.relay.breakAll(allNodes)
	n.log.Warn("lost NATS, and perhaps the messages sent last; pages on this node carry on alone", "error", err)
}

// publish sends data at once. It may wait for NATS, so no page may call it.
func (n *Node) publish(subject string, data []byte) error {
	conn := n.current.Load()
	if conn == nil {
		return nats.ErrDisconnected
	}
	return conn.Publish(subject, data)
}

// request sends data and waits for the answer, but no longer than ctx lasts.
func (n *Node) request(ctx context.Context, subject string, data []byte) error {
	conn := n.current.Load()
	if conn == nil {
		return nats.ErrDisconnected
	}
	answered := make(chan error, 1)
	go func() { // the library does not look at ctx while it waits for its lock
		_, err := conn.RequestWithContext(ctx, subject, data)
		answered <- err
	}()
	select {
	case err := <-answered:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// sendLetters empties the outbox into NATS until the node stops, and then once more.
func (n *Node) sendLetters() {
	<-n.tried // else the first letters would be lost before there was any connection
	for {
		select {
		case <-n.outbox.ready:
			n.emptyOutbox()
		case <-n.stopSending:
			n.emptyOutbox()
			if conn := n.current.Load(); conn != nil {
				_ = conn.FlushTimeout(n.config.Beat) // without NATS the others find out for themselves
			}
			return
		}
	}
}

func (n *Node) emptyOutbox() {
	for {
		l, ok := n.outbox.take()
		if !ok {
			return
		}
		err := n.publish(l.subject, l.data)
		if err != nil {
			n.outbox.lose(l)
		}
		if errors.Is(err, nats.ErrMaxPayload) {
			n.log.Warn("NATS did not take a message", "error", err, "bytes", len(l.data))
		}
	}
}

func (n *Node) logLosses() {
	if lost := n.outbox.takeLost(); lost > 0 {
		n.log.Warn("messages were lost: NATS did not take them, so they reached only this node", "count", lost)
	}
}

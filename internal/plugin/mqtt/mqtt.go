// Package mqtt is the `mqtt` protocol of $STREAM. It is a package of its own so
// that only a program that plugs it in links the client library.
package mqtt

import (
	"context"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/stream"
	"github.com/hvml-live/hvml/interp/value"
)

// Protocol returns what [stream.Table] takes to offer MQTT.
func Protocol() stream.Protocol {
	return stream.Protocol{Name: "mqtt", Entity: methods, Connect: connect}
}

var methods = lib.NewTable("mqtt",
	"A stream opened with the `mqtt` protocol (version 3.1.1). Opening fails if the broker cannot be reached, unless the stream is `nonblock`. "+
		"From then on it reconnects and resubscribes by itself; what is published while it is away is missed.\n\n"+
		"`event:ID` has the payload of a message for the subscription `ID`: data if it is JSON, or else a string or a byte sequence. "+
		"`message` has `{topic, payload, retained}` for every message. `state:ready` follows each connection, and `state:lost` "+
		"(`{code, postscript}`) each loss. If the program falls 4 MiB behind, the oldest events are dropped and a warning is logged.\n\n"+
		"Options: `clientid` (random), `username`, `password`, `keepalive` (30 s) and `maxmessagesize` (1 MiB; a larger message breaks the connection).",
	[]lib.Method{
		{
			Name: "subscribe", Params: "filter string, qos? real", Returns: "string", Func: subscribe,
			Doc: "Subscribes to a topic, or a filter with `+` and `#`, and returns the `ID` for `event:ID`. " +
				"That is the filter itself, with `*`, `?`, `%`, `\\`, commas and white space percent-encoded.",
		},
		{Name: "unsubscribe", Params: "filter string", Returns: "boolean", Func: unsubscribe, Doc: "Ends the subscription with that filter or `ID`. Gives false if there is none."},
		{
			Name: "publish", Params: "topic string, payload data, qos? real, retain? boolean", Returns: "boolean", Func: publish,
			Doc: "Publishes a string or a byte sequence as it is, and other data as JSON. It waits for a lost connection to return, " +
				"and with a `qos` of 1 or 2 for the broker's receipt, but raises `Timeout` after the stream's `timeout`.",
		},
		{
			Name: "connected", Returns: "boolean", Volatile: true, Doc: "Whether the broker is connected now.",
			Func: func(c *lib.Call) (value.Value, error) {
				link, _ := c.Self.(*client).current()
				return value.Bool(link != nil), nil
			},
		},
		stream.CloseMethod(),
	})

func qosArg(c *lib.Call, i int) (byte, error) {
	if qos := c.Float(i); qos == 0 || qos == 1 || qos == 2 {
		return byte(qos), nil
	}
	return 0, exc.InvalidValue.New("the qos is %s, want 0, 1 or 2", c.String(i))
}

func subscribe(c *lib.Call) (value.Value, error) {
	m, filter := c.Self.(*client), c.String(0)
	qos, err := qosArg(c, 1)
	if err != nil {
		return nil, err
	}
	if err := checkFilter(filter); err != nil {
		return nil, err
	}
	if err := c.Charge(len(filter)); err != nil {
		return nil, err
	}
	link, err := m.remember(filter, qos)
	if link != nil {
		err = m.await(c, func(ctx context.Context) error { return m.subscribe(ctx, link, filter, qos) })
		if exc.ConnectionReset.Is(err) {
			err = nil // the next connection subscribes
		}
	}
	return value.String(subscriptionID(filter)), err
}

func unsubscribe(c *lib.Call) (value.Value, error) {
	m := c.Self.(*client)
	filter, found := m.forget(c.String(0))
	link, _ := m.current()
	if !found || link == nil {
		return value.Bool(found), nil
	}
	err := m.await(c, func(ctx context.Context) error {
		_, err := link.exchange(ctx, func() paho.Token { return link.Unsubscribe(filter) })
		return err
	})
	if exc.ConnectionReset.Is(err) {
		err = nil // the subscription has ended with the connection
	}
	return value.True, err
}

func publish(c *lib.Call) (value.Value, error) {
	m, topic, retain := c.Self.(*client), c.String(0), c.Bool(3)
	qos, err := qosArg(c, 2)
	if err != nil {
		return nil, err
	}
	if err := checkTopic(topic); err != nil {
		return nil, err
	}
	var payload []byte
	var fits bool
	if kind := c.Arg(1).Kind(); kind == value.KindString || kind == value.KindBytes {
		text := stream.Octets(c.Arg(1))
		fits = len(text) <= m.limit
		if fits {
			payload = []byte(text)
		}
	} else {
		payload, fits = ejson.Format{}.AppendAtMost(nil, c.Arg(1), m.limit)
	}
	if !fits || len(payload)+len(topic)+publishOverhead > m.limit {
		return nil, exc.TooLarge.New("the message is longer than the %d bytes of maxmessagesize", m.limit)
	}
	return value.True, m.await(c, func(ctx context.Context) error {
		link, err := m.connected(ctx)
		if err == nil {
			_, err = link.exchange(ctx, func() paho.Token { return link.Publish(topic, qos, retain, payload) })
		}
		return err
	})
}

// publishOverhead is what a packet holds beside its topic and payload.
const publishOverhead = 4

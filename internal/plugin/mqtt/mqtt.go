// Package mqtt is the `mqtt` protocol of $STREAM. It is a package of its own so
// that only a program that plugs it in links the client library, Paho.
//
// A program holds a client (client.go), whose methods are in this file. The client
// has at most one connection to the broker at a time (connection.go), and replaces
// one that is lost. Messages wait in the client's queue until the program takes
// them as events (message.go).
package mqtt

import (
	"context"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/stream"
	"github.com/hvml-live/hvml/interp/value"
)

// Protocol returns what [stream.Table] takes to offer MQTT.
func Protocol() stream.Protocol {
	return stream.Protocol{Name: "mqtt", Entity: methods, Connect: connect}
}

const entityDoc = "A stream opened with the `mqtt` protocol (version 3.1.1). Opening fails if the broker cannot be " +
	"reached, unless the stream is `nonblock`. From then on it reconnects and resubscribes by itself; what is " +
	"published while it is away is missed.\n\n" +
	"`event:ID` has the payload of a message for the subscription `ID`: data if it is JSON, or else a string or a " +
	"byte sequence. `message` has `{topic, payload, retained}` for every message. `state:ready` follows each " +
	"connection, and `state:lost` (`{code, postscript}`) each loss. If the program falls 4 MiB behind, the oldest " +
	"events are dropped and a warning is logged.\n\n" +
	"Options: `clientid` (random), `username`, `password`, `keepalive` (30 s) and `maxmessagesize` (1 MiB; a " +
	"larger message breaks the connection)."

var methods = lib.NewTable("mqtt", entityDoc, []lib.Method{
	{
		Name: "subscribe", Params: "filter string, qos? real", Returns: "string", Func: subscribe,
		Doc: "Subscribes to a topic, or a filter with `+` and `#`, and returns the `ID` for `event:ID`. " +
			"That is the filter itself, with `*`, `?`, `%`, `\\`, commas and white space percent-encoded.",
	},
	{
		Name: "unsubscribe", Params: "filter string", Returns: "boolean", Func: unsubscribe,
		Doc: "Ends the subscription with that filter or `ID`. Gives false if there is none.",
	},
	{
		Name: "publish", Params: "topic string, payload data, qos? real, retain? boolean", Returns: "boolean",
		Func: publish,
		Doc: "Publishes a string or a byte sequence as it is, and other data as JSON. It waits for a lost " +
			"connection to return, and with a `qos` of 1 or 2 for the broker's receipt, but raises `Timeout` " +
			"after the stream's `timeout`.",
	},
	{
		Name: "connected", Returns: "boolean", Volatile: true, Func: isConnected,
		Doc: "Whether the broker is connected now.",
	},
	stream.CloseMethod(),
})

func isConnected(c *lib.Call) (value.Value, error) {
	conn, _ := c.Self.(*client).current()
	return value.Bool(conn != nil), nil
}

// qosArg reads argument i as a quality of service.
func qosArg(c *lib.Call, i int) (byte, error) {
	if qos := c.Float(i); qos == 0 || qos == 1 || qos == 2 {
		return byte(qos), nil
	}
	return 0, exc.InvalidValue.New("the qos is %s, want 0, 1 or 2", c.String(i))
}

func subscribe(c *lib.Call) (value.Value, error) {
	m := c.Self.(*client)
	filter := c.String(0)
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
	conn, err := m.addSubscription(filter, qos)
	if err != nil {
		return nil, err
	}
	// If there is no connection, or it is lost meanwhile, the next one subscribes.
	if conn != nil {
		err := m.await(c, func(ctx context.Context) error { return m.subscribe(ctx, conn, filter, qos) })
		if err != nil && !exc.ConnectionReset.Is(err) {
			return nil, err
		}
	}
	return value.String(subscriptionID(filter)), nil
}

func unsubscribe(c *lib.Call) (value.Value, error) {
	m := c.Self.(*client)
	filter, found := m.removeSubscription(c.String(0))
	conn, _ := m.current()
	if !found || conn == nil {
		return value.Bool(found), nil
	}
	err := m.await(c, func(ctx context.Context) error {
		_, err := conn.exchange(ctx, func() paho.Token { return conn.Unsubscribe(filter) })
		return err
	})
	if exc.ConnectionReset.Is(err) {
		err = nil // the subscription has ended with the connection
	}
	return value.True, err
}

func publish(c *lib.Call) (value.Value, error) {
	m := c.Self.(*client)
	topic := c.String(0)
	retain := c.Bool(3)
	qos, err := qosArg(c, 2)
	if err != nil {
		return nil, err
	}
	if err := checkTopic(topic); err != nil {
		return nil, err
	}
	payload, fits := encode(c.Arg(1), m.maxMessage)
	if !fits || len(payload)+len(topic)+publishOverhead > m.maxMessage {
		return nil, exc.TooLarge.New("the message is longer than the %d bytes of maxmessagesize", m.maxMessage)
	}
	return value.True, m.await(c, func(ctx context.Context) error {
		conn, err := m.waitUntilReady(ctx)
		if err != nil {
			return err
		}
		_, err = conn.exchange(ctx, func() paho.Token { return conn.Publish(topic, qos, retain, payload) })
		return err
	})
}

// publishOverhead is what a packet holds beside its topic and payload.
const publishOverhead = 4

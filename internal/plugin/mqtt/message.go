package mqtt

import (
	"encoding/json"
	"strings"
	"unicode/utf8"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib/stream"
	"github.com/hvml-live/hvml/internal/lib/stream/flow"
	"github.com/hvml-live/hvml/interp/value"
)

// messageEvent makes the event of a message for the subscriptions with those IDs.
func messageEvent(message paho.Message, ids []string) flow.Event {
	names := []string{"message"}
	for _, id := range ids {
		names = append(names, "event:"+id)
	}
	topic := strings.ToValidUTF8(message.Topic(), "\uFFFD")
	payload := message.Payload()
	retained := message.Retained()
	payloadOf := func(name string) value.Value {
		if name != "message" {
			return decode(payload)
		}
		whole := value.NewObject(3)
		whole.Set("topic", value.String(topic))
		whole.Set("payload", decode(payload))
		whole.Set("retained", value.Bool(retained))
		return whole
	}
	return flow.Event{Names: names, Size: len(topic) + len(payload), Payload: payloadOf}
}

// encode gives a string or a byte sequence as it is, and other data as JSON.
// It reports false if that would be longer than limit.
func encode(v value.Value, limit int) (payload []byte, fits bool) {
	if v.Kind() != value.KindString && v.Kind() != value.KindBytes {
		return ejson.Format{}.AppendAtMost(nil, v, limit)
	}
	text := stream.Octets(v)
	if len(text) > limit {
		return nil, false
	}
	return []byte(text), true
}

// decode gives data if the payload is JSON, a string if it is other text, and else a byte sequence.
func decode(payload []byte) value.Value {
	if !utf8.Valid(payload) {
		return value.Bytes(payload)
	}
	// ParseData alone would take text such as 12L or bx00 for data.
	if json.Valid(payload) {
		if data, err := syntax.ParseData(string(payload)); err == nil {
			return data
		}
	}
	return value.String(payload)
}

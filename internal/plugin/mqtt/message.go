package mqtt

import (
	"encoding/json"
	"strings"
	"unicode/utf8"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib/stream/flow"
	"github.com/hvml-live/hvml/interp/value"
)

// messageEvent makes the event of a message for the subscriptions with those IDs.
func messageEvent(message paho.Message, ids []string) flow.Event {
	names := []string{"message"}
	for _, id := range ids {
		names = append(names, "event:"+id)
	}
	topic, payload, retained := strings.ToValidUTF8(message.Topic(), "\uFFFD"), message.Payload(), message.Retained()
	return flow.Event{Names: names, Size: len(topic) + len(payload), Payload: func(name string) value.Value {
		if name != "message" {
			return decode(payload)
		}
		whole := value.NewObject(3)
		whole.Set("topic", value.String(topic))
		whole.Set("payload", decode(payload))
		whole.Set("retained", value.Bool(retained))
		return whole
	}}
}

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

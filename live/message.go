package live

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp/value"
)

// A hello is the first message on a socket: [token, secret, last batch received].
type hello struct {
	token, secret string
	received      uint64
}

// A message is each later one: [number, last batch received] and, unless the
// number is 0, [type, handle, time, x, y, extras].
type message struct {
	number   uint64 // of the event, or 0 for an acknowledgement alone
	received uint64 // the last batch that the browser has
	page     int    // 0 for the tab's first page
	event    render.Event
	posted   *string // the JSON that came with HVML.post, or nil for any other event

	// These are set in a ":reply".
	call   uint64 // the number of the effect that it answers
	result value.Value
	thrown string

	socket  *socket // that it came on, and counts against until release
	size    int     // in bytes
	arrived time.Time
}

func (m *message) isEvent() bool { return m.number != 0 }

// isSubmit reports whether the message is a form's submit, and not a posted event of that name.
func (m *message) isSubmit() bool { return m.event.Type == "submit" && m.posted == nil }

// maxCount is the largest number up to which JavaScript counts exactly.
const maxCount = 1 << 53

func decodeHello(data []byte) (hello, error) {
	r := newReader(data)
	h := hello{token: r.text(), secret: r.text(), received: r.count(maxCount)}
	if err := r.finish(); err != nil {
		return h, err
	}
	if len(h.secret) < 16 || len(h.secret) > 128 {
		return h, errors.New("the secret should have 16 to 128 characters")
	}
	return h, nil
}

func decodeMessage(data []byte) (*message, error) {
	r := newReader(data)
	m := &message{number: r.count(maxCount), received: r.count(maxCount), size: len(data), result: value.Undefined}
	if !m.isEvent() {
		return m, r.finish()
	}
	e := &m.event
	e.Type = r.text()
	e.Target = uint32(r.count(math.MaxUint32))
	e.TimeStamp = r.number()
	e.X = r.number()
	e.Y = r.number()
	e.Bubbles = true // unless an extra says otherwise
	if r.more() {
		for key, v := range r.lastObject().All() {
			if err := m.readExtra(key, v); err != nil {
				return m, err
			}
		}
	}
	return m, r.finish()
}

func (m *message) readExtra(key string, v value.Value) (err error) {
	ok := true
	switch key {
	case "page":
		var n uint64
		n, ok = asCount(v, math.MaxInt32)
		m.page = int(n)
	case "direct":
		m.event.Bubbles = v != value.True
		ok = v.Kind() == value.KindBoolean
	case "details":
		m.event.Details, ok = v.(*value.Object)
	case "posted":
		var text string
		text, ok = value.AsString(v)
		m.posted = &text
	case "fields":
		m.event.Fields, err = asFields(v)
	case "call":
		m.call, ok = asCount(v, maxCount)
	case "thrown":
		m.thrown = value.Stringify(v)
		ok = v.Kind() == value.KindString
	case "result":
		m.result = v
	default:
		return fmt.Errorf("there is no extra %.20q", key)
	}
	if !ok {
		return fmt.Errorf("%s: that %s does not fit", key, v.Kind())
	}
	return err
}

func asCount(v value.Value, most uint64) (uint64, bool) {
	if n := value.Numerify(v); v.Kind() == value.KindNumber && isCount(n, most) {
		return uint64(n), true
	}
	return 0, false
}

// asFields reads [handle, value, checked, …].
func asFields(v value.Value) (fields []render.Field, _ error) {
	list, ok := v.(*value.Array)
	if !ok {
		return nil, errors.New("fields: expected an array")
	}
	for i := 0; i < list.Len(); i += 3 {
		for j, kind := range [...]value.Kind{value.KindNumber, value.KindString, value.KindBoolean} {
			if i+j >= list.Len() || list.At(i+j).Kind() != kind {
				return nil, fmt.Errorf("fields: member %d should be a %s", i+j, kind)
			}
		}
		handle, ok := asCount(list.At(i), math.MaxUint32)
		if !ok {
			return nil, fmt.Errorf("fields: member %d should be a handle", i)
		}
		fields = append(fields, render.Field{
			Handle:  uint32(handle),
			Value:   value.Stringify(list.At(i + 1)),
			Checked: list.At(i+2) == value.True,
		})
	}
	return fields, nil
}

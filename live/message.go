package live

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/render"
	"github.com/hvml-live/hvml/internal/syntax"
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
	number, received uint64
	size             int
	page             int // 0 for the tab's first page
	event            render.Event
	// For a reply.
	call   uint64
	result value.Value
	thrown string
}

// A reader takes the members of an array in turn, and remembers the first that
// was not what it should be.
type reader struct {
	list value.List
	next int
	err  error
}

func newReader(v value.Value) *reader {
	list, ok := v.(*value.Array)
	if !ok {
		return &reader{list: value.NewArray(), err: errors.New("expected an array")}
	}
	return &reader{list: list}
}

func parse(data []byte) *reader {
	// ParseData alone would take all of eJSON, with types that no browser sends.
	if json.Valid(data) && utf8.Valid(data) {
		if v, err := syntax.ParseData(string(data)); err == nil {
			return newReader(v)
		}
	}
	return &reader{list: value.NewArray(), err: errors.New("the message is not JSON, or is too deep or has too large a number")}
}

func (r *reader) more() bool { return r.err == nil && r.next < r.list.Len() }

func (r *reader) take(kind value.Kind) value.Value {
	if r.more() && r.list.At(r.next).Kind() == kind {
		r.next++
		return r.list.At(r.next - 1)
	}
	if r.err == nil {
		r.err = fmt.Errorf("member %d should be a %s", r.next, kind)
	}
	return value.Undefined
}

func (r *reader) text() string    { return value.Stringify(r.take(value.KindString)) }
func (r *reader) number() float64 { return value.Numerify(r.take(value.KindNumber)) }

func (r *reader) count(most uint64) uint64 {
	n := r.number()
	if n < 0 || n > float64(most) || n != math.Trunc(n) {
		r.err = fmt.Errorf("member %d should be a whole number up to %d", r.next-1, most)
		return 0
	}
	return uint64(n)
}

func (r *reader) finish() error {
	if r.more() {
		return errors.New("the message has too many members")
	}
	return r.err
}

const maxCount = 1 << 53

func decodeHello(data []byte) (hello, error) {
	r := parse(data)
	h := hello{r.text(), r.text(), r.count(maxCount)}
	if err := r.finish(); err != nil {
		return h, err
	}
	if len(h.secret) < 16 || len(h.secret) > 128 {
		return h, errors.New("the secret should have 16 to 128 characters")
	}
	return h, nil
}

func decodeMessage(data []byte) (*message, error) {
	r := parse(data)
	m := &message{number: r.count(maxCount), received: r.count(maxCount), size: len(data), result: value.Undefined}
	if m.number == 0 {
		return m, r.finish()
	}
	e := &m.event
	e.Type, e.Target, e.Bubbles = r.text(), uint32(r.count(math.MaxUint32)), true
	e.TimeStamp, e.X, e.Y = r.number(), r.number(), r.number()
	if r.more() {
		if extras, ok := r.take(value.KindObject).(*value.Object); ok {
			r.err = m.readExtras(extras)
		}
	}
	return m, r.finish()
}

func (m *message) readExtras(extras *value.Object) error {
	for key, v := range extras.All() {
		r := newReader(value.NewArray(v))
		switch key {
		case "page":
			m.page = int(r.count(math.MaxInt32))
		case "direct":
			m.event.Bubbles = r.take(value.KindBoolean) != value.True
		case "details":
			m.event.Details, _ = r.take(value.KindObject).(*value.Object)
		case "fields":
			for r = newReader(v); r.more(); {
				field := render.Field{Handle: uint32(r.count(math.MaxUint32)), Value: r.text(), Checked: r.take(value.KindBoolean) == value.True}
				m.event.Fields = append(m.event.Fields, field)
			}
		case "call":
			m.call = r.count(maxCount)
		case "thrown":
			m.thrown = r.text()
		case "result":
			m.result = v
		default:
			return fmt.Errorf("there is no extra %.20q", key)
		}
		if r.err != nil {
			return fmt.Errorf("%s: %w", key, r.err)
		}
	}
	return nil
}

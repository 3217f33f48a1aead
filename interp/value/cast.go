package value

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
)

// Booleanize casts v to a boolean (section 2.1.4.2).
func Booleanize(v Value) bool {
	switch v := v.(type) {
	case Bool:
		return bool(v)
	case absent:
		return false
	case Bytes:
		return v != ""
	case Container:
		return v.Len() > 0
	}
	if v.Kind().IsNumeric() {
		return Numerify(v) != 0
	}
	if text, ok := AsString(v); ok {
		return text != ""
	}
	return Booleanize(underlying(v, "__boolean"))
}

// Numerify casts v to a number (section 2.1.4.1).
func Numerify(v Value) float64 {
	switch v := v.(type) {
	case Number:
		return float64(v)
	case LongInt:
		return float64(v)
	case String:
		if n, ok := wholeNumber(string(v)); ok {
			return float64(n)
		}
		return leadingNumber(string(v))
	case ULongInt:
		return float64(v)
	case LongDouble:
		return float64(v)
	case BigInt:
		f, _ := new(big.Float).SetInt(v.Int).Float64()
		return f
	case absent:
		return 0
	case Bool:
		if v {
			return 1
		}
		return 0
	case Bytes:
		// The last eight bytes are read as a little-endian integer.
		var word [8]byte
		copy(word[:], v[max(0, len(v)-8):])
		return float64(int64(binary.LittleEndian.Uint64(word[:])))
	case Container:
		return sum(v, &walk{})
	}
	if text, ok := AsString(v); ok {
		return leadingNumber(text)
	}
	return Numerify(underlying(v, "__number"))
}

// sum numerifies a container, by adding up its members.
func sum(c Container, w *walk) (total float64) {
	if !w.enter(c) {
		return math.NaN()
	}
	defer w.leave()
	for item := range c.Values() {
		if inner, ok := item.(Container); ok {
			total += sum(inner, w)
		} else {
			total += Numerify(item)
		}
	}
	return total
}

// Stringify casts v to text (section 2.1.4.3). A fraction takes the shortest
// form that reads back the same.
func Stringify(v Value) string {
	if text, ok := AsString(v); ok {
		return text
	}
	if n, ok := v.(LongInt); ok {
		return strconv.FormatInt(int64(n), 10)
	}
	return string(appendText(nil, v, &walk{}))
}

func appendText(dst []byte, v Value, w *walk) []byte {
	switch v := v.(type) {
	case absent:
		return append(dst, v.Kind().String()...)
	case Bool:
		return strconv.AppendBool(dst, bool(v))
	case Number, LongDouble:
		return appendFloat(dst, Numerify(v))
	case LongInt:
		return strconv.AppendInt(dst, int64(v), 10)
	case ULongInt:
		return strconv.AppendUint(dst, uint64(v), 10)
	case BigInt:
		return v.Int.Append(dst, 10)
	case Bytes:
		return fmt.Appendf(dst, "%X", string(v))
	case Container:
		return appendMembers(dst, v, w)
	case *Dynamic:
		return fmt.Appendf(dst, "<dynamic: %p, %p>", v.Get, v.Set)
	}
	if text, ok := AsString(v); ok {
		return append(dst, text...)
	}
	return fmt.Appendf(dst, "<%s: %p>", v.Kind(), v)
}

// appendMembers stringifies a container: an object as "a:1,b:2," and a list as "1;2;".
func appendMembers(dst []byte, c Container, w *walk) []byte {
	if !w.enter(c) {
		return dst
	}
	defer w.leave()
	if object, ok := c.(*Object); ok {
		for key, item := range object.All() {
			dst = append(append(dst, key...), ':')
			dst = append(appendText(dst, item, w), ',')
		}
		return dst
	}
	for item := range c.Values() {
		dst = append(appendText(dst, item, w), ';')
	}
	return dst
}

// appendFloat uses an exponent for the same sizes of number as JavaScript does.
func appendFloat(dst []byte, f float64) []byte {
	size := math.Abs(f)
	switch {
	case math.IsNaN(f):
		return append(dst, "nan"...)
	case math.IsInf(f, 1):
		return append(dst, "inf"...)
	case math.IsInf(f, -1):
		return append(dst, "-inf"...)
	case f == 0:
		return append(dst, '0')
	case size < 1e-6 || size >= 1e21:
		return strconv.AppendFloat(dst, f, 'e', -1, 64)
	}
	return strconv.AppendFloat(dst, f, 'f', -1, 64)
}

// underlying returns what a dynamic value or native entity stands for in a
// cast, or Undefined.
func underlying(v Value, property string) Value {
	if native, ok := v.(Native); ok {
		v, ok = native.Property(property)
		if !ok {
			return Undefined
		}
	}
	if d, ok := v.(*Dynamic); ok && d.Get != nil {
		got, err := d.Get(detached{}, nil)
		if err != nil || got == nil {
			return Undefined
		}
		v = got
	}
	if v.Kind() >= KindDynamic {
		return Undefined
	}
	return v
}

// detached is the Caller of a getter that a cast calls. A cast does not know which coroutine it is for.
type detached struct{}

func (detached) Context() context.Context { return context.Background() }

func (detached) Charge(int) error { return nil }

func (detached) Block(func(context.Context) error) error {
	return errors.New("a getter cannot block during a cast")
}

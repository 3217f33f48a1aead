package value

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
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

// leadingNumber reads the number that text starts with, so "12px" is 12.
func leadingNumber(text string) float64 {
	text = strings.TrimSpace(text)
	end := 0
	accept := func(set string, most int) int {
		start := end
		for end < len(text) && end-start < most && strings.IndexByte(set, text[end]) >= 0 {
			end++
		}
		return end - start
	}
	const digits = "0123456789"
	accept("+-", 1)
	if accept(digits, len(text)) == 1 && text[end-1] == '0' && accept("xX", 1) == 1 {
		accept(digits+"abcdefABCDEF", len(text))
		f, _ := strconv.ParseFloat(text[:end]+"p0", 64)
		return f
	}
	accept(".", 1)
	accept(digits, len(text))
	mantissa := end
	if accept("eE", 1) == 1 {
		accept("+-", 1)
		if accept(digits, len(text)) == 0 {
			end = mantissa
		}
	}
	f, _ := strconv.ParseFloat(text[:end], 64) // 0 if there are no digits, ±Inf if out of range
	return f
}

// wholeNumber reads text that is a few digits alone, as a query's numbers are.
func wholeNumber(text string) (n int64, ok bool) {
	const mostDigits = 15 // which a float64 holds exactly
	if len(text) > mostDigits {
		return 0, false
	}
	for _, c := range []byte(text) {
		c -= '0'
		if c > 9 {
			return 0, false
		}
		n = n*10 + int64(c)
	}
	return n, true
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

// detached is the Caller of a getter that a cast calls.
type detached struct{}

func (detached) Context() context.Context { return context.Background() }

func (detached) Charge(int) error { return nil }

func (detached) Block(func(context.Context) error) error {
	return errors.New("a getter cannot block during a cast")
}

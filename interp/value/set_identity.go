package value

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// identify returns v's identity: a text that equal members, and only they, share.
func (s *Set) identify(v Value) string {
	if object, ok := v.(*Object); ok && len(s.keys) > 0 {
		v = s.keyValuesOf(object)
	}
	if text, ok := AsString(v); ok {
		return s.foldCase(text)
	}
	return string(s.appendIdentity(nil, v, &walk{}))
}

// keyValuesOf returns the object's value for the set's one key, or an array of its values for several.
func (s *Set) keyValuesOf(object *Object) Value {
	if len(s.keys) == 1 {
		v, _ := object.Get(s.keys[0])
		return v
	}
	values := make([]Value, len(s.keys))
	for i, key := range s.keys {
		values[i], _ = object.Get(key)
	}
	return NewArray(values...)
}

func (s *Set) foldCase(text string) string {
	if s.caseless {
		// Upper case comes first, to join letters that have two small forms, such as σ and ς.
		return strings.ToLower(strings.ToUpper(text))
	}
	return text
}

// The parts of an identity are marked off with bytes that UTF-8 never uses, so no string can have the
// identity of another kind of value.
const (
	notTextMark = 0xFC // before null, bytes and the like
	objectMark  = 0xFD // after the length of an object, which tells it from a list
	openMark    = 0xFE // before the length of a container, and before each key
	memberMark  = 0xFF // before each member's value
)

// appendIdentity differs from Stringify in ignoring the order of keys, and in keeping null, bytes
// and the like apart from the words that they print as.
func (s *Set) appendIdentity(dst []byte, v Value, w *walk) []byte {
	if text, ok := AsString(v); ok {
		return append(dst, s.foldCase(text)...)
	}
	c, ok := v.(Container)
	if !ok {
		if v.Kind() != KindBoolean && !isFiniteNumber(v) {
			dst = append(dst, notTextMark)
		}
		return appendText(dst, v, w)
	}
	if !w.enter(c) {
		return dst
	}
	defer w.leave()
	dst = strconv.AppendInt(append(dst, openMark), int64(c.Len()), 10)
	if object, ok := c.(*Object); ok {
		dst = append(dst, objectMark)
		for _, key := range slices.Sorted(slices.Values(object.Keys())) {
			field, _ := object.Get(key)
			dst = append(append(dst, openMark), s.foldCase(key)...)
			dst = s.appendIdentity(append(dst, memberMark), field, w)
		}
		return dst
	}
	for item := range c.Values() {
		dst = s.appendIdentity(append(dst, memberMark), item, w)
	}
	return dst
}

func isFiniteNumber(v Value) bool {
	if v.Kind() != KindNumber && v.Kind() != KindLongDouble {
		return v.Kind().IsNumeric()
	}
	f := Numerify(v)
	return !math.IsNaN(f) && !math.IsInf(f, 0)
}

package value

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// identify returns a text that equal members, and only they, share.
func (s *Set) identify(v Value) string {
	if object, ok := v.(*Object); ok && len(s.keys) > 0 {
		if len(s.keys) == 1 {
			v, _ = object.Get(s.keys[0])
		} else {
			fields := make([]Value, len(s.keys))
			for i, key := range s.keys {
				fields[i], _ = object.Get(key)
			}
			v = NewArray(fields...)
		}
	}
	if text, ok := AsString(v); ok {
		return s.foldCase(text)
	}
	return string(s.appendIdentity(nil, v, &walk{}))
}

func (s *Set) foldCase(text string) string {
	if s.caseless {
		return strings.ToLower(strings.ToUpper(text))
	}
	return text
}

// The parts of an identity are marked off with bytes that text never holds.
const (
	notTextMark = 0xFC
	objectMark  = 0xFD
	openMark    = 0xFE
	memberMark  = 0xFF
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

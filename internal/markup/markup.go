// Package markup keeps apart what a program's author wrote, which is markup,
// and what was put into it, which stays text wherever it lands.
package markup

import (
	"strings"
	"sync"

	"github.com/hvml-live/hvml/internal/ejson"
	"github.com/hvml-live/hvml/interp/value"
)

// Shape is the literal parts of a string, with a hole between each two. It is
// shared by all sessions.
type Shape struct {
	Parts []string
	// Parsed caches what the shape means as a fragment or a selector.
	Parsed sync.Map
}

// Hole is a value as it was when it was put into a string.
type Hole struct {
	Text string
	// JSON is the value as a script should see it, if it is not a string.
	JSON string
	// Encoded is set if Text is percent-encoded already.
	Encoded bool
}

// NewHole captures v.
func NewHole(v value.Value) Hole {
	h := Hole{Text: value.Stringify(v)}
	switch kind := v.Kind(); kind {
	case value.KindString:
		_, h.Encoded = v.(URLEncoded)
	case value.KindLongInt, value.KindULongInt, value.KindBoolean:
		h.JSON = h.Text
	default:
		h.JSON = ejson.JSON(v)
	}
	return h
}

// String is an HVML string that remembers which of its parts are markup.
type String struct {
	Shape *Shape
	Holes []Hole
	// Trusted markup stays markup when it is put into another string. An
	// author's constant does not: there it is a value like any other.
	Trusted bool
	text    string
}

func (*String) Kind() value.Kind { return value.KindString }

func (s *String) String() string { return s.text }

// Authored returns a constant of the program.
func Authored(text string) value.Value {
	if IsPlain(text) {
		return value.String(text)
	}
	return &String{Shape: &Shape{Parts: []string{text}}, text: text}
}

// Trust marks text as markup on purpose.
func Trust(text string) *String {
	return &String{Shape: &Shape{Parts: []string{text}}, Trusted: true, text: text}
}

// IsPlain reports whether text means the same as markup, as a style and as
// text, so that nothing need remember who wrote it.
func IsPlain(text string) bool {
	return !strings.ContainsAny(text, "<>&\"'\\(){}[]:;=#.?/*+~!")
}

// Of returns v as markup: itself if it is some, and otherwise one hole.
func Of(v value.Value) *String {
	if s, ok := v.(*String); ok {
		return s
	}
	h := NewHole(v)
	return &String{Shape: &Shape{Parts: []string{"", ""}}, Holes: []Hole{h}, text: h.Text}
}

// Fill puts values into the shape's holes. Trusted ones join the markup.
func (shape *Shape) Fill(values []value.Value) *String {
	s := &String{Shape: shape, Holes: make([]Hole, 0, len(values))}
	for _, v := range values {
		if IsTrusted(v) {
			s.splice(values)
			break
		}
		s.Holes = append(s.Holes, NewHole(v))
	}
	s.text = s.Join(func(_ int, h Hole) string { return h.Text })
	return s
}

// IsTrusted reports whether v stays markup inside another string.
func IsTrusted(v value.Value) bool {
	s, ok := v.(*String)
	return ok && s.Trusted
}

func (s *String) splice(values []value.Value) {
	outer, parts := s.Shape.Parts, []string{s.Shape.Parts[0]}
	s.Holes = s.Holes[:0]
	for i, v := range values {
		inner := Of(v)
		if !inner.Trusted && inner == v {
			inner = Of(value.String(inner.text))
		}
		parts[len(parts)-1] += inner.Shape.Parts[0]
		parts = append(parts, inner.Shape.Parts[1:]...)
		parts[len(parts)-1] += outer[i+1]
		s.Holes = append(s.Holes, inner.Holes...)
	}
	s.Shape = &Shape{Parts: parts}
}

// Join returns the string with each hole as encode gives it.
func (s *String) Join(encode func(i int, h Hole) string) string {
	size := 0
	for _, part := range s.Shape.Parts {
		size += len(part)
	}
	for _, h := range s.Holes {
		size += len(h.Text)
	}
	var out strings.Builder
	out.Grow(size)
	for i, part := range s.Shape.Parts {
		if out.WriteString(part); i < len(s.Holes) {
			out.WriteString(encode(i, s.Holes[i]))
		}
	}
	return out.String()
}

// URLEncoded is a string that is percent-encoded, and is not encoded again in
// the query of a link.
type URLEncoded string

func (URLEncoded) Kind() value.Kind { return value.KindString }

func (s URLEncoded) String() string { return string(s) }

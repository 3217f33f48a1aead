// Package markup keeps apart what a program's author wrote, which is markup,
// and what was put into it, which stays text wherever it lands.
package markup

import (
	"slices"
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
	// Watcher is nil or an edom.Watcher, a type that this package cannot name.
	Watcher any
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

// With returns the string that has these holes.
func (shape *Shape) With(holes []Hole) *String {
	s := &String{Shape: shape, Holes: holes}
	s.text = s.Join(func(_ int, h Hole) string { return h.Text })
	return s
}

// Fill puts values into the shape's holes. Trusted ones join the markup.
func (shape *Shape) Fill(values []value.Value) *String {
	if slices.ContainsFunc(values, IsTrusted) {
		return shape.splice(values)
	}
	holes := make([]Hole, len(values))
	for i, v := range values {
		holes[i] = NewHole(v)
	}
	return shape.With(holes)
}

// IsTrusted reports whether v stays markup inside another string.
func IsTrusted(v value.Value) bool {
	s, ok := v.(*String)
	return ok && s.Trusted
}

func (shape *Shape) splice(values []value.Value) *String {
	parts, holes := []string{shape.Parts[0]}, []Hole(nil)
	for i, v := range values {
		if !IsTrusted(v) {
			parts, holes = append(parts, shape.Parts[i+1]), append(holes, NewHole(v))
			continue
		}
		inner := v.(*String)
		parts[len(parts)-1] += inner.Shape.Parts[0]
		parts = append(parts, inner.Shape.Parts[1:]...)
		parts[len(parts)-1] += shape.Parts[i+1]
		holes = append(holes, inner.Holes...)
	}
	return (&Shape{Parts: parts}).With(holes)
}

// Join returns the string with each hole as encode gives it.
func (s *String) Join(encode func(i int, h Hole) string) string {
	if parts := s.Shape.Parts; len(parts) == 2 && parts[0] == "" && parts[1] == "" {
		return encode(0, s.Holes[0])
	}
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

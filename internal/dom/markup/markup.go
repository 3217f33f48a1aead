// Package markup keeps apart what a program's author wrote, which is markup,
// and what was put into it, which stays text wherever it lands.
package markup

import (
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/hvml-live/hvml/interp/value"
)

// Shape is the literal parts of a string, with a hole between each two. It is
// shared by all sessions.
type Shape struct {
	Parts []string

	meanings atomic.Pointer[meaning]
}

// A meaning is what a shape was parsed to. A shape has very few, so they are a list.
type meaning struct {
	context Context
	parsed  any
	next    *meaning
}

// Context is what the meaning of a shape depends on.
type Context struct {
	Language string
	Variant  uint8
	Place    string // such as the element that a fragment goes into
}

// Meaning returns what [Shape.Remember] was given, or nil.
func (shape *Shape) Meaning(context Context) any {
	for m := shape.meanings.Load(); m != nil; m = m.next {
		if m.context == context {
			return m.parsed
		}
	}
	return nil
}

// Remember keeps what the shape was parsed to. If two sessions do so at once,
// one result may be lost, and is parsed again.
func (shape *Shape) Remember(context Context, parsed any) {
	shape.meanings.Store(&meaning{context, parsed, shape.meanings.Load()})
}

// String is an HVML string that remembers which of its parts are markup.
type String struct {
	Shape *Shape
	Holes []Hole
	// Trusted markup stays markup when it is put into another string. An
	// author's constant does not: there it is a value like any other.
	Trusted bool
	// A filled template is seldom wanted as text, so it is joined only when it is.
	unjoined bool
	text     string
}

func (*String) Kind() value.Kind { return value.KindString }

func (s *String) String() string {
	if s.unjoined {
		return s.Join(holeText)
	}
	return s.text
}

// Len returns the length of the string's text.
func (s *String) Len() (size int) {
	for _, part := range s.Shape.Parts {
		size += len(part)
	}
	for i := range s.Holes {
		size += len(s.Holes[i].Text)
	}
	return size
}

func holeText(_ int, h Hole) string { return h.Text }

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
	s.text = s.Join(holeText)
	return s
}

// Fill puts values into the shape's holes. Trusted ones join the markup.
func (shape *Shape) Fill(values []value.Value) *String {
	if slices.ContainsFunc(values, IsTrusted) {
		return shape.splice(values)
	}
	if len(values) != 1 {
		return shape.With(appendHoles(nil, values))
	}
	// Most strings have one hole, which is allocated with them.
	s := &struct {
		String
		hole [1]Hole
	}{}
	s.Shape, s.Holes = shape, s.hole[:]
	if _, isInteger := values[0].(value.LongInt); isInteger {
		var buffer [64]byte
		s.text = string(AppendText(buffer[:0], shape.Parts, values))
		digits := s.text[len(shape.Parts[0]) : len(s.text)-len(shape.Parts[1])]
		s.hole[0].Text, s.hole[0].isJSON = digits, true
	} else {
		s.hole[0] = NewHole(values[0])
		s.text = shape.Parts[0] + s.hole[0].Text + shape.Parts[1]
	}
	return &s.String
}

// FillTemplate is Fill for a shape that stays markup wherever it goes.
func (shape *Shape) FillTemplate(values []value.Value) *String {
	if slices.ContainsFunc(values, IsTrusted) {
		s := shape.splice(values)
		s.Trusted = true
		return s
	}
	s := &struct {
		String
		room [4]Hole
	}{}
	s.Shape, s.Holes, s.Trusted, s.unjoined = shape, appendHoles(s.room[:0], values), true, true
	return &s.String
}

func appendHoles(holes []Hole, values []value.Value) []Hole {
	holes = slices.Grow(holes, len(values))
	for i, v := range values {
		// A row's number often fills several holes running, and is written once.
		if n, ok := v.(value.LongInt); ok && i > 0 && values[i-1] == n {
			holes = append(holes, holes[len(holes)-1])
		} else {
			holes = append(holes, NewHole(v))
		}
	}
	return holes
}

// AppendText appends the text of parts with a value between each two.
func AppendText(dst []byte, parts []string, values []value.Value) []byte {
	for i, v := range values {
		dst = append(dst, parts[i]...)
		if n, ok := v.(value.LongInt); ok {
			dst = strconv.AppendInt(dst, int64(n), 10)
		} else {
			dst = append(dst, value.Stringify(v)...)
		}
	}
	return append(dst, parts[len(values)]...)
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
	var out strings.Builder
	out.Grow(s.Len())
	for i, part := range s.Shape.Parts {
		out.WriteString(part)
		if i < len(s.Holes) {
			out.WriteString(encode(i, s.Holes[i]))
		}
	}
	return out.String()
}

// Package markup keeps apart what a program's author wrote, which is markup, and what was put into it, which stays
// text wherever it lands.
//
// The string "<a href='/tag/$name'>" has a [Shape], whose parts are `<a href='/tag/` and `'>`, and between them one
// [Hole], which is the value of $name. A [String] is a shape with its holes filled. Whoever uses it as HTML, a
// selector or a rule parses the shape alone, once, and puts the holes into the result. [Content], [Attribute], [Script]
// and [URL] encode each hole for the place where it stands.
package markup

import (
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/hvml-live/hvml/interp/value"
)

// Shape is the literal parts of a string, with a hole between each two. All sessions share it, so Parts must not
// change once it is in use.
type Shape struct {
	Parts []string

	meanings atomic.Pointer[meaning]
}

// A meaning is what a shape was parsed to in one context. A shape has very few, so they form a linked list, which
// grows at its head and can be read without a lock.
type meaning struct {
	context Context
	parsed  any
	next    *meaning
}

// Context is the key under which a shape's meaning is kept: all that parsing it depended on.
type Context struct {
	Language string // such as "markup" or "selector"
	Variant  uint8  // of the language, such as the namespace of markup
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

// String is an HVML string that remembers which of its parts are markup. It does not change once it is made.
type String struct {
	Shape *Shape
	Holes []Hole // one fewer than the shape has parts
	// Trusted markup stays markup when it is put into another string. An
	// author's constant does not: there it is a value like any other.
	Trusted bool
	// text is the parts and holes joined, unless unjoined is set. A filled template is seldom wanted as text, so it
	// is joined only when it is.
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

// Authored returns the value of a string constant in a program, which is a plain string if that loses nothing.
func Authored(text string) value.Value {
	if IsPlain(text) {
		return value.String(text)
	}
	return &String{Shape: &Shape{Parts: []string{text}}, text: text}
}

// Trust returns text as markup that also stays markup inside other strings.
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

// Fill puts values into the shape's holes. A trusted value makes no hole: its parts become parts of the result.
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
	s.Shape = shape
	s.Holes = s.hole[:]
	if _, isInteger := values[0].(value.LongInt); isInteger {
		// The hole's text is a slice of the whole, which saves an allocation.
		var buffer [64]byte
		s.text = string(AppendText(buffer[:0], shape.Parts, values))
		digits := s.text[len(shape.Parts[0]) : len(s.text)-len(shape.Parts[1])]
		s.hole[0].Text = digits
		s.hole[0].isJSON = true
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
	// Up to four holes are allocated with the string.
	s := &struct {
		String
		room [4]Hole
	}{}
	s.Shape = shape
	s.Holes = appendHoles(s.room[:0], values)
	s.Trusted = true
	s.unjoined = true
	return &s.String
}

func appendHoles(holes []Hole, values []value.Value) []Hole {
	holes = slices.Grow(holes, len(values))
	for i, v := range values {
		// A row's number often fills several holes in a row, and is then converted to text only once.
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

// splice is Fill when some values are trusted. The result has a new shape, with their parts and holes in it.
func (shape *Shape) splice(values []value.Value) *String {
	parts := []string{shape.Parts[0]}
	var holes []Hole
	for i, v := range values {
		if !IsTrusted(v) {
			parts = append(parts, shape.Parts[i+1])
			holes = append(holes, NewHole(v))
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

package interp

import (
	"html"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// An interpolation is a compiled string with holes, such as "<b>$name</b>". Its literal parts are its
// shape. What the author wrote there may be markup, but what fills a hole is only ever text. So a string
// that could be markup evaluates to a [markup.String], which remembers which is which.
type interpolation struct {
	shape   *markup.Shape
	holes   []expr
	at      place
	literal int  // how many bytes the literal parts have
	keeps   bool // it may have a component, whose attributes are the values themselves
	asJSON  bool // a container in a hole is written as JSON
}

func (c *compiler) interpolation(t *syntax.Text) *interpolation {
	s := &interpolation{shape: &markup.Shape{Parts: t.Parts}, holes: c.exprs(t.Holes), at: c.placeOf(t)}
	for _, part := range t.Parts {
		s.literal += len(part)
	}
	s.keeps = hasCustomTag(t.Parts)
	return s
}

// text compiles a string with holes. Its value remembers where they were if remember is set, or if the
// literal parts could be markup.
func (c *compiler) text(t *syntax.Text, remember bool) expr {
	s := c.interpolation(t)
	if remember || !markup.IsPlain(strings.Join(t.Parts, "")) {
		return s.remembered
	}
	return s.plain
}

// push evaluates the holes onto the fiber's stack of values, and charges for the string that they will
// make, whose rough size it returns. The caller must pass the values to popAll, even after an error.
func (s *interpolation) push(f *frame) (values []value.Value, size int, err error) {
	values, err = f.pushAll(s.holes)
	if err != nil {
		return values, 0, f.raise(s.at, err)
	}
	size, err = s.prepare(f, values)
	return values, size, err
}

// prepare readies the values of the holes to be put into text, and charges for the string.
func (s *interpolation) prepare(f *frame, values []value.Value) (size int, err error) {
	size = s.literal
	for i, v := range values {
		v, err := f.substitutable(s.at, v)
		if err != nil {
			return 0, f.raise(s.at, err)
		}
		if s.asJSON {
			v = shown(v)
		}
		if s.keeps && v.Kind() != value.KindString {
			v = &markup.Kept{Value: v, Owner: f.co.runner}
		}
		values[i] = v
		size += valueSize + textSize(v)
	}
	return size, f.raise(s.at, f.co.Charge(size))
}

// textSize returns the length of a string, and 0 for any other value.
func textSize(v value.Value) int {
	if s, ok := v.(*markup.String); ok {
		return s.Len()
	}
	text, _ := value.AsString(v)
	return len(text)
}

// remembered evaluates to a string that remembers its holes.
func (s *interpolation) remembered(f *frame) (v value.Value, err error) {
	values, _, err := s.push(f)
	if err == nil {
		v = s.shape.Fill(values)
	}
	f.popAll(values)
	return v, err
}

// plain evaluates a string whose literal parts cannot be markup.
func (s *interpolation) plain(f *frame) (v value.Value, err error) {
	values, size, err := s.push(f)
	if err == nil {
		v = s.fillPlain(values, size)
	}
	f.popAll(values)
	return v, err
}

// fillPlain makes an ordinary string, unless one of the values has something to remember.
func (s *interpolation) fillPlain(values []value.Value, size int) value.Value {
	switch {
	case s.literal == 0 && len(values) == 1 && values[0].Kind() == value.KindString:
		return values[0] // "$s" is s, with all that s remembers.
	case slices.ContainsFunc(values, markup.IsTrusted):
		return s.shape.Fill(values)
	case slices.ContainsFunc(values, markup.MattersInURL):
		return s.shape.FillText(values)
	}
	return value.String(s.joined(values, size))
}

// joined returns the string's text. A short one is put together on the stack, so that it takes one allocation.
func (s *interpolation) joined(values []value.Value, size int) string {
	var buffer [192]byte
	switch {
	case s.literal == 0 && len(values) == 1:
		return value.Stringify(values[0])
	case size > len(buffer):
		return s.shape.Fill(values).String()
	}
	return string(markup.AppendText(buffer[:0], s.shape.Parts, values))
}

// template compiles the content of an `archetype`, which is markup wherever it goes.
func (c *compiler) template(t *syntax.Text) expr {
	if c.findsUses && hasCustomTag(t.Parts) {
		c.templateUses = append(c.templateUses, c.usesInMarkup(t)...)
	}
	if len(t.Holes) == 0 {
		constant := markup.Trust(t.Parts[0])
		return func(*frame) (value.Value, error) { return constant, nil }
	}
	s := c.interpolation(t)
	return func(f *frame) (v value.Value, err error) {
		values, _, err := s.push(f)
		if err == nil {
			v = s.shape.FillTemplate(values)
		}
		f.popAll(values)
		return v, err
	}
}

// A pageText evaluates a text of the page. Usually that is plain text, which it returns as a Go string to
// save the allocation of a value. If it may be markup or code, it returns other instead.
type pageText func(f *frame) (text string, other value.Value, err error)

func (t pageText) value(f *frame) (value.Value, error) {
	text, other, err := t(f)
	if other != nil || err != nil {
		return other, err
	}
	return value.String(text), nil
}

// pageText compiles the text of a foreign element, which has holes. A container
// that is all of the text shows as JSON.
func (c *compiler) pageText(t *syntax.Text, tag string) pageText {
	if tag == "script" || tag == "style" {
		code := c.code(t)
		return func(f *frame) (string, value.Value, error) {
			v, err := code(f)
			return "", v, err
		}
	}
	t = withDottedPairs(t)
	s := c.interpolation(t)
	// If a hole holds markup, the whole is parsed as markup, and the literal parts must still come out as text.
	escaped := &markup.Shape{}
	for _, part := range t.Parts {
		escaped.Parts = append(escaped.Parts, html.EscapeString(part))
	}
	s.keeps = false // Its literal parts are text.
	s.asJSON = len(t.Holes) == 1 && strings.TrimSpace(t.Parts[0]+t.Parts[1]) == ""
	trustAll := c.engine.options.TrustMarkup
	return func(f *frame) (text string, other value.Value, err error) {
		values, size, err := s.push(f)
		if err != nil {
			f.popAll(values)
			return "", nil, err
		}
		if slices.ContainsFunc(values, markup.IsTrusted) || trustAll && slices.ContainsFunc(values, hasTags) {
			other = escaped.FillTemplate(values)
		} else {
			text = s.joined(values, size)
		}
		f.popAll(values)
		return text, other, nil
	}
}

func hasTags(v value.Value) bool { return strings.ContainsAny(value.Stringify(v), "<&") }

// shown returns v as a page shows it.
func shown(v value.Value) value.Value {
	if v.Kind().IsContainer() {
		return value.String(ejson.JSON(v))
	}
	return v
}

// substitutable readies v to be put into text: it evaluates a template, and measures a container.
func (f *frame) substitutable(at place, v value.Value) (value.Value, error) {
	if v.Kind() < value.KindArray {
		return v, nil
	}
	v, err := f.expanded(v)
	if err != nil {
		return nil, err
	}
	return f.measured(at, v)
}

// measured returns v, ready to be cast, copied or compared. For a container it raises an exception if that
// is cyclic or too deep, charges for its size, and has a responsive expression follow all that is in it.
func (f *frame) measured(at place, v value.Value) (value.Value, error) {
	if v.Kind().IsContainer() {
		if err := meter.Measure(f.co, v); err != nil {
			return nil, f.raise(at, err)
		}
		f.co.tracking.readAll(v)
	}
	return v, nil
}

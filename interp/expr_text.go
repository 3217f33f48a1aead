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

// An interpolation is a compiled string with holes.
type interpolation struct {
	shape   *markup.Shape
	holes   []expr
	at      place
	literal int  // bytes in the shape
	asJSON  bool // a container shows as JSON
}

func (c *compiler) interpolation(t *syntax.Text) *interpolation {
	s := &interpolation{shape: &markup.Shape{Parts: t.Parts}, holes: c.exprs(t.Holes), at: c.placeOf(t)}
	for _, part := range t.Parts {
		s.literal += len(part)
	}
	return s
}

// text compiles a string with holes. It remembers them if asked to, or if its
// literal parts could be markup.
func (c *compiler) text(t *syntax.Text, remember bool) expr {
	s := c.interpolation(t)
	if remember || !markup.IsPlain(strings.Join(t.Parts, "")) {
		return s.remembered
	}
	return s.plain
}

// push evaluates the holes, readies them to be put into text, and charges for
// the size of that. Always popAll the values.
func (s *interpolation) push(f *frame) (values []value.Value, size int, err error) {
	values, err = f.pushAll(s.holes)
	size = s.literal
	for i := 0; err == nil && i < len(values); i++ {
		size += valueSize
		values[i], err = f.substitutable(s.at, values[i])
		if err == nil {
			if s.asJSON {
				values[i] = shown(values[i])
			}
			size += textSize(values[i])
		}
	}
	if err == nil {
		err = f.co.Charge(size)
	}
	return values, size, f.raise(s.at, err)
}

// textSize returns the length of a string, and 0 for any other value.
func textSize(v value.Value) int {
	if s, ok := v.(*markup.String); ok {
		return s.Len()
	}
	text, _ := value.AsString(v)
	return len(text)
}

func (s *interpolation) remembered(f *frame) (v value.Value, err error) {
	values, _, err := s.push(f)
	if err == nil {
		v = s.shape.Fill(values)
	}
	f.popAll(values)
	return v, err
}

func (s *interpolation) plain(f *frame) (v value.Value, err error) {
	values, size, err := s.push(f)
	switch {
	case err != nil:
	case s.literal == 0 && len(values) == 1 && values[0].Kind() == value.KindString:
		v = values[0] // "$s" is s, with all that s remembers
	case slices.ContainsFunc(values, markup.IsTrusted):
		v = s.shape.Fill(values)
	case slices.ContainsFunc(values, markup.MattersInURL):
		v = s.shape.FillText(values)
	default:
		v = value.String(s.joined(values, size))
	}
	f.popAll(values)
	return v, err
}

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

// A pageText gives a text, or else a value that may be markup. Most of a page
// is plain text, which is thus never boxed.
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
	s, escaped := c.interpolation(t), &markup.Shape{}
	if tag == "script" || tag == "style" {
		return func(f *frame) (string, value.Value, error) {
			v, err := s.remembered(f)
			return "", v, err
		}
	}
	for _, part := range t.Parts {
		escaped.Parts = append(escaped.Parts, html.EscapeString(part))
	}
	s.asJSON = len(t.Holes) == 1 && strings.TrimSpace(t.Parts[0]+t.Parts[1]) == ""
	trustAll := c.engine.options.TrustMarkup
	return func(f *frame) (text string, other value.Value, err error) {
		values, size, err := s.push(f)
		switch {
		case err != nil:
		case slices.ContainsFunc(values, markup.IsTrusted) || trustAll && slices.ContainsFunc(values, hasTags):
			other = escaped.FillTemplate(values)
		default:
			text = s.joined(values, size)
		}
		f.popAll(values)
		return text, other, err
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

// substitutable readies v to be put into text.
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

// measured checks that a container can be walked, and charges for the result.
func (f *frame) measured(at place, v value.Value) (value.Value, error) {
	if v.Kind().IsContainer() {
		if err := meter.Measure(f.co, v); err != nil {
			return nil, f.raise(at, err)
		}
		f.co.tracking.readAll(v)
	}
	return v, nil
}

package interp

import (
	"html"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/ejson"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/markup"
	"github.com/hvml-live/hvml/internal/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// text compiles a string with holes. It remembers them if asked to, or if its
// literal parts could be markup.
func (c *compiler) text(t *syntax.Text, remember bool) expr {
	shape, holes, at := &markup.Shape{Parts: t.Parts}, c.exprs(t.Holes), c.placeOf(t)
	literal := strings.Join(t.Parts, "")
	remember = remember || !markup.IsPlain(literal)
	return func(f *frame) (value.Value, error) {
		values, err := f.pushAll(holes)
		defer f.popAll(values)
		if err == nil {
			err = f.substitute(at, values, false)
		}
		if err == nil {
			err = f.raise(at, f.co.Charge(len(literal)))
		}
		switch {
		case err != nil:
			return nil, err
		case remember || slices.ContainsFunc(values, markup.IsTrusted):
			return shape.Fill(values), nil
		}
		return joined(t.Parts, values), nil
	}
}

// template compiles the content of an `archetype`, which is markup wherever it goes.
func (c *compiler) template(t *syntax.Text) expr {
	if len(t.Holes) == 0 {
		constant := markup.Trust(t.Parts[0])
		return func(*frame) (value.Value, error) { return constant, nil }
	}
	fill := c.text(t, true)
	return func(f *frame) (value.Value, error) {
		v, err := fill(f)
		if s, ok := v.(*markup.String); ok {
			s.Trusted = true
		}
		return v, err
	}
}

// pageText compiles the text of a foreign element. A container that is all of
// the text shows as JSON. The result is trusted if markup was put into it.
func (c *compiler) pageText(t *syntax.Text, tag string) expr {
	if len(t.Holes) == 0 {
		return c.expr(t)
	}
	holes, at := c.exprs(t.Holes), c.placeOf(t)
	shape, escaped := &markup.Shape{Parts: t.Parts}, &markup.Shape{}
	for _, part := range t.Parts {
		escaped.Parts = append(escaped.Parts, html.EscapeString(part))
	}
	code := tag == "script" || tag == "style"
	alone := len(holes) == 1 && strings.TrimSpace(t.Parts[0]+t.Parts[1]) == "" && !code
	return func(f *frame) (value.Value, error) {
		values, err := f.pushAll(holes)
		defer f.popAll(values)
		if err == nil {
			err = f.substitute(at, values, alone)
		}
		switch {
		case err != nil:
			return nil, err
		case code:
			return shape.Fill(values), nil
		case slices.ContainsFunc(values, markup.IsTrusted) || f.co.engine().options.TrustMarkup && slices.ContainsFunc(values, hasTags):
			s := escaped.Fill(values)
			s.Trusted = true
			return s, nil
		}
		return joined(t.Parts, values), nil
	}
}

func hasTags(v value.Value) bool { return strings.ContainsAny(value.Stringify(v), "<&") }

// substitute readies values to be put into text, and charges for it.
func (f *frame) substitute(at place, values []value.Value, asJSON bool) (err error) {
	size := 0
	for i := range values {
		if values[i], err = f.substitutable(at, values[i]); err != nil {
			return f.raise(at, err)
		}
		if asJSON {
			values[i] = shown(values[i])
		}
		text, _ := value.AsString(values[i])
		size += len(text) + valueSize
	}
	return f.raise(at, f.co.Charge(size))
}

func joined(parts []string, values []value.Value) value.Value {
	var buffer [8]string
	pieces := buffer[:0]
	for i, part := range parts {
		if part != "" {
			pieces = append(pieces, part)
		}
		if i < len(values) {
			pieces = append(pieces, value.Stringify(values[i]))
		}
	}
	return value.String(strings.Join(pieces, ""))
}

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
		if err := lib.Measure(f.co, v); err != nil {
			return nil, f.raise(at, err)
		}
		f.co.tracking.readAll(v)
	}
	return v, nil
}

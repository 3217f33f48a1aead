package cht

import (
	"cmp"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// What is charged to the session's memory. A tag is charged for the nodes that
// parsing it will make.
const (
	valueSize = 16
	pieceSize = 64
	tagSize   = 128
)

// An output is the markup of one call, so far.
type output struct {
	host   host
	pieces []piece
}

// A piece is markup, then perhaps a hole; or it is a cut.
type piece struct {
	markup string
	hole   *markup.Hole
	cut    *cut
}

// render returns what draw writes. Last keeps a shape for reuse.
func (c context) render(h value.Host, last *atomic.Pointer[markup.Shape], draw action) (value.Value, error) {
	out := &output{host: h.(host)}
	defer func() { *out = output{} }() // a region keeps its context
	c.output = out
	if err := draw(c); err != nil {
		return nil, err
	}
	var parts []string
	var holes []markup.Hole
	var part strings.Builder
	size := 0
	for _, p := range out.pieces {
		size += len(p.markup) + valueSize
		part.WriteString(p.markup)
		if p.hole != nil {
			parts, holes = append(parts, part.String()), append(holes, *p.hole)
			part.Reset()
		}
	}
	parts = append(parts, part.String())
	shape := last.Load()
	if shape == nil || !slices.Equal(shape.Parts, parts) {
		const mostKept = 8 << 10
		shape = (&markup.Shape{Parts: parts})
		if size <= mostKept {
			last.Store(shape)
		}
	}
	s := shape.With(holes)
	s.Trusted = true
	return s, nil
}

func (o *output) write(p piece) error {
	if err := o.host.Charge(pieceSize + 2*len(p.markup) + tagSize*strings.Count(p.markup, "<")); err != nil {
		return err
	}
	o.pieces = append(o.pieces, p)
	return nil
}

// hole returns v as text.
func (o *output) hole(v value.Value) (*markup.Hole, error) {
	if isAbsent(v) {
		return new(markup.DataHole("", "null")), nil
	}
	if v.Kind() >= value.KindDynamic {
		return nil, cmp.Or(o.checkArrived(v), exc.WrongDataType.New("a function or an entity cannot be shown; for a template, use <? embed ?>"))
	}
	if err := meter.Measure(o.host, v); err != nil {
		return nil, err
	}
	if v.Kind().IsContainer() {
		json := ejson.JSON(v)
		return new(markup.DataHole(json, json)), nil
	}
	h := markup.NewHole(v)
	return &h, nil
}

// substitute writes v as text, unless it is an archetype's or a template's markup.
func (o *output) substitute(v value.Value) error {
	if !markup.IsTrusted(v) {
		h, err := o.hole(v)
		if err != nil {
			return err
		}
		return o.write(piece{hole: h})
	}
	s := v.(*markup.String)
	err := o.host.Charge(len(s.String()))
	for i := 0; err == nil && i < len(s.Holes); i++ {
		err = o.write(piece{markup: s.Shape.Parts[i], hole: &s.Holes[i]})
	}
	if err != nil {
		return err
	}
	return o.write(piece{markup: s.Shape.Parts[len(s.Holes)]})
}

// attributes writes an object as the attributes of an HTML tag.
func (o *output) attributes(v value.Value) error {
	attributes, err := asObject(v, "attributes")
	if err != nil {
		return err
	}
	for name, v := range attributes.All() {
		if isAbsent(v) || v == value.False {
			continue
		}
		if name == "" || strings.TrimFunc(name, isAttributeCharacter) != "" || strings.HasPrefix(strings.ToLower(name), "on") {
			return exc.BadName.New("a value cannot add the attribute %.40q", name)
		}
		if v == value.True {
			v = value.String("")
		}
		h, err := o.hole(v)
		if err == nil {
			err = o.write(piece{markup: " " + name + `="`, hole: h})
		}
		if err != nil {
			return err
		}
		o.pieces = append(o.pieces, piece{markup: `"`})
	}
	return nil
}

// asObject takes null and undefined to be empty.
func asObject(v value.Value, tag string) (*value.Object, error) {
	if isAbsent(v) {
		return value.NewObject(0), nil
	}
	object, ok := v.(*value.Object)
	if !ok {
		return nil, exc.WrongDataType.New("%q needs an object, not %s", tag, lib.TypeName(v))
	}
	return object, nil
}

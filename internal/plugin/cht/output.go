package cht

import (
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

// These are the bytes that are charged to the session's memory.
const (
	valueSize = 16  // for a member of a container
	pieceSize = 64  // for a piece, without its text
	tagSize   = 128 // for the nodes that parsing an HTML tag will make
)

// maxKeptShape is the size of the largest shape that a template keeps for its next
// call. A kept shape outlives its session, so no limit counts it.
const maxKeptShape = 8 << 10

// An output is what one call of a template has written so far.
type output struct {
	host   host
	pieces []piece
}

// A piece is some of the author's markup, with perhaps a hole for a value after it.
// Inside a `shuffle` it may instead be a cut, which the shuffle removes.
type piece struct {
	markup string
	hole   *markup.Hole
	cut    *cut
}

// render runs draw with a new output, and returns what it wrote as trusted markup.
// It reuses the shape in last if the markup is the same, and otherwise replaces it.
func (ctx context) render(h value.Host, last *atomic.Pointer[markup.Shape], draw action) (value.Value, error) {
	out := &output{host: h.(host)}
	// A region keeps its context until its value arrives, and must not keep all the pieces alive.
	defer func() { *out = output{} }()
	ctx.output = out
	if err := draw(ctx); err != nil {
		return nil, err
	}
	parts, holes, size := out.split()
	shape := last.Load()
	if shape == nil || !slices.Equal(shape.Parts, parts) {
		shape = &markup.Shape{Parts: parts}
		if size <= maxKeptShape {
			last.Store(shape)
		}
	}
	result := shape.With(holes)
	result.Trusted = true
	return result, nil
}

// split returns the holes, the markup before, between and after them, and that markup's size.
func (o *output) split() (parts []string, holes []markup.Hole, size int) {
	var part strings.Builder
	for _, p := range o.pieces {
		size += len(p.markup) + valueSize
		part.WriteString(p.markup)
		if p.hole != nil {
			parts = append(parts, part.String())
			holes = append(holes, *p.hole)
			part.Reset()
		}
	}
	return append(parts, part.String()), holes, size
}

func (o *output) write(p piece) error {
	size := pieceSize + 2*len(p.markup) + tagSize*strings.Count(p.markup, "<")
	if err := o.host.Charge(size); err != nil {
		return err
	}
	o.pieces = append(o.pieces, p)
	return nil
}

// hole makes the hole that shows v as text: nothing for null or undefined, and JSON for a container.
func (o *output) hole(v value.Value) (*markup.Hole, error) {
	if isAbsent(v) {
		return new(markup.DataHole("", "null")), nil
	}
	if isFunctionOrEntity(v) {
		if err := o.checkArrived(v); err != nil {
			return nil, err
		}
		return nil, exc.WrongDataType.New("a function or an entity cannot be shown; for a template, use <? embed ?>")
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

// writeValue writes v as text, unless it is an archetype's or a template's markup.
func (o *output) writeValue(v value.Value) error {
	if !markup.IsTrusted(v) {
		h, err := o.hole(v)
		if err != nil {
			return err
		}
		return o.write(piece{hole: h})
	}
	s := v.(*markup.String)
	if err := o.host.Charge(len(s.String())); err != nil {
		return err
	}
	for i := range s.Holes {
		if err := o.write(piece{markup: s.Shape.Parts[i], hole: &s.Holes[i]}); err != nil {
			return err
		}
	}
	return o.write(piece{markup: s.Shape.Parts[len(s.Holes)]})
}

// writeAttributes writes an object as the attributes of an HTML tag.
func (o *output) writeAttributes(v value.Value) error {
	attributes, err := asObject(v, "attributes")
	if err != nil {
		return err
	}
	for name, v := range attributes.All() {
		if isAbsent(v) || v == value.False {
			continue
		}
		if !isSafeAttributeName(name) {
			return exc.BadName.New("a value cannot add the attribute %.40q", name)
		}
		if v == value.True {
			v = value.String("")
		}
		h, err := o.hole(v)
		if err != nil {
			return err
		}
		if err := o.write(piece{markup: " " + name + `="`, hole: h}); err != nil {
			return err
		}
		o.pieces = append(o.pieces, piece{markup: `"`})
	}
	return nil
}

// isSafeAttributeName reports whether a name that came from data may be written as markup.
// It must not end the tag, nor be an event handler such as onclick.
func isSafeAttributeName(name string) bool {
	isName := name != "" && strings.TrimFunc(name, isAttributeCharacter) == ""
	return isName && !strings.HasPrefix(strings.ToLower(name), "on")
}

// asObject checks the value that a tag of Q+ was given. Null and undefined count as an empty object.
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

package executor

import (
	"iter"
	"math"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A span is FROM, TO and ADVANCE. Each is nil if it was left out.
type span struct{ from, to, advance expr }

func (p *parser) span() (sp span) {
	if p.has("ALL") {
		return sp
	}
	// FROM itself may be left out, as in `RANGE: 0`.
	if p.has("FROM") || p.token.kind != wordToken {
		sp.from = p.formula(nil)
	} else {
		p.unexpected()
	}
	if p.has("TO") {
		sp.to = p.formula(nil)
	}
	if p.has("ADVANCE") {
		sp.advance = p.formula(nil)
	}
	return sp
}

// bounds is an evaluated span. To is included.
type bounds struct{ from, to, advance int }

// farthest is past the end of any list, and small enough to add to itself.
const farthest = math.MaxInt32 / 2

func (sp span) bounds(s *scope) (b bounds, err error) {
	b.from, err = s.integer("FROM", sp.from, 0)
	if err != nil {
		return b, err
	}
	b.advance, err = s.integer("ADVANCE", sp.advance, 1)
	if err != nil {
		return b, err
	}
	switch {
	case b.advance == 0:
		return b, exc.InvalidValue.New("ADVANCE must not be 0")
	case b.advance > 0 && b.from < 0:
		return b, exc.BadIndex.New("FROM is %d, but positions start at 0", b.from)
	case b.advance > 0:
		b.to = farthest
	}
	b.to, err = s.integer("TO", sp.to, b.to)
	return b, err
}

// integer evaluates a clause to the nearest integer.
func (s *scope) integer(clause string, e expr, fallback int) (int, error) {
	if e == nil {
		return fallback, nil
	}
	n, err := s.evalNumber(e)
	if err == nil && math.IsNaN(n) {
		err = exc.InvalidValue.New("%s is not a number", clause)
	}
	return int(max(-farthest, min(math.Round(n), farthest))), err
}

// positions yields the positions within the bounds that a list of that length has.
func (b bounds) positions(length int) iter.Seq[int] {
	return func(yield func(int) bool) {
		first := b.from
		least, most := b.from, min(b.to, length-1)
		if b.advance < 0 {
			least, most = max(b.to, 0), length-1
			if first > most { // take as many whole steps back as it needs to reach the list
				stride := -b.advance
				steps := (first - most + stride - 1) / stride
				first -= steps * stride
			}
		}
		for i := first; least <= i && i <= most; i += b.advance {
			if !yield(i) {
				return
			}
		}
	}
}

// members is the RANGE executor.
func (sp span) members(s *scope, on value.Value) (items []value.Value, err error) {
	if nodes, ok := on.(Collection); ok {
		on = value.NewArray(nodes.Nodes()...)
	}
	members, ok := on.(value.List)
	if !ok {
		return nil, s.wrongType(on, "an array, tuple, set or elements")
	}
	b, err := sp.bounds(s)
	if err != nil {
		return nil, err
	}
	count := 0
	for range b.positions(members.Len()) {
		count++
	}
	if err := s.env.Charge(count * slotSize); err != nil {
		return nil, err
	}
	items = make([]value.Value, 0, count)
	for i := range b.positions(members.Len()) {
		items = append(items, members.At(i))
	}
	return items, nil
}

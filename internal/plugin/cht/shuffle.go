package cht

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A cut has the keys of the fragments after and before it.
type cut struct{ forward, back value.Value }

func (c *compiler) cut(n *node) action {
	c.allow(n, "forward", "back")
	c.refuseArgument(n)
	keys := []expr{constant(value.Null), constant(value.Null)}
	for i, name := range []string{"forward", "back"} {
		if a := n.keyword(name); a != nil {
			keys[i] = rank(c.value(a))
		}
	}
	return func(c context) error {
		if !c.shuffling {
			return exc.NotAllowed.New("<? cut ?> must be in a <? shuffle ?>, with no <? when ?> between them")
		}
		values, err := evalAll(c, keys)
		if err != nil {
			return err
		}
		return c.write(piece{cut: &cut{values[0], values[1]}})
	}
}

func (c *compiler) shuffle(n *node) action {
	c.allow(n)
	body := c.block(n.children)
	return within(nil, c.value(n.argument), func(c context) error {
		start := len(c.pieces)
		c.shuffling = true
		if err := body.run(c); err != nil {
			return err
		}
		c.pieces = append(c.pieces[:start], shuffled(c.pieces[start:])...)
		return nil
	})
}

func shuffled(pieces []piece) (ordered []piece) {
	type fragment struct {
		key    value.Value
		pieces []piece
	}
	fragments := []fragment{{key: value.Null}}
	for _, p := range pieces {
		last := &fragments[len(fragments)-1]
		if p.cut == nil {
			last.pieces = append(last.pieces, p)
			continue
		}
		if !isKey(last.key) {
			last.key = p.cut.back
		}
		fragments = append(fragments, fragment{key: p.cut.forward})
	}
	fragments = slices.DeleteFunc(fragments, func(f fragment) bool { return !isKey(f.key) })
	slices.SortStableFunc(fragments, func(a, b fragment) int { return compareRanks(a.key, b.key) })
	for _, f := range fragments {
		ordered = append(ordered, f.pieces...)
	}
	return ordered
}

func isKey(v value.Value) bool { return v.Kind().IsNumeric() || value.Booleanize(v) }

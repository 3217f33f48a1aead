package cht

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A cut divides the output of a `shuffle` into fragments. Forward is the key of the fragment
// after it. Back is the key of the one before it, unless that has a key already.
type cut struct{ forward, back value.Value }

func (c *compiler) cut(n *node) action {
	c.allow(n, "forward", "back")
	c.refuseArgument(n)
	keys := []expr{constant(value.Null), constant(value.Null)}
	for i, name := range []string{"forward", "back"} {
		if a := n.keyword(name); a != nil {
			keys[i] = orderable(c.value(a))
		}
	}
	return func(ctx context) error {
		if !ctx.shuffling {
			return exc.NotAllowed.New("<? cut ?> must be in a <? shuffle ?>, with no <? when ?> between them")
		}
		values, err := evalAll(ctx, keys)
		if err != nil {
			return err
		}
		return ctx.write(piece{cut: &cut{forward: values[0], back: values[1]}})
	}
}

func (c *compiler) shuffle(n *node) action {
	c.allow(n)
	body := c.block(n.children)
	return within(nil, c.value(n.argument), func(ctx context) error {
		start := len(ctx.pieces)
		ctx.shuffling = true
		if err := body.run(ctx); err != nil {
			return err
		}
		ctx.pieces = append(ctx.pieces[:start], shuffled(ctx.pieces[start:])...)
		return nil
	})
}

// shuffled orders the fragments between cuts by their keys, and drops those that have none.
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
	slices.SortStableFunc(fragments, func(a, b fragment) int { return compareKeys(a.key, b.key) })
	for _, f := range fragments {
		ordered = append(ordered, f.pieces...)
	}
	return ordered
}

// isKey is false for null, undefined, false and the empty string, but true for 0.
func isKey(v value.Value) bool { return v.Kind().IsNumeric() || value.Booleanize(v) }

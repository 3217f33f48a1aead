package cht

import (
	"math"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

func (c *compiler) group(n *node) action {
	c.allow(n, "key", "count")
	key, count := n.keyword("key"), n.keyword("count")
	if (key == nil) == (count == nil) {
		c.fail(n.at, exc.ArgumentMissed.New(`<? group ?> needs either "key" or "count"`))
	}
	items := c.items(n.argument)
	body := c.block(n.children)
	groups := chunks(items, c.value(count))
	if key != nil {
		var keys []expr
		for _, q := range c.queries(key, "", true) {
			keys = append(keys, q.eval)
		}
		groups = runs(items, array(keys))
	}
	return func(ctx context) error { return ctx.each(groups, body.run) }
}

// runs groups neighbours whose keys are equal.
func runs(items, key expr) expr {
	return func(ctx context) (value.Value, error) {
		groups := value.NewArray()
		var group *value.Array
		var groupKey value.Value = value.Undefined // no key is undefined, so the first item starts a group
		err := ctx.each(items, func(ctx context) error {
			k, err := key(ctx)
			if err != nil {
				return err
			}
			same, err := ctx.strictlyEqual(k, groupKey)
			if err != nil {
				return err
			}
			if !same {
				group = value.NewArray()
				groupKey = k
				groups.Append(group)
			}
			group.Append(ctx.input)
			return nil
		})
		return groups, err
	}
}

// chunks groups neighbours, count at a time.
func chunks(items, count expr) expr {
	return func(ctx context) (value.Value, error) {
		v, err := count(ctx)
		if err != nil {
			return nil, err
		}
		v = asNumber(v)
		isValid := v.Kind().IsNumeric() && value.Numerify(v) >= 1
		if !isValid {
			return nil, exc.InvalidValue.New(`"count" must be a number, at least 1`)
		}
		size := math.Floor(value.Numerify(v))
		groupNumber := func(ctx context) (value.Value, error) {
			return value.Number(math.Floor(value.Numerify(ctx.index) / size)), nil
		}
		return runs(items, groupNumber)(ctx)
	}
}

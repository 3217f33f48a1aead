package cht

import (
	"math"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

func (c *compiler) group(n *node) action {
	c.allow(n, "key", "count")
	if (n.keyword("key") == nil) == (n.keyword("count") == nil) {
		c.fail(n.at, exc.ArgumentMissed.New(`<? group ?> needs either "key" or "count"`))
	}
	items, body := c.generator(n.argument), c.block(n.children)
	groups := chunks(items, c.value(n.keyword("count")))
	if key := n.keyword("key"); key != nil {
		var keys []expr
		for _, q := range c.queries(key, "", true) {
			keys = append(keys, q.eval)
		}
		groups = runs(items, array(keys))
	}
	return func(c context) error { return c.each(groups, body.run) }
}

// runs groups neighbours whose keys are equal.
func runs(items, key expr) expr {
	return func(c context) (value.Value, error) {
		groups, last := value.NewArray(), value.Value(value.Undefined)
		var group *value.Array
		err := c.each(items, func(c context) error {
			k, err := key(c)
			if err != nil {
				return err
			}
			same, err := c.equal(k, last, false)
			if !same {
				group, last = value.NewArray(), k
				groups.Append(group)
			}
			group.Append(c.input)
			return err
		})
		return groups, err
	}
}

func chunks(items, count expr) expr {
	return func(c context) (value.Value, error) {
		v, err := count(c)
		if err != nil {
			return nil, err
		}
		v = asNumber(v)
		if !v.Kind().IsNumeric() || !(value.Numerify(v) >= 1) {
			return nil, exc.InvalidValue.New(`"count" must be a number, at least 1`)
		}
		size := math.Floor(value.Numerify(v))
		return runs(items, func(c context) (value.Value, error) {
			return value.Number(math.Floor(value.Numerify(c.index) / size)), nil
		})(c)
	}
}

package cht

import "github.com/hvml-live/hvml/interp/value"

// A slot is a name in `$@`, with the expression that sets it.
type slot struct {
	field
	extends bool // the value is merged into the slot's object, rather than replacing it
}

// slots compiles the keyword arguments of `scope`.
func (c *compiler) slots(n *node) (slots []slot) {
	for _, a := range n.keywords {
		q := c.queries(a, "extend", false)[0]
		slots = append(slots, slot{field: field{a.name, q.eval}, extends: q.ending == "extend"})
	}
	return slots
}

// within runs body with the slots set, and with the argument as its input. Both are
// evaluated in the outer context, so neither sees the other's new value.
func within(slots []slot, argument expr, body action) action {
	return func(ctx context) (err error) {
		inner := ctx
		inner.scope, err = ctx.scopeWith(slots)
		if err != nil {
			return err
		}
		inner.input, err = argument(ctx)
		if err != nil {
			return err
		}
		return body(inner)
	}
}

func (ctx context) scopeWith(slots []slot) (*value.Object, error) {
	if len(slots) == 0 {
		return ctx.scope, nil
	}
	changes := value.NewObject(len(slots))
	for _, s := range slots {
		v, err := s.value(ctx)
		if err != nil {
			return nil, err
		}
		if s.extends {
			old, _ := ctx.scope.Get(s.name)
			v, err = ctx.merge(old, v)
			if err != nil {
				return nil, err
			}
		}
		changes.Set(s.name, v)
	}
	return ctx.merge(ctx.scope, changes)
}

// merge makes a new object with the keys of all the objects. The last value of a key wins.
func (ctx context) merge(objects ...value.Value) (*value.Object, error) {
	merged := value.NewObject(0)
	for _, v := range objects {
		object, err := asObject(v, "extend")
		if err != nil {
			return nil, err
		}
		for name, v := range object.All() {
			merged.Set(name, v)
		}
	}
	return merged, ctx.host.Charge(2 * merged.Len() * valueSize)
}

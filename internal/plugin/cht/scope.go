package cht

import "github.com/hvml-live/hvml/interp/value"

// A slot is a name in `$@` that is set, or whose object is added to.
type slot struct {
	field
	extends bool
}

func (c *compiler) slots(n *node) (slots []slot) {
	for _, a := range n.keywords {
		q := c.queries(a, "extend", false)[0]
		slots = append(slots, slot{field{a.name, q.eval}, q.ending == "extend"})
	}
	return slots
}

// within runs body with a new scope and input. Neither sees the other.
func within(slots []slot, argument expr, body action) action {
	return func(c context) (err error) {
		inner := c
		inner.scope, err = c.scopeWith(slots)
		if err != nil {
			return err
		}
		inner.input, err = argument(c)
		if err != nil {
			return err
		}
		return body(inner)
	}
}

func (c context) scopeWith(slots []slot) (*value.Object, error) {
	if len(slots) == 0 {
		return c.scope, nil
	}
	changes := value.NewObject(len(slots))
	for _, s := range slots {
		v, err := s.value(c)
		if err == nil && s.extends {
			old, _ := c.scope.Get(s.name)
			v, err = c.merge(old, v)
		}
		if err != nil {
			return nil, err
		}
		changes.Set(s.name, v)
	}
	return c.merge(c.scope, changes)
}

func (c context) merge(objects ...value.Value) (*value.Object, error) {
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
	return merged, c.host.Charge(2 * merged.Len() * valueSize)
}

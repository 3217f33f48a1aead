package value

// Clone returns a new container with the same members.
func Clone(c Container) Container { return mapped(c, func(v Value) Value { return v }) }

// Copy returns v with all its containers copied. Native entities are shared.
func Copy(v Value) Value { return deepCopy(v, &walk{}) }

func deepCopy(v Value, w *walk) Value {
	c, ok := v.(Container)
	if !ok {
		return v
	}
	if !w.enter(c) {
		return Null
	}
	defer w.leave()
	return mapped(c, func(item Value) Value { return deepCopy(item, w) })
}

// mapped returns a new container of c's kind, with f of each member.
func mapped(c Container, f func(Value) Value) Container {
	switch c := c.(type) {
	case *Object:
		object := NewObject(c.Len())
		for key, item := range c.All() {
			object.Set(key, f(item))
		}
		return object
	case *Set:
		set := NewSet(c.keys, c.caseless)
		for item := range c.Values() {
			set.Add(f(item))
		}
		return set
	}
	items := make([]Value, 0, c.Len())
	for item := range c.Values() {
		items = append(items, f(item))
	}
	if c.Kind() == KindTuple {
		return NewTuple(items...)
	}
	return NewArray(items...)
}

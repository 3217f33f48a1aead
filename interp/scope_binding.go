package interp

import "github.com/hvml-live/hvml/interp/value"

// bind sets a variable; undefined removes it.
func (co *coroutine) bind(s destination, v value.Value) {
	switch {
	case s.name == "":
	case s.frame != nil:
		s.frame.setTemp(s.name, v)
	case v == value.Undefined:
		if co.bindingAt(s) != nil {
			b := co.reserve(s)
			b.removed = true
			if s.inRunner {
				delete(co.runner.variables, s.name)
			} else {
				co.statics.remove(s.name, b)
			}
			co.rebind(s, b, v)
		}
	default:
		co.rebind(s, co.reserve(s), v)
	}
}

func (co *coroutine) bindingAt(s destination) *binding {
	if s.inRunner {
		return co.runner.variables[s.name]
	}
	return s.iteration.version(s.name, co.statics.named(s.name, nameBit(s.name)).in(s.scope))
}

// reserve returns a static variable's binding, ready to be changed. A new one has no value.
func (co *coroutine) reserve(s destination) *binding {
	b := co.bindingAt(s)
	if b != nil && b.iteration == s.iteration {
		return b
	}
	switch {
	case b == nil:
		b = co.newBinding(s, value.Undefined)
	case b.iteration != nil && b.iteration.kept:
		b = co.newBinding(s, b.value)
	}
	s.iteration.own(s.name, b)
	return b
}

func (co *coroutine) newBinding(s destination, v value.Value) *binding {
	r := co.runner
	b := &binding{scope: s.scope, value: v}
	r.staticNames |= nameBit(s.name)
	if !s.inRunner {
		co.statics.set(s.name, b)
		return b
	}
	if r.variables == nil {
		r.variables = map[string]*binding{}
	}
	r.variables[s.name] = b
	return b
}

func (co *coroutine) rebind(s destination, b *binding, v value.Value) {
	old := b.value
	b.value, b.pending = v, nil
	for reader := range b.readers {
		reader.invalidate()
	}
	if o, ok := old.(*observer); ok && v != old {
		o.cancel()
	}
	event := "change:displaced"
	if v == value.Undefined {
		event = "change:detached"
	} else if old == value.Undefined {
		event = "change:attached"
	}
	co.announce(s, event, v)
}

// reassign sets the variable that name finds, or else makes one.
func (f *frame) reassign(name string, v value.Value, static bool) {
	s := destination{name: name}
	if owner, _ := f.findTemp(name); owner != nil {
		s.frame = owner
	} else if b := f.findStatic(name); b != nil {
		s = f.destinationIn(b.scope, name)
	} else if s.inRunner = f.co.runner.variables[name] != nil; !s.inRunner {
		s, _ = f.destinationAt(name, "", !static)
	}
	f.co.bind(s, v)
}

// A binding is a static variable, visible inside its scope, or with a nil
// scope everywhere. Its value is undefined while it is being fetched.
type binding struct {
	scope   *element
	value   value.Value
	pending *promise // of a fetch that has no content to stand in for it

	iteration *iteration              // the pass of a loop that set it, if the scope is inside one
	readers   map[*bindingReader]bool // the responsive expressions that read it, if it has an iteration
	removed   bool
}

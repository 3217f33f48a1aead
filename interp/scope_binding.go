package interp

import "github.com/hvml-live/hvml/interp/value"

// A binding is a static variable, or a variable of the runner.
type binding struct {
	scope   *element    // it is seen from inside this element, or if nil, from everywhere
	value   value.Value // undefined while it is being fetched
	pending *promise    // of that fetch, if the element had no content to stand in for the result

	// These matter only if the scope is inside a loop; see iteration.
	iteration *iteration              // the one that set it
	readers   map[*bindingReader]bool // the tracked expressions that read it
	removed   bool                    // the variable has been removed, though an iteration still lists it
}

// bind sets a variable; undefined removes it.
func (co *coroutine) bind(dest destination, v value.Value) {
	switch {
	case dest.name == "":
		return
	case dest.frame != nil:
		dest.frame.setTemp(dest.name, v)
	case v == value.Undefined:
		co.unbind(dest)
	default:
		co.assign(dest, co.reserve(dest), v)
	}
}

// unbind removes a variable that is not temporary, if there is one.
func (co *coroutine) unbind(dest destination) {
	if co.bindingAt(dest) == nil {
		return
	}
	b := co.reserve(dest)
	b.removed = true
	if dest.inRunner {
		delete(co.runner.variables, dest.name)
	} else {
		co.statics.remove(dest.name, b)
	}
	co.assign(dest, b, value.Undefined)
}

// bindingAt returns the variable at exactly that destination, or nil. It does not look in outer scopes.
func (co *coroutine) bindingAt(dest destination) *binding {
	if dest.inRunner {
		return co.runner.variables[dest.name]
	}
	latest := co.statics.named(dest.name, nameBit(dest.name)).in(dest.scope)
	return dest.iteration.bindingSeen(dest.name, latest)
}

// reserve returns the binding at a destination, ready to be changed. If there was none, the value of the
// new one is undefined.
func (co *coroutine) reserve(dest destination) *binding {
	b := co.bindingAt(dest)
	if b != nil && b.iteration == dest.iteration {
		return b
	}
	switch {
	case b == nil:
		b = co.newBinding(dest, value.Undefined)
	case b.iteration != nil && b.iteration.kept: // those who keep that iteration must not see the change
		b = co.newBinding(dest, b.value)
	}
	dest.iteration.adopt(dest.name, b)
	return b
}

func (co *coroutine) newBinding(dest destination, v value.Value) *binding {
	r := co.runner
	b := &binding{scope: dest.scope, value: v}
	r.staticNames |= nameBit(dest.name)
	if !dest.inRunner {
		co.statics.set(dest.name, b)
		return b
	}
	if r.variables == nil {
		r.variables = map[string]*binding{}
	}
	r.variables[dest.name] = b
	return b
}

// assign gives a binding a new value, and tells all who follow the variable.
func (co *coroutine) assign(dest destination, b *binding, v value.Value) {
	old := b.value
	b.value = v
	b.pending = nil
	for reader := range b.readers {
		reader.invalidate()
	}
	if o, ok := old.(*observer); ok && v != old {
		o.cancel() // an observer that has a name lasts only as long as it keeps it
	}
	switch {
	case v == value.Undefined:
		co.announce(dest, "change:detached", v)
	case old == value.Undefined:
		co.announce(dest, "change:attached", v)
	default:
		co.announce(dest, "change:displaced", v)
	}
}

// reassign sets the variable that f sees under that name. If there is none it makes one, which is
// temporary unless static is set.
func (f *frame) reassign(name string, v value.Value, static bool) {
	f.co.bind(f.destinationOfExisting(name, !static), v)
}

func (f *frame) destinationOfExisting(name string, temporary bool) destination {
	if owner, _ := f.findTemp(name); owner != nil {
		return destination{name: name, frame: owner}
	}
	if b := f.findStatic(name); b != nil {
		return f.destinationIn(b.scope, name)
	}
	if f.co.runner.variables[name] != nil {
		return destination{name: name, inRunner: true}
	}
	dest, _ := f.destinationAt(name, "", temporary) // without an `at` it cannot fail
	return dest
}

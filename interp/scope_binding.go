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

	// These matter only in a block.
	owner *block  // that keeps it; nil is the coroutine
	drawn bool    // a run of a view made it, and not a handler
	setBy *effect // that gave it its value, unless a view has set it since in another way

	latestFetch *promise // the last `async` load that a view began for it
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
		co.staticsAt(dest).remove(b)
	}
	co.assign(dest, b, value.Undefined)
}

// bindingAt returns the variable at exactly that destination, or nil. It does not look in outer scopes.
func (co *coroutine) bindingAt(dest destination) *binding {
	if dest.inRunner {
		return co.runner.variables[dest.name]
	}
	return dest.iteration.bindingSeen(dest.name, co.staticsAt(dest).in(dest.scope))
}

// staticsAt returns the static variables of that name which the destination's owner has, or nil.
func (co *coroutine) staticsAt(dest destination) *staticName {
	if dest.owner != nil {
		return dest.owner.named(dest.name)
	}
	return co.statics.named(dest.name, nameBit(dest.name))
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
	b := &binding{scope: dest.scope, value: v, owner: dest.owner}
	r.staticNames |= nameBit(dest.name)
	if dest.owner != nil {
		b.drawn = co.drawing != nil
		dest.owner.add(dest.name, b)
		return b
	}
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
	if co.drawing != nil {
		b.setBy = nil
	}
	for reader := range b.readers {
		isViewsOwn := b.drawn && reader.isRunningView() && b.owner.sees(&reader.view.block)
		if !isViewsOwn {
			reader.invalidate()
		}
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

// destinationOf returns the destination of a static variable that f sees.
func (f *frame) destinationOf(b *binding, name string) destination {
	return destination{name: name, scope: b.scope, owner: b.owner, iteration: f.iterationOwning(b.scope, b.owner)}
}

func (f *frame) destinationOfExisting(name string, temporary bool) destination {
	if owner, _ := f.findTemp(name); owner != nil {
		return destination{name: name, frame: owner}
	}
	if b := f.findStatic(name); b != nil {
		return f.destinationOf(b, name)
	}
	if f.co.runner.variables[name] != nil {
		return destination{name: name, inRunner: true}
	}
	dest, _ := f.destinationAt(name, "", temporary) // without an `at` it cannot fail
	return dest
}

package interp

import (
	"math/bits"
	"slices"
)

// statics are a coroutine's static variables. Each has an element of the program as its scope, and is
// seen from inside that element. Unlike a temporary variable, it is still there when the element has ended.
type statics struct {
	byName map[string]*staticName
	recent [16]*staticName // a cache of byName, indexed by nameBit, which saves most look-ups from hashing
}

// A staticName is the static variables of one name, each in a scope of its own.
type staticName struct {
	name     string
	bindings []*binding
	byScope  map[*element]*binding // the same bindings, once they are too many to scan
}

// named returns nil if no variable has had that name. Bit is its nameBit.
func (s *statics) named(name string, bit uint64) *staticName {
	cached := &s.recent[bits.TrailingZeros64(bit)%len(s.recent)]
	if *cached != nil && (*cached).name == name {
		return *cached
	}
	found := s.byName[name]
	if found != nil {
		*cached = found
	}
	return found
}

func (s *statics) set(name string, b *binding) {
	if s.byName == nil {
		s.byName = map[string]*staticName{}
	}
	n := s.byName[name]
	if n == nil {
		n = &staticName{name: name}
		s.byName[name] = n
	}
	n.set(b)
}

// set adds b, in the place of any binding of the same scope.
func (n *staticName) set(b *binding) {
	const maxScanned = 8
	if old := n.in(b.scope); old != nil {
		n.bindings[slices.Index(n.bindings, old)] = b
	} else {
		n.bindings = append(n.bindings, b)
	}
	if n.byScope != nil {
		n.byScope[b.scope] = b
	} else if len(n.bindings) > maxScanned {
		n.byScope = map[*element]*binding{}
		for _, b := range n.bindings {
			n.byScope[b.scope] = b
		}
	}
}

func (n *staticName) remove(b *binding) {
	if n.in(b.scope) != b {
		return // it belongs to an earlier iteration of a loop, and a later one has taken its place
	}
	n.bindings = slices.DeleteFunc(n.bindings, func(other *binding) bool { return other == b })
	delete(n.byScope, b.scope)
}

// in returns the binding of exactly that scope, or nil. It may be called on nil.
func (n *staticName) in(scope *element) *binding {
	switch {
	case n == nil:
		return nil
	case n.byScope != nil:
		return n.byScope[scope]
	}
	for _, b := range n.bindings {
		if b.scope == scope {
			return b
		}
	}
	return nil
}

// enclosing returns the binding of the innermost scope that e is in, or nil.
func (n *staticName) enclosing(e *element) *binding {
	for ; e != nil; e = e.parent {
		if b := n.in(e); b != nil {
			return b
		}
	}
	return n.in(nil)
}

// findStatic returns the static variable of that name that f can see, or nil.
func (f *frame) findStatic(name string) *binding {
	return f.static(name, nameBit(name))
}

// static is findStatic for a caller that knows the name's bit.
func (f *frame) static(name string, bit uint64) *binding {
	if f.owner != nil {
		return f.iteration.bindingSeen(name, f.innermost(f.inSight(name, bit)))
	}
	return f.iteration.bindingSeen(name, f.innermost(f.co.statics.named(name, bit)))
}

// innermost chooses among the variables of one name, and returns nil if f can see none of them.
//
// Inside a group there are two places to look: round its `define`, and round the element that entered
// it. A variable of the group itself always comes first. After that, `call` prefers the first place, as
// a function would, and `execute` prefers the second, as if the group had been written there:
//
//	<init as "x" with "definer's" />
//	<define as "show"><p>$x</p></define>
//	<div>
//	    <init as "x" with "caller's" />
//	    <call on $show />       shows "definer's"
//	    <execute with $show />  shows "caller's"
//	</div>
func (f *frame) innermost(named *staticName) *binding {
	if named == nil || len(named.bindings) == 0 {
		return nil
	}
	isOnlyOne := len(named.bindings) == 1
	if isOnlyOne {
		only := named.bindings[0]
		if only.scope == nil || only.scope.encloses(f.elem) {
			return only
		}
	}

	var fallback *binding // the first that was passed over, in case no caller has one
	elem := f.elem
	for entered := f.invocation; entered != nil; entered = entered.outer {
		if b := named.enclosing(elem); b != nil {
			if entered.called || isOnlyOne || entered.isOwnVariable(b) {
				return b
			}
			if fallback == nil {
				fallback = b
			}
		}
		elem = entered.elem
	}
	if b := named.enclosing(elem); b != nil {
		return b
	}
	return fallback
}

// isOwnVariable reports whether b's scope is the group, or lies inside it.
func (i *invocation) isOwnVariable(b *binding) bool {
	return b.scope != nil && i.group.encloses(b.scope)
}

package interp

import (
	"math/bits"
	"slices"
)

// statics are a coroutine's static variables.
type statics struct {
	byName map[string]*staticName
	recent [16]*staticName // by their nameBit, which spares most look-ups the map
}

// A staticName is the variables of one name, each in a scope of its own.
type staticName struct {
	name     string
	bindings []*binding
	byScope  map[*element]*binding // made once they are too many to scan
}

// named returns nil if no variable has had that name.
func (s *statics) named(name string, bit uint64) *staticName {
	recent := &s.recent[bits.TrailingZeros64(bit)%len(s.recent)]
	if *recent != nil && (*recent).name == name {
		return *recent
	}
	found := s.byName[name]
	if found != nil {
		*recent = found
	}
	return found
}

// set adds b, in the place of any binding of the same name and scope.
func (s *statics) set(name string, b *binding) {
	const mostScanned = 8
	if s.byName == nil {
		s.byName = map[string]*staticName{}
	}
	n := s.byName[name]
	if n == nil {
		n = &staticName{name: name}
		s.byName[name] = n
	}
	if old := n.in(b.scope); old != nil {
		n.bindings[slices.Index(n.bindings, old)] = b
	} else {
		n.bindings = append(n.bindings, b)
	}
	if n.byScope != nil {
		n.byScope[b.scope] = b
	} else if len(n.bindings) > mostScanned {
		n.byScope = map[*element]*binding{}
		for _, b := range n.bindings {
			n.byScope[b.scope] = b
		}
	}
}

func (s *statics) remove(name string, b *binding) {
	n := s.byName[name]
	if n.in(b.scope) != b {
		return // It belongs to an earlier pass of a loop.
	}
	n.bindings = slices.DeleteFunc(n.bindings, func(other *binding) bool { return other == b })
	delete(n.byScope, b.scope)
}

// in returns the binding of exactly that scope, or nil.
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

// round returns the binding of the innermost scope that e is in, or nil.
func (n *staticName) round(e *element) *binding {
	for ; e != nil; e = e.parent {
		if b := n.in(e); b != nil {
			return b
		}
	}
	return n.in(nil)
}

func (f *frame) findStatic(name string) *binding {
	return f.static(name, nameBit(name))
}

// static returns the static variable that is in sight, or nil.
func (f *frame) static(name string, bit uint64) *binding {
	return f.iteration.version(name, f.innermost(f.co.statics.named(name, bit)))
}

// innermost returns the innermost binding in sight. A group that runs in
// place prefers its caller's variables to those round its definition; one that
// is called prefers the other way.
func (f *frame) innermost(named *staticName) *binding {
	if named == nil {
		return nil
	}
	if only := named.bindings; len(only) == 1 && (only[0].scope == nil || only[0].scope.encloses(f.elem)) {
		return only[0]
	}
	var fallback *binding
	for elem, s := f.elem, f.invocation; ; elem, s = s.elem, s.outer {
		best := named.round(elem)
		switch {
		case best != nil && (s == nil || s.called || len(named.bindings) == 1 || best.scope != nil && s.group.encloses(best.scope)):
			return best
		case s == nil || len(named.bindings) == 0:
			return fallback
		case fallback == nil:
			fallback = best
		}
	}
}

package interp

import (
	"slices"

	"github.com/hvml-live/hvml/interp/value"
)

// An iteration is one run through the children of an `iterate`, with the static variables that were set
// inside it.
//
// Each iteration sets the same variables, so ordinarily a later one overwrites them. But tracked
// expressions and handlers run after their iteration has ended, and must see what it saw:
//
//	<iterate on $rows><init as "row" with $? /><p hvml:responsively>$row.title</p></iterate>
//
// So they keep their iteration, and a later one gets a new binding instead of changing a kept one.
// Until something keeps it, a loop uses the same struct for one iteration after another.
type iteration struct {
	loop       *element
	invocation *invocation // of the loop's frame
	owner      *block      // of the loop's frame
	outer      *iteration  // of the loop round this one, if any

	first     *iteration // of the same run of the loop
	variables []iterationVariable
	kept      bool // an observer or a tracked expression refers to it
	ended     bool // it was kept, and the loop has moved on
	// outlived is set if this or an outer iteration has ended. Until then, the coroutine's
	// latest binding of each variable is the right one, and nothing need be looked up here.
	outlived bool
}

type iterationVariable struct {
	name    string
	binding *binding
}

// beginLoop gives the frame of an `iterate` its first iteration. In a view there are rows instead.
func (f *frame) beginLoop() {
	if f.co.drawing != nil {
		return
	}
	outer := f.iteration
	f.iteration = &iteration{
		loop:       f.elem,
		invocation: f.invocation,
		owner:      f.owner,
		outer:      outer,
		outlived:   outer != nil && outer.outlived,
	}
	f.iteration.first = f.iteration
}

// endIteration leaves a kept iteration, and its temporary variables, to those who keep it. The
// next starts with the same values.
func (f *frame) endIteration() {
	old := f.iteration
	if !old.kept {
		return
	}
	next := *old
	next.variables = slices.Clone(old.variables)
	next.kept = false
	old.ended = true
	old.outlived = true
	f.iteration = &next
	if f.temps != nil {
		f.temps = value.Clone(f.temps).(*value.Object)
	}
}

// keep marks the iteration, and those round it, as needed after they have ended. It returns its
// receiver, which may be nil.
func (it *iteration) keep() *iteration {
	for outer := it; outer != nil && !outer.kept; outer = outer.outer {
		outer.kept = true
	}
	return it
}

// iterationOwning returns the innermost iteration that a scope of that block is part of, or nil. The scope
// may be in the loop itself, or in a group that the loop runs.
func (f *frame) iterationOwning(scope *element, owner *block) *iteration {
	if scope == nil {
		return nil
	}
	for it := f.iteration; it != nil; it = it.outer {
		if it.owner == owner && f.isRunInside(scope, it.loop, it.invocation) {
			return it
		}
	}
	return nil
}

// isApartFrom reports whether it is, or is inside, another iteration of the loop that owner is one of.
// Either may be nil.
func (it *iteration) isApartFrom(owner *iteration) bool {
	for ; it != nil && owner != nil; it = it.outer {
		if it.loop == owner.loop {
			return it != owner
		}
	}
	return false
}

// hasOtherVariable reports whether two iterations of one run of a loop each have their own variable
// of that name. Either may be nil.
func (it *iteration) hasOtherVariable(other *iteration, name string) bool {
	hasName := func(v iterationVariable) bool { return v.name == name }
	declared := false
	for ; it != nil && other != nil && it != other; it, other = it.outer, other.outer {
		declared = declared || slices.ContainsFunc(it.variables, hasName)
		if it.first == other.first {
			return declared
		}
	}
	return false
}

func (it *iteration) indexOf(name string, scope *element) int {
	return slices.IndexFunc(it.variables, func(v iterationVariable) bool {
		return v.binding.scope == scope && v.name == name
	})
}

// bindingSeen takes the coroutine's latest binding of a variable, and returns the binding that code in
// this iteration sees instead. The receiver, latest and the result may each be nil.
func (it *iteration) bindingSeen(name string, latest *binding) *binding {
	for ; it != nil && it.outlived && latest != nil; it = it.outer {
		i := it.indexOf(name, latest.scope)
		switch {
		case i < 0:
			continue
		case !it.ended:
			return latest
		case it.variables[i].binding.removed:
			return nil
		}
		return it.variables[i].binding
	}
	return latest
}

// adopt makes b the iteration's binding of a variable. It may be called on nil.
func (it *iteration) adopt(name string, b *binding) {
	b.iteration = it
	if it == nil {
		return
	}
	if i := it.indexOf(name, b.scope); i >= 0 {
		it.variables[i].binding = b
	} else {
		it.variables = append(it.variables, iterationVariable{name, b})
	}
}

package interp

import "slices"

// A block is a stretch of a program's run that has a life of its own: one use of a component, a view, or a
// row of a loop in a view. It has its own static variables, and what is started inside it ends with it.
//
// A frame's owner is the innermost block that it runs in. Handlers and tracked expressions keep that of
// the place where they were made. Outside all blocks it is nil, and variables are the coroutine's.
type block struct {
	elem       *element    // the variables whose scope is this element, or is inside it, are the block's
	invocation *invocation // of the frame that began it; so are those of any group that is entered after that
	outer      *block      // the owner of that frame
	depth      int         // 1 more than that of the block which it stands in, so that outer ones are refreshed first

	use *use // the innermost use of a component that it is, or is in; nil in a page's own code
	row *row // set if it is a row

	variables []*staticName
	held      []holding
	ended     bool
}

// A holding is something that a block has started: an observer, a tracked expression, a view or a use.
type holding interface {
	end() // may be called again
	hasEnded() bool
}

// newBlock returns a block for e, which is about to run in f or below it.
func (f *frame) newBlock(e *element) block {
	return block{elem: e, invocation: f.invocation, outer: f.owner, depth: f.owner.level() + 1, use: f.use()}
}

// use returns the use of a component whose code f is running, or nil.
func (f *frame) use() *use { return f.owner.innermostUse() }

// The next four methods may be called on nil, which stands for the coroutine's own code.

func (b *block) innermostUse() *use {
	if b == nil {
		return nil
	}
	return b.use
}

func (b *block) level() int {
	if b == nil {
		return 0
	}
	return b.depth
}

// hold has h ended when the block ends.
func (b *block) hold(h holding) {
	switch {
	case b == nil:
		return
	case b.ended: // a handler has gone on after its row or component was removed
		h.end()
		return
	case len(b.held) == cap(b.held):
		b.held = slices.DeleteFunc(b.held, holding.hasEnded)
		b.held = slices.Grow(b.held, len(b.held)) // so that looking through them costs a constant time for each
	}
	b.held = append(b.held, h)
}

// sees reports whether code in b can see the variables of other.
func (b *block) sees(other *block) bool {
	for ; b != nil && b != other; b = b.outer {
		if b.isComponent() {
			return false
		}
	}
	return b == other
}

func (b *block) isComponent() bool { return b.use != nil && b == &b.use.block }

// release ends all that the block holds. Its variables stay, for a handler that is still running.
func (b *block) release() {
	b.ended = true
	held := b.held
	b.held = nil
	for _, h := range held {
		h.end()
	}
}

func (b *block) hasEnded() bool { return b.ended }

// named returns the block's own variables of that name, or nil.
func (b *block) named(name string) *staticName {
	for _, n := range b.variables {
		if n.name == name {
			return n
		}
	}
	return nil
}

// add adds a variable, in the place of any of the same name and scope.
func (b *block) add(name string, variable *binding) {
	n := b.named(name)
	if n == nil {
		n = &staticName{name: name}
		b.variables = append(b.variables, n)
	}
	n.set(variable)
}

// forgetDrawn removes the variables that the last run of a view made, so that the next sees only those
// that it has come to. What a handler made stays.
func (b *block) forgetDrawn() {
	for _, n := range b.variables {
		for _, variable := range slices.Backward(n.bindings) {
			if variable.drawn {
				n.remove(variable)
			}
		}
	}
}

// inSight returns the variables of one name in all the blocks that f can see, and in its coroutine unless
// it is in a component. Where two have the same scope, the inner block's comes first.
func (f *frame) inSight(name string, bit uint64) *staticName {
	var found *staticName
	add := func(more *staticName) {
		switch {
		case more == nil || len(more.bindings) == 0:
		case found == nil:
			found = more
		default:
			found = &staticName{name: name, bindings: slices.Concat(found.bindings, more.bindings)}
		}
	}
	for b := f.owner; b != nil; b = b.outer {
		add(b.named(name))
		if b.isComponent() {
			return found
		}
	}
	add(f.co.statics.named(name, bit))
	return found
}

// staticNames lists the names of the static variables in all those places.
func (f *frame) staticNames() (names []string) {
	for b := f.owner; b != nil; b = b.outer {
		for _, n := range b.variables {
			names = append(names, n.name)
		}
		if b.isComponent() {
			return names
		}
	}
	return append(names, keysOf(f.co.statics.byName)...)
}

// blockOwning returns the block that keeps the variables of a scope, or nil if the coroutine does.
func (f *frame) blockOwning(scope *element) *block {
	for b := f.owner; b != nil; b = b.outer {
		if b.isComponent() || scope != nil && f.isRunInside(scope, b.elem, b.invocation) {
			return b
		}
	}
	return nil
}

// isRunInside reports whether a scope is part of one run of the element e, which began in that invocation.
// The scope may be in e itself, or in a group that has been entered since.
func (f *frame) isRunInside(scope, e *element, began *invocation) bool {
	if e.encloses(scope) {
		return true
	}
	for entered := f.invocation; entered != nil && entered != began; entered = entered.outer {
		if entered.group.encloses(scope) {
			return true
		}
	}
	return false
}

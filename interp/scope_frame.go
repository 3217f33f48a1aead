package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/interp/value"
)

// A frame is one running element, with its context variables. It belongs to its coroutine's fiber, which
// uses it again for another element, so keep no frame after its element has ended. What must outlive the
// element takes a copy; see captured.
type frame struct {
	co     *coroutine
	elem   *element
	parent *frame // of the element that ran this one; nil at the start of a first run or a handler
	depth  int    // how many parents it has

	// The context variables. The result and the position start as the parent's.
	result  value.Value   // $?; it may be a browserEvent, so read it with readResult
	content value.Value   // $^, or nil
	input   value.Value   // $<; nil except in an `iterate`
	index   int           // $%, the number of the iteration
	pos     []*edom.Node  // $@
	onePos  [1]*edom.Node // room for the usual position, which saves an allocation

	// The temporary variables; see scope_temps.go.
	temps    *value.Object    // $!, or nil until it is needed
	passed   []passedVariable // a group's variables, until they are moved into temps
	keys     *value.Object    // the $? of a template that is being filled, whose keys are variables
	delivery *delivery        // what a handler's frame is handling, which gives $_eventName and the like

	// These say which static variables are in sight. They start as the parent's.
	invocation *invocation // of the innermost group that is running, or nil
	iteration  *iteration  // of the innermost loop, or nil
	owner      *block      // the innermost, or nil

	// These are for views.
	row       *row       // set if the frame is that of a row which is a view
	evaluated []argument // the attributes of an effect that is about to act

	snapshot *frame // the latest copy that captured made of it, to be used again while it is still true
	silently bool   // the element says `silently`
	returns  bool   // a `return` below it comes back to here
	branch   branch // which of the element's children run
}

// An invocation records where a running group was entered from, so that it can find that place's static
// variables. It never changes, so observers may keep it after the group has ended.
type invocation struct {
	group  *element    // the `define`
	elem   *element    // the element that entered it
	outer  *invocation // of the group that elem is running in, or nil
	called bool        // it was entered by `call`, and not run in place as by `execute`
}

// push begins a frame for e. The parent may be nil. Every push needs a pop.
func (co *coroutine) push(e *element, parent *frame) *frame {
	fb := co.fiber
	if fb.used == len(fb.frames) {
		fb.frames = append(fb.frames, new(frame))
	}
	f := fb.frames[fb.used] // pop has zeroed it
	fb.used++
	f.co = co
	f.elem = e
	f.parent = parent
	f.silently = e.has(silently)
	f.result = value.Undefined
	if parent != nil {
		f.depth = parent.depth + 1
		f.result = parent.result
		f.pos = parent.pos
		f.invocation = parent.invocation
		f.iteration = parent.iteration
		f.owner = parent.owner
	}
	return f
}

func (co *coroutine) pop() {
	fb := co.fiber
	fb.used--
	*fb.frames[fb.used] = frame{}
}

// runningFrame returns the frame of the innermost element that is running, or nil if none is.
func (co *coroutine) runningFrame() *frame {
	fb := co.fiber
	if fb == nil || fb.used == 0 {
		return nil
	}
	return fb.frames[fb.used-1]
}

// pushAll evaluates a call's arguments onto the fiber's stack of values, which saves allocating a slice
// for each call. Pass the result to popAll, even after an error.
func (f *frame) pushAll(list []expr) ([]value.Value, error) {
	fb := f.co.fiber
	base := len(fb.values)
	for _, e := range list {
		v, err := e(f)
		if err != nil {
			return fb.values[base:], err
		}
		fb.values = append(fb.values, v)
	}
	// It is clipped, so that a callee that appends to its arguments does not write on the stack.
	return slices.Clip(fb.values[base:]), nil
}

func (f *frame) popAll(values []value.Value) {
	fb := f.co.fiber
	fb.values = fb.values[:len(fb.values)-len(values)]
}

// above returns the frame that many levels up, or nil.
func (f *frame) above(levels int64) *frame {
	if levels < 0 {
		return nil
	}
	for ; f != nil && levels > 0; levels-- {
		f = f.parent
	}
	return f
}

// anchored returns the nearest frame, from f upwards, whose element has that id; or nil.
func (f *frame) anchored(anchor string) *frame {
	for f != nil && f.elem.anchor != anchor {
		f = f.parent
	}
	return f
}

func (f *frame) topmost() *frame { return f.above(int64(f.depth)) }

// outer returns the frame whose context an element's attributes see: its parent, if it has one.
func (f *frame) outer() *frame {
	if f.parent != nil {
		return f.parent
	}
	return f
}

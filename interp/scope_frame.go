package interp

import (
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/interp/value"
)

// A frame is one running element and its context variables. Frames are reused:
// keep none after its element ends.
type frame struct {
	co     *coroutine
	elem   *element
	parent *frame
	depth  int

	result  value.Value  // $?; read it with outcome
	content value.Value  // $^
	input   value.Value  // $<, set while iterating
	index   int          // $%
	pos     []*edom.Node // $@
	onePos  [1]*edom.Node

	temps      *value.Object    // $!
	passed     []passedVariable // a group's variables, until it needs $!
	keys       *value.Object    // the $? of a template that is being filled, whose keys are variables
	delivery   *delivery        // what a handler's frame is handling
	invocation *invocation
	iteration  *iteration // of the innermost loop, or nil
	snapshot   *frame     // the latest result of captured, which is used again while it is still true

	silently bool
	returns  bool // `return` ends here
	branch   branch
}

// A field is a member of a group's argument, as it was when the group was entered.
type passedVariable struct {
	name  string
	value value.Value
}

// A site is where the running group was entered from, for finding variables.
type invocation struct {
	group, elem *element
	outer       *invocation
	called      bool // by `call`, rather than in place
}

func (co *coroutine) push(e *element, parent *frame) *frame {
	fb := co.fiber
	if fb.used == len(fb.frames) {
		fb.frames = append(fb.frames, new(frame))
	}
	f := fb.frames[fb.used] // zeroed by pop
	fb.used++
	f.co, f.elem, f.parent, f.silently = co, e, parent, e.has(silently)
	f.result = value.Undefined
	if parent != nil {
		f.depth, f.result, f.pos = parent.depth+1, parent.result, parent.pos
		f.invocation, f.iteration = parent.invocation, parent.iteration
	}
	return f
}

func (co *coroutine) pop() {
	fb := co.fiber
	fb.used--
	*fb.frames[fb.used] = frame{}
}

// pushAll evaluates onto the fiber's stack of values. Always popAll the result.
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
	return fb.values[base:len(fb.values):len(fb.values)], nil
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

func (f *frame) anchored(anchor string) *frame {
	for f != nil && f.elem.anchor != anchor {
		f = f.parent
	}
	return f
}

func (f *frame) topmost() *frame { return f.above(int64(f.depth)) }

// outer returns the frame whose context an element's attributes see.
func (f *frame) outer() *frame {
	if f.parent != nil {
		return f.parent
	}
	return f
}

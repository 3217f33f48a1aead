package interp

import (
	"reflect"
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lib/doc"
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

// frameSize is about what a captured frame takes.
const frameSize = 256

// captured copies the stack, for evaluating an expression after it has gone. The rows of a list
// share the copies of the frames round the loop.
func (f *frame) captured() (c *frame, newFrames int) {
	if f == nil {
		return nil, 0
	}
	parent, newFrames := f.parent.captured()
	if f.snapshot != nil && f.snapshot.parent == parent && f.hasContextOf(f.snapshot) {
		return f.snapshot, newFrames
	}
	c = new(frame)
	*c = *f
	c.parent, c.snapshot = parent, nil
	c.pos, c.passed = slices.Clone(f.pos), slices.Clone(f.passed)
	f.snapshot = c
	return c, newFrames + 1
}

// hasContextOf reports whether an expression would read the same in f as in a copy made earlier.
func (f *frame) hasContextOf(c *frame) bool {
	return isSame(f.result, c.result) && isSame(f.content, c.content) && isSame(f.input, c.input) &&
		f.index == c.index && slices.Equal(f.pos, c.pos) &&
		f.temps == c.temps && f.keys == c.keys && f.iteration == c.iteration
}

// isSame is Go's ==, which would panic on some dynamic values and entities. It takes nil too.
func isSame(a, b value.Value) bool {
	if a != nil && a.Kind() >= value.KindDynamic && !reflect.ValueOf(a).Comparable() {
		return false
	}
	return a == b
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

// outcome returns `$?`, which for a browser's event is built when it is first read.
func (f *frame) readResult() value.Value {
	if e, ok := f.result.(*browserEvent); ok {
		return e.object()
	}
	return f.result
}

// context returns a context variable, or nil if it has no value here.
func (f *frame) context(symbol byte) value.Value {
	switch symbol {
	case '?':
		return f.readResult()
	case '@':
		return doc.Collect(f.co.document(), slices.Clone(f.pos))
	case '!':
		f.co.tempNames = ^uint64(0) // the program can now add any name
		return f.ownTemps()
	case '^':
		for f.content == nil && f.parent != nil && f.elem.is(transparent) {
			f = f.parent
		}
		return f.content
	case ':', '=':
		if pair, ok := f.readResult().(*value.Object); ok {
			key, hasKey := pair.Get("k")
			if v, hasValue := pair.Get("v"); hasKey && hasValue {
				if symbol == ':' {
					return key
				}
				return v
			}
		}
		return nil
	}
	for f.input == nil && f.parent != nil {
		f = f.parent
	}
	if symbol == '%' && f.input != nil {
		return value.ULongInt(f.index)
	}
	return f.input
}

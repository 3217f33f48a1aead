package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/edom"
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
	turn    int          // $%
	pos     []*edom.Node // $@
	onePos  [1]*edom.Node

	temps  *value.Object // $!
	passed []field       // a group's variables, until it needs $!
	keys   *value.Object // the $? of a template that is being filled, whose keys are variables
	event  *delivery     // what a handler's frame is handling
	site   *site

	silently bool
	returns  bool // `return` ends here
	branch   branch
}

// A field is a member of a group's argument, as it was when the group was entered.
type field struct {
	name  string
	value value.Value
}

// A site is where the running group was entered from, for finding variables.
type site struct {
	group, elem *element
	outer       *site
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
	if f.result = value.Undefined; parent != nil {
		f.depth, f.result, f.pos, f.site = parent.depth+1, parent.result, parent.pos, parent.site
	}
	return f
}

func (co *coroutine) pop() {
	fb := co.fiber
	fb.used--
	*fb.frames[fb.used] = frame{}
}

// captured copies the stack, for evaluating an expression after it has gone.
func (f *frame) captured() *frame {
	if f == nil {
		return nil
	}
	c := *f
	c.parent, c.pos, c.passed = f.parent.captured(), slices.Clone(f.pos), slices.Clone(f.passed)
	return &c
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
func (f *frame) outcome() value.Value {
	if e, ok := f.result.(*browserEvent); ok {
		return e.object()
	}
	return f.result
}

// context returns a context variable, or nil if it has no value here.
func (f *frame) context(symbol byte) value.Value {
	switch symbol {
	case '?':
		return f.outcome()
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
		if pair, ok := f.outcome().(*value.Object); ok {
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
		return value.ULongInt(f.turn)
	}
	return f.input
}

package interp

import (
	"reflect"
	"slices"

	"github.com/hvml-live/hvml/interp/value"
)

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

package interp

import (
	"reflect"
	"slices"

	"github.com/hvml-live/hvml/interp/value"
)

// frameSize is about the bytes that a captured frame takes.
const frameSize = 256

// capture returns a copy of the stack from f upwards, in which code can be run after the stack has gone.
func (f *frame) capture() (*frame, error) {
	// A group's variables are moved from the fiber into `$!`, where changes to them can be watched.
	for up := f; up != nil; up = up.parent {
		if len(up.passed) > 0 {
			up.ownTemps()
		}
	}
	f.iteration.keep()
	stack, newFrames := f.captured()
	return stack, f.co.Charge(newFrames * frameSize)
}

// captured copies the stack from f upwards, so that an expression can be evaluated after the stack has
// gone. A frame that has not changed since it was last copied is not copied again, so the rows of a list
// share the copies of the frames round their loop. NewFrames is how many copies were made.
func (f *frame) captured() (copied *frame, newFrames int) {
	if f == nil {
		return nil, 0
	}
	parent, newFrames := f.parent.captured()
	if f.snapshot != nil && f.snapshot.parent == parent && f.hasContextOf(f.snapshot) {
		return f.snapshot, newFrames
	}
	copied = new(frame)
	*copied = *f
	copied.parent = parent
	copied.evaluated = nil
	copied.snapshot = copied // a copy does not change, so it is its own
	// These two may lie in storage that the fiber will use again.
	copied.pos = slices.Clone(f.pos)
	copied.passed = slices.Clone(f.passed)
	f.snapshot = copied
	return copied, newFrames + 1
}

// hasContextOf reports whether an expression would read the same in f as in a copy made earlier.
func (f *frame) hasContextOf(copied *frame) bool {
	return isSame(f.result, copied.result) &&
		isSame(f.content, copied.content) &&
		isSame(f.input, copied.input) &&
		f.index == copied.index &&
		slices.Equal(f.pos, copied.pos) &&
		f.temps == copied.temps &&
		f.keys == copied.keys &&
		f.iteration == copied.iteration &&
		f.owner == copied.owner
}

// isSame is Go's ==, except that it does not panic on an entity that cannot be compared. Either may be nil.
func isSame(a, b value.Value) bool {
	if a != nil && a.Kind() >= value.KindDynamic && !reflect.ValueOf(a).Comparable() {
		return false
	}
	return a == b
}

package interp

import (
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// A temporary variable belongs to a frame, and is seen from the frames below it. In the language, a
// frame's temporary variables are the keys of its `$!`. To make that object for every call and event
// would be slow, so some stay where they came from until a program needs the object:
//
//	frame.passed     the keys of a group's argument
//	frame.delivery   a handler's $_eventName and the like
//
// The keys of a template's `$?`, in frame.keys, are variables too, but are never moved into `$!`.

// A passedVariable is a key of a group's argument, with its value when the group was entered.
type passedVariable struct {
	name  string
	value value.Value
}

// findTemp looks for a temporary variable from f upwards. Owner is nil if there is none.
func (f *frame) findTemp(name string) (owner *frame, v value.Value) {
	for ; f != nil; f = f.parent {
		if f.delivery != nil && mayBeHandlerVariable(name) {
			f.ownTemps()
		}
		for i := range f.passed {
			if f.passed[i].name == name {
				return f, f.passed[i].value
			}
		}
		if f.temps == nil && f.keys == nil {
			continue
		}
		for _, temps := range [...]*value.Object{f.temps, f.keys} {
			if temps == nil {
				continue
			}
			if v, ok := temps.Get(name); ok {
				f.co.tracking.readKey(temps, name)
				return f, v
			}
		}
	}
	return nil, nil
}

// mayBeHandlerVariable reports whether name could be one that delivery.describe sets. Those are not in
// the coroutine's tempNames.
func mayBeHandlerVariable(name string) bool { return name[0] == '_' }

// ownTemps returns the frame's `$!`. The first call makes it, and moves the frame's variables into it.
func (f *frame) ownTemps() *value.Object {
	if f.temps != nil {
		return f.temps
	}
	f.temps = value.NewObject(2)
	for _, p := range f.passed {
		if syntax.IsName(p.name) {
			f.temps.Set(p.name, p.value)
		}
	}
	f.passed = nil
	if f.delivery != nil {
		f.delivery.describe(f.temps)
	}
	return f.temps
}

// pass gives a group's frame a variable for each key of its argument, if that is an object. A few are
// put on the fiber's stack, so that a usual call allocates nothing; the caller takes them off again.
func (f *frame) pass(argument value.Value) error {
	const maxScanned = 16
	object, ok := argument.(*value.Object)
	if !ok {
		return nil
	}
	f.co.tracking.read(object)
	if object.Len() > maxScanned {
		for name, v := range object.All() {
			if syntax.IsName(name) {
				f.setTemp(name, v)
			}
		}
		return f.co.Charge(object.Len() * valueSize)
	}
	fb := f.co.fiber
	base := len(fb.passed)
	for name, v := range object.All() {
		f.co.tempNames |= nameBit(name)
		fb.passed = append(fb.passed, passedVariable{name, v})
	}
	f.passed = fb.passed[base:]
	return nil
}

// setKeys makes the keys of v, if it is an object, the variables of the template that f is filling.
func (f *frame) setKeys(v value.Value) {
	f.keys, _ = v.(*value.Object)
	if f.keys == nil {
		return
	}
	f.co.tracking.read(f.keys) // A key that comes later is a variable too.
	for name := range f.keys.All() {
		f.co.tempNames |= nameBit(name)
	}
}

// setTemp sets a temporary variable of this frame; undefined removes it.
func (f *frame) setTemp(name string, v value.Value) {
	if v == value.Undefined {
		f.ownTemps().Delete(name)
		return
	}
	f.co.tempNames |= nameBit(name)
	f.ownTemps().Set(name, v)
}

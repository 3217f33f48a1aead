package interp

import (
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

func (f *frame) findTemp(name string) (owner *frame, v value.Value) {
	for ; f != nil; f = f.parent {
		if f.delivery != nil && name[0] == '_' {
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

// ownTemps returns `$!`, first moving into it what was left where it came from.
func (f *frame) ownTemps() *value.Object {
	if f.temps == nil {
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
	}
	return f.temps
}

// pass gives a group a variable for each key of its argument, if that is an
// object. A few lie on the fiber's stack, so that a usual call allocates nothing.
func (f *frame) pass(argument value.Value) error {
	const mostScanned = 16
	object, ok := argument.(*value.Object)
	if !ok {
		return nil
	}
	if object.Len() > mostScanned {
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

// setKeys makes the keys of v, if it is an object, a template's variables.
func (f *frame) setKeys(v value.Value) {
	f.keys, _ = v.(*value.Object)
	if f.keys != nil {
		for name := range f.keys.All() {
			f.co.tempNames |= nameBit(name)
		}
	}
}

func (f *frame) setTemp(name string, v value.Value) {
	if v == value.Undefined {
		f.ownTemps().Delete(name)
		return
	}
	f.co.tempNames |= nameBit(name)
	f.ownTemps().Set(name, v)
}

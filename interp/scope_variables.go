package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/interp/value"
)

// nameBit hashes a name into a mask of the names in use, which lets most
// look-ups skip the stack. The library's names, in capitals, have bits of their own.
func nameBit(name string) uint64 {
	if name == "" {
		return 1
	}
	bit := uint64(1) << ((uint(name[0]) + 3*uint(name[len(name)-1]) + 7*uint(len(name))) % 32)
	if 'A' <= name[0] && name[0] <= 'Z' {
		bit <<= 32
	}
	return bit
}

// mayHide reports whether a variable might hide the predefined one with that
// bit: now, or for an expression that is tracked, later.
func (co *coroutine) mayHide(bit uint64) bool {
	return (co.tempNames|co.runner.staticNames)&bit != 0 || co.tracking != nil
}

// A variable is a name where it is read.
type variable struct {
	at   place
	name string
	bit  uint64
}

// read takes the usual cases, and leaves the rest to search.
func (v *variable) read(f *frame) (value.Value, error) {
	co := f.co
	switch {
	case co.tempNames&v.bit != 0 || co.tracking != nil || co.awaiter != nil || v.name[0] == '_':
	case co.runner.staticNames&v.bit != 0:
		if b := f.static(v.name, v.bit); b != nil && b.value != value.Undefined {
			return b.value, nil
		}
	case v.name == "REQ" && co.request != nil:
		return co.request, nil
	}
	return f.search(v.at, v.name, v.bit)
}

// search finds a variable: temporary, static, the runner's, then predefined.
func (f *frame) search(at place, name string, bit uint64) (value.Value, error) {
	co := f.co
	if co.tempNames&bit != 0 || name[0] == '_' {
		if owner, v := f.findTemp(name); owner != nil {
			return v, nil
		}
	}
	var b *binding
	if co.runner.staticNames&bit != 0 {
		b = f.static(name, bit)
		if b == nil {
			b = co.runner.variables[name]
		}
	}
	co.tracking.readVariable(name, b)
	switch {
	case b == nil:
	case b.pending != nil && co.awaiter != nil && passes(co.awaiter.written, at.offset):
		return b.pending, nil
	case b.value == value.Undefined:
		return f.fail(at, exc.NotReady.New(`$%s is still being fetched; observe against="%[1]s" for="change:attached"`, name))
	default:
		return b.value, nil
	}
	if v := co.predefined(name); v != nil {
		return v, nil
	}
	if f.silently {
		return value.Undefined, nil
	}
	return f.fail(at, exc.NoData.New("there is no variable $%s here%s", name, suggest.Hint(name, f.visibleNames())))
}

func (f *frame) visibleNames() []string {
	co := f.co
	names := slices.Concat(keysOf(co.statics.byName), keysOf(co.runner.variables), keysOf(co.engine().predefined), coroutineVariables())
	for up := 0; f != nil && up < 64; f, up = f.parent, up+1 {
		for _, p := range f.passed {
			names = append(names, p.name)
		}
		for _, temps := range [...]*value.Object{f.temps, f.keys} {
			if temps != nil && temps.Len() < 64 {
				names = append(names, temps.Keys()...)
			}
		}
	}
	return names
}

func coroutineVariables() []string { return []string{"REQ", "TIMERS", "EXCEPT", "ERROR"} }

// predefined returns a variable that the program did not make, or nil.
func (co *coroutine) predefined(name string) value.Value {
	switch name {
	case "REQ":
		if co.request == nil {
			co.request = value.NewObject(0)
		}
		return co.request
	case "TIMERS":
		return co.timerSet()
	case "EXCEPT", "ERROR":
		return co.ownObject(name)
	}
	r := co.runner
	if supply := r.session.config.Variable; supply != nil && r == r.session.main {
		if v := supply(name); v != nil {
			return v
		}
	}
	v := co.engine().predefined[name]
	if v != nil && v.Kind().IsContainer() {
		v = value.Copy(v)
		co.reserve(destination{name: name, inRunner: true}).value = v
	}
	return v
}

// ownObject returns one of the coroutine's seldom used objects.
func (co *coroutine) ownObject(name string) *value.Object {
	if co.objects[name] == nil {
		if co.objects == nil {
			co.objects = map[string]*value.Object{}
		}
		co.objects[name] = value.NewObject(0)
	}
	return co.objects[name]
}

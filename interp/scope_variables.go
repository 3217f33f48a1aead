package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// A binding is a static variable, visible inside its scope, or with a nil
// scope everywhere. Its value is undefined while it is being fetched.
type binding struct {
	scope   *element
	value   value.Value
	pending *promise // of a fetch that has no content to stand in for it

	iteration *iteration              // the pass of a loop that set it, if the scope is inside one
	readers   map[*bindingReader]bool // the responsive expressions that read it, if it has an iteration
	removed   bool
}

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

func (f *frame) findStatic(name string) *binding {
	return f.static(name, nameBit(name))
}

// static returns the static variable that is in sight, or nil.
func (f *frame) static(name string, bit uint64) *binding {
	return f.iteration.version(name, f.innermost(f.co.statics.named(name, bit)))
}

// innermost returns the innermost binding in sight. A group that runs in
// place prefers its caller's variables to those round its definition; one that
// is called prefers the other way.
func (f *frame) innermost(named *staticName) *binding {
	if named == nil {
		return nil
	}
	if only := named.bindings; len(only) == 1 && (only[0].scope == nil || only[0].scope.encloses(f.elem)) {
		return only[0]
	}
	var fallback *binding
	for elem, s := f.elem, f.invocation; ; elem, s = s.elem, s.outer {
		best := named.round(elem)
		switch {
		case best != nil && (s == nil || s.called || len(named.bindings) == 1 || best.scope != nil && s.group.encloses(best.scope)):
			return best
		case s == nil || len(named.bindings) == 0:
			return fallback
		case fallback == nil:
			fallback = best
		}
	}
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

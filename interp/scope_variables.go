package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/interp/value"
)

// nameBit hashes a name to one bit of a mask.
//
// To find $STR, say, would otherwise mean searching every frame and every scope for a variable that
// hides it. So a coroutine keeps a mask of all the temporary names that it has ever had, and a runner of
// all the static ones. If a name's bit is clear, there is no such variable, and that search is skipped.
// Names in capitals have 32 bits to themselves, so that a program's own seldom collide with the library's.
func nameBit(name string) uint64 {
	if name == "" {
		return 1
	}
	first, last := name[0], name[len(name)-1]
	hash := uint(first) + 3*uint(last) + 7*uint(len(name))
	bit := uint64(1) << (hash % 32)
	if 'A' <= first && first <= 'Z' {
		bit <<= 32
	}
	return bit
}

// allNameBits is the mask that rules out no name.
const allNameBits = ^uint64(0)

// mayHide reports whether a variable of the program's might hide the predefined one with that nameBit.
// For a tracked expression it always might, because such a variable can be made later.
func (co *coroutine) mayHide(bit uint64) bool {
	return (co.tempNames|co.runner.staticNames)&bit != 0 || co.tracking != nil
}

// A variable is one use of a name in an expression.
type variable struct {
	at   place
	name string
	bit  uint64 // nameBit(name)
}

// read returns the variable's value. It has short cuts for a static variable and for $REQ, and leaves
// all else to search, which would give the same answers.
func (v *variable) read(f *frame) (value.Value, error) {
	co := f.co
	mayBeTemp := co.tempNames&v.bit != 0 || mayBeHandlerVariable(v.name)
	if mayBeTemp || co.tracking != nil || co.awaiter != nil {
		return f.search(v.at, v.name, v.bit)
	}
	if co.runner.staticNames&v.bit != 0 {
		if b := f.static(v.name, v.bit); b != nil && b.value != value.Undefined {
			return b.value, nil
		}
	} else if v.name == "REQ" && co.request != nil {
		return co.request, nil
	}
	return f.search(v.at, v.name, v.bit)
}

// search finds a variable among the temporary ones, then the static ones, then the runner's, and last
// the predefined ones.
func (f *frame) search(at place, name string, bit uint64) (value.Value, error) {
	co := f.co
	if co.tempNames&bit != 0 || mayBeHandlerVariable(name) {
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
	if b != nil {
		return f.readBinding(at, name, b)
	}

	if name == "TIMERS" {
		return f.timerSet(), nil
	}
	if v := co.predefined(name); v != nil {
		return v, nil
	}
	if f.silently { // this saves looking for a hint that nobody would see
		return value.Undefined, nil
	}
	hint := suggest.Hint(name, f.visibleNames())
	if u := f.use(); u != nil && hint == "" {
		hint = "; a component sees only its own variables, and the attributes of <" + u.component.name + ">"
	}
	unknown := exc.NoData.New("there is no variable $%s here%s", name, hint)
	return f.fail(at, exc.WithAlias(unknown, exc.EntityNotFound))
}

// readBinding returns the value of a static variable, which may still be being fetched.
func (f *frame) readBinding(at place, name string, b *binding) (value.Value, error) {
	awaiter := f.co.awaiter
	if b.pending != nil && awaiter != nil && passesVariable(awaiter.written, at.offset) {
		return b.pending, nil
	}
	if b.value == value.Undefined {
		const notReady = `$%s is still being fetched; observe against="%[1]s" for="change:attached"`
		return f.fail(at, exc.NotReady.New(notReady, name))
	}
	return b.value, nil
}

// visibleNames lists the variables that a misspelt name might have meant. It leaves out the far end of
// a deep stack, and very large objects, to keep a failure cheap.
func (f *frame) visibleNames() []string {
	const maxLevels, maxKeys = 64, 64
	co := f.co
	names := slices.Concat(
		f.staticNames(),
		keysOf(co.runner.variables),
		keysOf(co.engine().predefined),
		coroutineVariables(),
	)
	for level := 0; f != nil && level < maxLevels; level++ {
		for _, p := range f.passed {
			names = append(names, p.name)
		}
		for _, temps := range [...]*value.Object{f.temps, f.keys} {
			if temps != nil && temps.Len() < maxKeys {
				names = append(names, temps.Keys()...)
			}
		}
		f = f.parent
	}
	return names
}

// coroutineVariables lists the predefined variables of which each coroutine has its own.
func coroutineVariables() []string { return []string{"REQ", "TIMERS", "EXCEPT", "ERROR"} }

// predefined returns a variable that the program did not make, or nil. It is the coroutine's own, or
// the session's, or the engine's.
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

	s := co.runner.session
	if s.config.Variable != nil && co.runner == s.main {
		if v := s.config.Variable(name); v != nil {
			return v
		}
	}

	v := s.engine.predefined[name]
	if v != nil && v.Kind().IsContainer() {
		// Runners cannot share a container. The copy becomes a variable of the runner, to be found next time.
		v = value.Copy(v)
		co.reserve(destination{name: name, inRunner: true}).value = v
	}
	return v
}

// ownObject returns one of the coroutine's seldom used objects, which starts empty.
func (co *coroutine) ownObject(name string) *value.Object {
	if co.objects[name] == nil {
		if co.objects == nil {
			co.objects = map[string]*value.Object{}
		}
		co.objects[name] = value.NewObject(0)
	}
	return co.objects[name]
}

package htms

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// valueSize is roughly what a container pays for each member.
const valueSize = 32

// A machine runs a file, or one call that HVML makes.
type machine struct {
	env     env
	exports *value.Object
	// Bytes that may still be in use, and the most that there have been. Only
	// the peak is charged, so a long computation can make any amount of garbage.
	held, peak int
}

// A frame holds the variables of one call.
type frame struct {
	variables *value.Object
	outer     *frame // where the function was defined
}

func (m *machine) allocate(members, bytes int) error {
	m.held += members*valueSize + bytes
	if m.held <= m.peak {
		return nil
	}
	more := m.held - m.peak
	m.peak = m.held
	return m.env.Charge(more)
}

// walk readies v to be cast or compared, and returns its size.
func (m *machine) walk(v value.Value) (int, error) {
	size, err := value.Size(v, m.env.Room())
	if err == nil && size > m.env.Room() {
		err = m.env.Charge(size)
	}
	return size, err
}

func (m *machine) run(b *body, f *frame) (v value.Value, err error) {
	err = m.env.Nest(b.height, func() (err error) {
		v, err = b.run(m, f, value.Null)
		return err
	})
	return v, err
}

// A function is a <template> and the variables round it.
type function struct {
	body  *body
	outer *frame
}

var _ lib.Function = (*function)(nil)

func (*function) Kind() value.Kind { return value.KindDynamic }

// Call is a call from HVML.
func (fn *function) Call(e lib.Env, args []value.Value) (value.Value, error) {
	return (&machine{env: e.(env)}).call(fn, slices.Clone(args))
}

func (fn *function) Captured() (captured []value.Value) {
	for f := fn.outer; f != nil; f = f.outer {
		captured = append(captured, f.variables)
	}
	return captured
}

// A method is one of HVML's getters, and what it was found in.
type method struct{ self, getter value.Value }

func (*method) Kind() value.Kind { return value.KindDynamic }

// Call is a call from HVML.
func (b *method) Call(e lib.Env, args []value.Value) (value.Value, error) {
	return e.(env).Call(b.self, b.getter, args)
}

func (b *method) Captured() []value.Value { return []value.Value{b.self} }

func (m *machine) call(callee value.Value, args []value.Value) (value.Value, error) {
	fn, ours := callee.(*function)
	if !ours && callee.Kind() != value.KindDynamic {
		return nil, exc.WrongDataType.New("the previous value is %s, not a function", lib.TypeName(callee))
	} else if !ours {
		return m.env.Call(callee, callee, args)
	}
	var argument value.Value = value.Null
	if len(args) == 1 {
		argument = args[0]
	} else if len(args) > 1 {
		argument = value.NewArray(args...)
	}
	f, before := &frame{value.NewObject(1), fn.outer}, m.held
	f.variables.Set("argument", argument)
	if err := m.allocate(len(args), 0); err != nil {
		return nil, err
	}
	v, err := m.run(fn.body, f)
	// A function changes nothing outside it, so all it made but its result is garbage.
	if err == nil && v.Kind() < value.KindArray {
		size, _ := value.Size(v, 0)
		m.held = min(m.held, before+size-min(size, valueSize))
	}
	return v, err
}

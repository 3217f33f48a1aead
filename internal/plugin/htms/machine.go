package htms

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// valueSize is roughly what a container pays for each member.
const valueSize = 32

// A machine runs a file's root, or one call from HVML, on the coroutine that asked for it.
type machine struct {
	env     env
	exports *value.Object // nil in a call, where there can be no `output`
	// held is the bytes that the machine has made and that may still be in use, and peak is the
	// most that held has been. The session is charged only when the peak rises, so a long
	// computation may make any amount of garbage.
	held, peak int
}

// A frame holds the variables of one call.
type frame struct {
	variables *value.Object
	outer     *frame // the one in which the function was defined; nil for the root's
}

// allocate counts new members of containers and new bytes of text against the session's limit.
func (m *machine) allocate(members, bytes int) error {
	m.held += members*valueSize + bytes
	if m.held <= m.peak {
		return nil
	}
	more := m.held - m.peak
	m.peak = m.held
	return m.env.Charge(more)
}

// measure returns the size of v, and fails if v is cyclic, too deep or too large for the session.
// Call it before a cast or a comparison, which would walk all of v without such checks.
func (m *machine) measure(v value.Value) (int, error) {
	size, err := value.Size(v, m.env.Room())
	if err != nil {
		return 0, err
	}
	if size > m.env.Room() {
		return size, m.env.Charge(size)
	}
	return size, nil
}

// run runs a body within the limit on call depth.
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
	m := &machine{env: e.(env)}
	return m.callFunction(fn, slices.Clone(args))
}

// Captured implements [lib.Function].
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

// Captured implements [lib.Function].
func (b *method) Captured() []value.Value { return []value.Value{b.self} }

// call calls a function of HTMS's, or one of HVML's getters.
func (m *machine) call(callee value.Value, args []value.Value) (value.Value, error) {
	if fn, ok := callee.(*function); ok {
		return m.callFunction(fn, args)
	}
	if callee.Kind() != value.KindDynamic {
		return nil, exc.WrongDataType.New("the previous value is %s, not a function", lib.TypeName(callee))
	}
	return m.env.Call(callee, callee, args)
}

// callFunction runs fn in a new frame. It has one `argument`, so several become an array.
func (m *machine) callFunction(fn *function, args []value.Value) (value.Value, error) {
	var argument value.Value = value.Null
	if len(args) == 1 {
		argument = args[0]
	} else if len(args) > 1 {
		argument = value.NewArray(args...)
	}
	f := &frame{variables: value.NewObject(1), outer: fn.outer}
	f.variables.Set("argument", argument)
	heldBefore := m.held
	if err := m.allocate(len(args), 0); err != nil {
		return nil, err
	}
	result, err := m.run(fn.body, f)
	if err != nil {
		return nil, err
	}
	// A function changes nothing outside it. So if its result can refer to nothing else, all
	// that the call made is garbage now, but for that result's own text.
	if isScalar(result) {
		size, _ := value.Size(result, 0)
		textSize := max(size-valueSize, 0)
		m.held = min(m.held, heldBefore+textSize)
	}
	return result, nil
}

// isScalar is false for containers, functions and entities.
func isScalar(v value.Value) bool { return v.Kind() < value.KindArray }

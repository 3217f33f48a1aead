package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A bound is the value of a variable that `bind` made. Each of its methods is an expression, which is
// evaluated where the method is called:
//
//	<bind on $STR.toupper($name) as "loud" />   then   $loud.eval()
type bound struct {
	elem       *element // the `bind` that made it
	methods    map[string]*boundMethod
	first      expr // of the method that was bound first, which is the one that `observe` follows
	remembered int  // roughly the bytes in the methods' results, for counting memory
}

type boundMethod struct {
	eval    expr
	results map[string]value.Value // by arguments, if bound `constantly`
}

func (*bound) Kind() value.Kind { return value.KindNative }

func (b *bound) PropertyNames() []string { return keysOf(b.methods) }

func (b *bound) Property(name string) (value.Value, bool) {
	m := b.methods[name]
	// A method that is bound `constantly` has a twin, NAME_const, which remembers its results.
	remember := m == nil && strings.HasSuffix(name, "_const")
	if remember {
		m = b.methods[strings.TrimSuffix(name, "_const")]
	}
	if m == nil || remember && m.results == nil {
		return value.Undefined, false
	}
	return accessor(func(f *frame, args []value.Value, setter bool) (value.Value, error) {
		if setter {
			return nil, lacksAccessor(setter)
		}
		if remember {
			return b.evalOnce(f, m, args)
		}
		return f.evalBound(m.eval, args)
	}), true
}

// evalOnce evaluates a method, unless it has been with the same arguments before.
func (b *bound) evalOnce(f *frame, m *boundMethod, args []value.Value) (value.Value, error) {
	list, err := f.measured(f.elem.place, value.NewArray(slices.Clone(args)...))
	if err != nil {
		return nil, err
	}
	key := typedText(list)
	if v, ok := m.results[key]; ok {
		return v, nil
	}
	v, err := f.evalBound(m.eval, args)
	if err != nil {
		return nil, err
	}
	size, _ := value.Size(v, f.co.Room())
	m.results[key] = v
	b.remembered += size + len(key)
	return v, nil
}

// evalBound evaluates a bound expression, with the arguments in $_ARGS.
func (f *frame) evalBound(eval expr, args []value.Value) (value.Value, error) {
	const name = "_ARGS"
	outer, _ := f.ownTemps().Get(name)
	f.setTemp(name, value.NewTuple(slices.Clone(args)...))
	defer f.setTemp(name, outer)
	return f.nested(eval)
}

func runBind(f *frame) error {
	e := f.elem
	if e.as == nil {
		return f.missing("as")
	}
	method := &boundMethod{eval: e.content}
	if e.on != nil {
		method.eval = e.on.eval
	} else if e.content == nil {
		return f.missing("on")
	}
	if e.has(constantly) {
		method.results = map[string]value.Value{}
	}
	s, err := f.destinationFor()
	if err != nil {
		return err
	}
	name, err := e.against.text(f)
	if name == "" {
		name = "eval"
	}
	// Binding another method under the same name adds it.
	b := &bound{elem: e, methods: map[string]*boundMethod{}, first: method.eval}
	if old := f.co.bindingAt(s); old != nil && s.frame == nil {
		if existing, ok := old.value.(*bound); ok && existing.methods[name] == nil {
			b = existing
		}
	}
	b.methods[name] = method
	f.co.bind(s, b)
	return f.setResult(b, err)
}

// observeExpression raises "change" whenever a bound expression's value does.
func (f *frame) observeExpression(o *observer, b *bound) error {
	if !o.pattern.Matches("change") {
		return exc.InvalidValue.New(`an expression has only the event "change"`)
	}
	eval := func(f *frame) (value.Value, error) {
		v, err := f.evalBound(b.first, nil)
		if err != nil {
			return nil, err
		}
		return f.measured(f.elem.place, v)
	}
	var last value.Value
	t, v, err := f.track(eval, func(_ *frame, v value.Value) error {
		if !value.Equal(v, last) {
			last = value.Copy(v)
			o.co.enqueue(&queuedEvent{name: "change", payload: v, observer: o})
		}
		return nil
	})
	if err != nil {
		return err
	}
	last = value.Copy(v)
	o.stop = t.end
	return nil
}

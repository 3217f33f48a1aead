package interp

import (
	"strings"

	"github.com/hvml-live/hvml/internal/lang/executor"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/interp/value"
)

func runChoose(f *frame) error {
	on, err := f.required(f.elem.on, "on")
	if err != nil || f.elem.by == nil {
		return f.setResult(on, err)
	}
	return f.setResult(f.chooseFrom(on))
}

// chooseFrom returns what the element's `by` picks out of a value.
func (f *frame) chooseFrom(on value.Value) (value.Value, error) {
	v, _, err := f.execute(on, (*executor.Rule).Choose)
	return v, err
}

// A builtinUse is what an element does with a built-in rule: choose, reduce or select.
type builtinUse func(r *executor.Rule, env meter.Meter, on value.Value, holes []value.Value) (value.Value, error)

// execute runs the element's `by`, or the default rule, to get one value. An external executor gives that
// value itself, so use is then not called.
func (f *frame) execute(on value.Value, use builtinUse) (v value.Value, external bool, err error) {
	f.co.tracking.readAll(on)
	r, err := f.ruleFor(on)
	if err != nil {
		return nil, false, err
	}
	if r.builtin == nil {
		v, items, err := f.runExternal(r, on)
		if items != nil {
			v, err = collect(f, items)
		}
		return v, true, err
	}
	holes, err := r.values(f)
	if err != nil {
		return nil, false, err
	}
	v, err = use(r.builtin, f.co, on, holes)
	return v, false, f.raise(r.at, err)
}

// ruleFor returns the element's `by`, or else the default rule for the type of on.
func (f *frame) ruleFor(on value.Value) (*rule, error) {
	if f.elem.by != nil {
		return f.ruleOf(f.elem.by, false)
	}
	builtin, err := executor.Default(on)
	return &rule{builtin: builtin, at: f.elem.on.place}, f.raise(f.elem.on.place, err)
}

func runReduce(f *frame) error {
	on, err := f.required(f.elem.on, "on")
	if err != nil {
		return err
	}
	v, _, err := f.execute(on, (*executor.Rule).Reduce)
	return f.setResult(v, err)
}

func runSort(f *frame) error {
	e := f.elem
	list, err := f.required(e.on, "on")
	if err != nil {
		return err
	}
	f.co.tracking.readAll(list)
	if e.by != nil {
		// A built-in rule only selects what is to be sorted. An external one does the sorting too.
		var external bool
		list, external, err = f.execute(list, selectItems)
		if external || err != nil {
			return f.setResult(list, err)
		}
	}
	against, err := e.against.text(f)
	if err != nil {
		return err
	}
	err = executor.Sort(f.co, list, strings.Fields(against), e.has(descendingly), e.has(caseless))
	return f.setResult(list, err)
}

func selectItems(r *executor.Rule, env meter.Meter, on value.Value, holes []value.Value) (value.Value, error) {
	items, err := r.Select(env, on, holes)
	return value.NewArray(items...), err
}

// chosen returns v if it is the array that the rule of a `choose` or `test` round f has given, or else nil.
//
// Section 2.6.1.8 says that a rule which picks one item gives the item itself, so programs write `$?.name`.
// Programs for other interpreters expect an array, and write `$?[0].name`. Both work here: the result is
// an array, and a key, which no array has, is passed on to its items.
func (f *frame) chosen(v value.Value) *value.Array {
	array, ok := v.(*value.Array)
	if !ok {
		return nil
	}
	for ; f != nil; f = f.parent {
		if f.result == v && f.elem.by != nil && (f.elem.tag == "choose" || f.elem.tag == "test") {
			return array
		}
	}
	return nil
}

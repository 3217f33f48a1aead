package interp

import (
	"iter"

	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/executor"
	"github.com/hvml-live/hvml/interp/value"
)

func runIterate(f *frame) error {
	e := f.elem
	if e.on == nil && e.with == nil {
		return f.missing("on")
	}
	input, err := e.on.value(f)
	if err != nil {
		return err
	}
	f.input = input
	f.co.tracking.readMembers(input)
	if e.by != nil {
		f.co.tracking.readAll(input)
	}
	f.beginLoop()
	if e.iteratesByExpression(input) {
		return f.iterateByExpression()
	}
	items, err := f.itemsOf(input)
	if err != nil {
		return unlessNothing(input, err)
	}
	for item, err := range items {
		if err != nil {
			return unlessNothing(input, err)
		}
		if input.Kind().IsNumeric() { // A rule such as "ADD: LT 10 BY 1" counts, and `$<` counts with it.
			f.input = item
		}
		if more, err := f.holds(e.onlyif); !more {
			return err
		}
		if more, err := f.runIteration(item); !more {
			return err
		}
		if more, err := f.holds(e.while); !more {
			return err
		}
		f.index++
	}
	return nil
}

// iteratesByExpression reports whether a loop makes its own items, rather than taking those of its input.
func (e *element) iteratesByExpression(input value.Value) bool {
	if e.by != nil {
		return false
	}
	if e.with != nil {
		return true
	}
	_, isCollection := input.(executor.Collection)
	hasItems := isCollection || input.Kind().IsContainer()
	return !hasItems && (e.onlyif != nil || e.while != nil)
}

// unlessNothing drops the complaint that null or false has no items. Methods give those for "nothing found",
// and a loop over nothing just has no turns.
func unlessNothing(input value.Value, err error) error {
	isNothing := input == value.Null || input == value.False
	if isNothing && exc.From(err).Name == string(exc.NotIterable) {
		return nil
	}
	return err
}

// itemsOf returns what the element's rule makes of the input, one item at a time.
func (f *frame) itemsOf(input value.Value) (iter.Seq2[value.Value, error], error) {
	r, err := f.ruleFor(input)
	if err != nil {
		return nil, err
	}
	if r.builtin == nil {
		result, items, err := f.runExternal(r, input)
		if items != nil || err != nil {
			return items, err
		}
		return func(yield func(value.Value, error) bool) {
			for _, item := range itemsIn(result) {
				if !yield(item, nil) {
					return
				}
			}
		}, nil
	}
	return r.builtin.Iterate(f.co, input, func() ([]value.Value, error) { return r.values(f) }), nil
}

// itemsIn returns the items in an external executor's result. Null and undefined have none.
func itemsIn(result value.Value) []value.Value {
	if nodes, ok := result.(interface{ Nodes() []value.Value }); ok {
		return nodes.Nodes()
	}
	if result.Kind() <= value.KindNull {
		return nil
	}
	return edit.Members(result)
}

// iterateByExpression runs a loop that has no rule (section 2.5.7.2). With `on`, that is the first item, and
// `with` is evaluated after each turn; `nosetotail` makes its value the next item. Without `on`, `with` is
// evaluated before each turn, and gives the item:
//
//	<iterate on 0 onlyif $L.lt($0<, 10) with $MATH.add($0<, 1) nosetotail>
//	<iterate with $dir.read()>
func (f *frame) iterateByExpression() error {
	e := f.elem
	for ; ; f.index++ {
		if more, err := f.holds(e.onlyif); !more {
			return err
		}
		if e.on == nil {
			next, more, err := f.next()
			if !more {
				return err
			}
			f.input = next
		}
		if more, err := f.runIteration(f.input); !more {
			return err
		}
		if e.on != nil {
			next, more, err := f.next()
			if !more {
				return err
			}
			if e.has(nosetotail) {
				f.input = next
			}
		}
		if more, err := f.holds(e.while); !more {
			return err
		}
	}
}

// holds evaluates a condition. One that is absent holds.
func (f *frame) holds(condition *attribute) (bool, error) {
	if condition == nil {
		return true, nil
	}
	v, err := condition.value(f)
	if err != nil {
		return false, err
	}
	f.co.tracking.readMembers(v)
	return value.Booleanize(v), nil
}

// next evaluates `with`. Undefined, null and false end the loop.
func (f *frame) next() (v value.Value, more bool, err error) {
	v, err = f.elem.with.value(f)
	if err != nil {
		return nil, false, err
	}
	return v, v != value.Undefined && v != value.Null && v != value.False, nil
}

// runIteration runs the children once, and reports whether the loop goes on.
func (f *frame) runIteration(item value.Value) (more bool, err error) {
	co := f.co
	most := co.settings.maxIterations
	if most > 0 && uint64(f.index) >= most {
		return false, exc.MaxIterationCount.New("the loop has run %d times ($CRTN.maxIterationCount)", most)
	}
	if err = co.tick(f); err != nil {
		return false, err
	}
	if co.drawing != nil {
		return f.nextRow(item)
	}
	f.result = item
	err = f.runChildren()
	f.endIteration()
	if isJumpTo(err, f) {
		err = nil
	}
	if err != nil || f.branch.abandoned {
		return false, err
	}
	f.branch.entered = false // Until the next turn begins, an exception is the loop's own.
	if f.elem.has(mustYield) {
		err = co.yield()
	}
	return err == nil, err
}

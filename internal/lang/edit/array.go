package edit

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

func (ed Editor) applyToArray(array *value.Array, e Edit) error {
	items := e.items()
	switch e.Action {
	case Displace:
		array.Clear()
		array.Append(items...)
	case Append, Add:
		array.Append(items...)
	case Prepend:
		array.Insert(0, items...)
	case Remove:
		if err := ed.measure(e.Source); err != nil {
			return err
		}
		return ed.removeEqual(array, items)
	case InsertBefore, InsertAfter:
		return exc.InvalidValue.New(`%s needs an index in "at", on the array itself`, e.Action)
	default:
		return ed.notAllowed(e.Action, array)
	}
	return nil
}

// removeEqual removes every member that equals one of the items.
func (ed Editor) removeEqual(array *value.Array, items []value.Value) error {
	for i := array.Len() - 1; i >= 0; i-- {
		if slices.ContainsFunc(items, func(item value.Value) bool { return value.Equal(item, array.At(i)) }) {
			array.DeleteAt(i)
		}
		if err := ed.Meter.Step(); err != nil {
			return err
		}
	}
	return nil
}

// insertBeside inserts before or after the member at an index. An empty array takes the index 0.
func insertBeside(array *value.Array, index string, e Edit) error {
	i, err := ParseIndex(max(1, array.Len()), index)
	if err != nil {
		return err
	}
	if e.Action == InsertAfter {
		i++
	}
	array.Insert(min(i, array.Len()), e.items()...)
	return nil
}

// applyToTuple can only replace all the members, because a tuple's length is fixed.
func (ed Editor) applyToTuple(tuple *value.Tuple, e Edit) error {
	items := e.items()
	if e.Action != Displace || len(items) != tuple.Len() {
		return ed.notAllowed(e.Action, tuple)
	}
	for i, item := range items {
		tuple.SetAt(i, item)
	}
	return nil
}

package value

import (
	"iter"
	"slices"
)

// sequence is what arrays and tuples share.
type sequence struct {
	watched
	items []Value
}

// Len returns the number of members.
func (s *sequence) Len() int { return len(s.items) }

// At returns member i.
func (s *sequence) At(i int) Value { return s.items[i] }

// SetAt replaces member i.
func (s *sequence) SetAt(i int, v Value) {
	s.items[i] = v
	s.changed(Change{Event: modified, Index: i})
}

// Array is a list that grows and shrinks.
type Array struct{ sequence }

// NewArray returns an array of the items. It takes over the slice, without copying it.
func NewArray(items ...Value) *Array { return &Array{sequence{items: items}} }

func (*Array) Kind() Kind { return KindArray }

// Values yields the members in order.
func (a *Array) Values() iter.Seq[Value] { return listValues(a) }

// Append adds items at the end.
func (a *Array) Append(items ...Value) {
	a.items = append(a.items, items...)
	a.changedRange(inflated, len(a.items)-len(items), len(items))
}

// Insert adds items before position i.
func (a *Array) Insert(i int, items ...Value) {
	a.items = slices.Insert(a.items, i, items...)
	a.changedRange(inflated, i, len(items))
}

// DeleteAt removes member i.
func (a *Array) DeleteAt(i int) {
	a.items = deleteAt(a.items, i)
	a.changed(Change{Event: deflated, Index: i})
}

// Clear removes every member.
func (a *Array) Clear() {
	count := len(a.items)
	a.items = nil
	a.changedRange(deflated, 0, count)
}

// Reorder moves the member at order[i] to position i.
func (a *Array) Reorder(order []int) {
	if slices.IsSorted(order) {
		return // Nothing changes, so nobody is told: a view may sort what it shows.
	}
	a.items = reordered(a.items, order)
	a.changedRange(modified, 0, len(order))
}

// Tuple is a list of fixed length.
type Tuple struct{ sequence }

// NewTuple returns a tuple of the items. It takes over the slice, without copying it.
func NewTuple(items ...Value) *Tuple { return &Tuple{sequence{items: items}} }

func (*Tuple) Kind() Kind { return KindTuple }

// Values yields the members in order.
func (t *Tuple) Values() iter.Seq[Value] { return listValues(t) }

// Clear sets every member to Null.
func (t *Tuple) Clear() {
	for i := range t.items {
		t.SetAt(i, Null)
	}
}

// deleteAt takes constant time at both ends, so that a list serves as a queue.
func deleteAt[T any](items []T, i int) []T {
	if i == 0 {
		clear(items[:1])
		return items[1:]
	}
	return slices.Delete(items, i, i+1)
}

func reordered[T any](items []T, order []int) []T {
	moved := make([]T, len(items))
	for to, from := range order {
		moved[to] = items[from]
	}
	return moved
}

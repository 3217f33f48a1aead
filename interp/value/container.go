package value

import (
	"iter"
	"slices"
)

// Container is an array, tuple, set or object.
type Container interface {
	Value
	Len() int
	// Values yields the members in order. Changing the container meanwhile is
	// safe, but may skip or repeat members.
	Values() iter.Seq[Value]
	// Clear removes every member; a tuple's members become Null.
	Clear()
	// Watch calls f after each change to the container's own members.
	Watch(f func(Change)) (stop func())

	watchers() *watched
}

// List is a container with positions: an array, tuple or set.
type List interface {
	Container
	// At returns member i, which must exist.
	At(i int) Value
}

// Change describes one change to a container.
type Change struct {
	Event string // "inflated", "deflated" or "modified"
	Index int    // the position in a list
	Key   string // the key in an object
}

const (
	inflated = "inflated"
	deflated = "deflated"
	modified = "modified"
)

// A watch is a callback, or a set member whose identity depends on the container.
type watch struct {
	notify func(Change)
	member *member
}

type watched struct {
	watches *[]*watch // behind a pointer, to keep unwatched containers small
}

func (w *watched) watchers() *watched { return w }

func (w *watched) Watch(f func(Change)) (stop func()) {
	entry := &watch{notify: f}
	w.add(entry)
	return func() { w.remove(entry) }
}

func (w *watched) add(entry *watch) {
	if w.watches == nil {
		w.watches = new([]*watch)
	}
	*w.watches = append(*w.watches, entry)
}

func (w *watched) remove(entry *watch) {
	if w.watches == nil {
		return
	}
	// A copy, because changed may be ranging over the old list.
	rest := slices.DeleteFunc(slices.Clone(*w.watches), func(e *watch) bool { return e == entry })
	w.watches = &rest
	if len(rest) == 0 {
		w.watches = nil
	}
}

func (w *watched) changed(c Change) {
	if w.watches == nil {
		return
	}
	for _, entry := range *w.watches {
		if entry.member != nil {
			entry.member.touch()
		} else {
			entry.notify(c)
		}
	}
}

// changedRange reports count neighbouring positions.
func (w *watched) changedRange(event string, first, count int) {
	for i := first; w.watches != nil && i < first+count; i++ {
		w.changed(Change{Event: event, Index: i})
	}
}

func listValues(l List) iter.Seq[Value] {
	return func(yield func(Value) bool) {
		for i := 0; i < l.Len() && yield(l.At(i)); {
			i++
		}
	}
}

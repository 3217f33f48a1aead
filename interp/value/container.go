package value

import "iter"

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

// The events of a Change, as HVML names them: a member was added, removed or replaced.
const (
	inflated = "inflated"
	deflated = "deflated"
	modified = "modified"
)

// A watch is told of a container's changes. Either notify or member is set.
type watch struct {
	notify func(Change) // a function that was given to Watch
	member *member      // a member of a set, whose identity depends on the container
	absent func(string) // a function that was given to WatchAbsentDeletes
}

// A watchList is the watches of one container, oldest first.
type watchList struct {
	entries []*watch
	stopped int // how many of them have been stopped, and do nothing
}

// watched is the part of each container that knows who watches it.
type watched struct {
	watches *watchList // nil if there are none; behind a pointer, to keep such containers small
}

func (w *watched) watchers() *watched { return w }

func (w *watched) Watch(f func(Change)) (stop func()) { return w.start(&watch{notify: f}) }

// start adds a watch that is not a member's. To stop it takes constant time on average, because the
// thousands of rows of a view may all watch one object.
func (w *watched) start(entry *watch) (stop func()) {
	w.add(entry)
	return func() {
		if entry.isStopped() {
			return
		}
		*entry = watch{}
		w.watches.stopped++
		if 2*w.watches.stopped > len(w.watches.entries) {
			w.remove(entry)
		}
	}
}

func (entry *watch) isStopped() bool { return entry.notify == nil && entry.member == nil }

func (w *watched) add(entry *watch) {
	if w.watches == nil {
		w.watches = new(watchList)
	}
	w.watches.entries = append(w.watches.entries, entry)
}

// remove takes out a watch, and all that have been stopped.
func (w *watched) remove(entry *watch) {
	if w.watches == nil {
		return
	}
	var rest []*watch // a new slice, because changed may be ranging over the old one
	for _, other := range w.watches.entries {
		if other != entry && !other.isStopped() {
			rest = append(rest, other)
		}
	}
	*w.watches = watchList{entries: rest}
	if rest == nil {
		w.watches = nil
	}
}

// changed tells the watches of a change that has been made.
func (w *watched) changed(c Change) {
	if w.watches == nil {
		return
	}
	for _, entry := range w.watches.entries {
		if entry.member != nil {
			entry.member.markStale()
		} else if entry.notify != nil {
			entry.notify(c)
		}
	}
}

// changedRange reports a change at each of count positions, beginning with first.
func (w *watched) changedRange(event string, first, count int) {
	for i := first; w.watches != nil && i < first+count; i++ {
		w.changed(Change{Event: event, Index: i})
	}
}

// listValues reads the length afresh for each member, because the list may change meanwhile.
func listValues(l List) iter.Seq[Value] {
	return func(yield func(Value) bool) {
		for i := 0; i < l.Len(); i++ {
			if !yield(l.At(i)) {
				return
			}
		}
	}
}

package value

import (
	"iter"
	"slices"
)

// Set is a list without equal members, by the rules of section 2.1.6.4: strings,
// numbers and Booleans are equal if their texts are, and objects may be told apart
// by some of their keys alone. Look-ups are hashed.
type Set struct {
	watched
	keys     []string           // those that tell members apart; if there are none, the whole value does
	caseless bool               // strings that differ only in case are equal
	members  []*member          // in order
	index    map[string]*member // by identity; call reindex before using it
	stale    []*member          // those that have been changed in place since they were indexed
}

// NewSet returns an empty set. With keys, its members are objects that are
// equal if they agree on those keys.
func NewSet(keys []string, caseless bool) *Set {
	return &Set{keys: keys, caseless: caseless, index: map[string]*member{}}
}

func (*Set) Kind() Kind { return KindSet }

// Keys returns the keys that tell members apart. It must not be changed.
func (s *Set) Keys() []string { return s.keys }

// Caseless reports whether strings are compared without regard to case.
func (s *Set) Caseless() bool { return s.caseless }

// Len returns the number of members.
func (s *Set) Len() int { return len(s.members) }

// At returns member i.
func (s *Set) At(i int) Value { return s.members[i].value }

// Values yields the members in order.
func (s *Set) Values() iter.Seq[Value] { return listValues(s) }

// Find returns the member that equals v, or Undefined and false.
func (s *Set) Find(v Value) (Value, bool) {
	s.reindex()
	if m := s.index[s.identify(v)]; m != nil {
		return m.value, true
	}
	return Undefined, false
}

// Add appends v, or puts it in the place of the member that it equals.
func (s *Set) Add(v Value) {
	s.reindex()
	identity := s.identify(v)
	if m := s.index[identity]; m != nil {
		m.hold(v)
		if s.watches != nil { // finding the position is slow
			s.changed(Change{Event: modified, Index: slices.Index(s.members, m)})
		}
		return
	}
	m := &member{set: s, identity: identity}
	m.hold(v)
	s.index[identity] = m
	s.members = append(s.members, m)
	s.changed(Change{Event: inflated, Index: len(s.members) - 1})
}

// SetAt replaces member i, unless v equals another member.
func (s *Set) SetAt(i int, v Value) error {
	m := s.members[i]
	identity := s.identify(v)
	s.reindex()
	if other := s.index[identity]; other != nil && other != m {
		return duplicateMember()
	}
	s.unindex(m)
	m.identity = identity
	s.index[identity] = m
	m.hold(v)
	s.changed(Change{Event: modified, Index: i})
	return nil
}

// Delete removes the member that equals v and reports whether there was one.
func (s *Set) Delete(v Value) bool {
	s.reindex()
	m := s.index[s.identify(v)]
	if m != nil {
		s.DeleteAt(slices.Index(s.members, m))
	}
	return m != nil
}

// DeleteAt removes member i.
func (s *Set) DeleteAt(i int) {
	s.drop(s.members[i])
	s.members = deleteAt(s.members, i)
	s.changed(Change{Event: deflated, Index: i})
}

// DeleteFunc removes, in one pass, the members for which unwanted is true.
func (s *Set) DeleteFunc(unwanted func(Value) bool) {
	var kept []*member
	var gone []int
	for i, m := range s.members {
		if unwanted(m.value) {
			s.drop(m)
			gone = append(gone, i)
		} else {
			kept = append(kept, m)
		}
	}
	s.members = kept
	for _, i := range gone {
		s.changed(Change{Event: deflated, Index: i})
	}
}

// Clear removes every member.
func (s *Set) Clear() { s.DeleteFunc(func(Value) bool { return true }) }

// Reorder moves the member at order[i] to position i.
func (s *Set) Reorder(order []int) {
	if slices.IsSorted(order) {
		return // Nothing changes, so nobody is told: a view may sort what it shows.
	}
	s.members = reordered(s.members, order)
	s.changedRange(modified, 0, len(order))
}

func (s *Set) drop(m *member) {
	s.unindex(m)
	m.release()
	m.stale = false // so that reindex passes over it
}

// unindex takes m out of the index, unless an equal member is there in its place.
func (s *Set) unindex(m *member) {
	if s.index[m.identity] == m {
		delete(s.index, m.identity)
	}
}

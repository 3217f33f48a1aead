package value

import (
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Set is a list without equal members, by the rules of section 2.1.6.4: strings,
// numbers and Booleans are equal if their texts are, and objects may be told apart
// by some of their keys alone. Look-ups are hashed.
type Set struct {
	watched
	keys     []string
	caseless bool
	members  []*member
	index    map[string]*member
	stale    []*member // changed in place since they were indexed
}

type member struct {
	set      *Set
	value    Value
	identity string
	stale    bool
	watch    watch
	watching []*watched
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
		if s.watches != nil {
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
	m, identity := s.members[i], s.identify(v)
	s.reindex()
	if other := s.index[identity]; other != nil && other != m {
		return duplicateMember()
	}
	s.unindex(m)
	m.identity, s.index[identity] = identity, m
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
	s.members = reordered(s.members, order)
	s.changedRange(modified, 0, len(order))
}

func (s *Set) drop(m *member) {
	s.unindex(m)
	m.release()
	m.stale = false
}

func (s *Set) unindex(m *member) {
	if s.index[m.identity] == m {
		delete(s.index, m.identity)
	}
}

// reindex follows members that were changed in place. One that now equals
// another stays out of the index, and the result is false.
func (s *Set) reindex() (unique bool) {
	if len(s.stale) == 0 {
		return true
	}
	stale := slices.DeleteFunc(s.stale, func(m *member) bool { return !m.stale })
	s.stale, unique = nil, true
	for _, m := range stale {
		s.unindex(m)
	}
	for _, m := range stale {
		m.stale, m.identity = false, s.identify(m.value)
		m.hold(m.value)
		if other := s.index[m.identity]; other != nil && other != m {
			unique = false
		} else {
			s.index[m.identity] = m
		}
	}
	return unique
}

func (m *member) touch() {
	if !m.stale {
		m.stale = true
		m.set.stale = append(m.set.stale, m)
	}
}

// hold makes v the member's value and watches what its identity rests on.
func (m *member) hold(v Value) {
	m.release()
	m.value, m.watch.member = v, m
	if object, ok := v.(*Object); ok && len(m.set.keys) > 0 {
		m.follow(object)
		for _, key := range m.set.keys {
			field, _ := object.Get(key)
			m.followAll(field, &walk{})
		}
		return
	}
	m.followAll(v, &walk{})
}

func (m *member) follow(c Container) {
	c.watchers().add(&m.watch)
	m.watching = append(m.watching, c.watchers())
}

func (m *member) followAll(v Value, w *walk) {
	c, ok := v.(Container)
	if !ok || !w.enter(c) {
		return
	}
	if list := c.watchers().watches; list == nil || (*list)[len(*list)-1] != &m.watch {
		m.follow(c)
		for item := range c.Values() {
			m.followAll(item, w)
		}
	}
	w.leave()
}

func (m *member) release() {
	for _, w := range m.watching {
		w.remove(&m.watch)
	}
	m.watching = m.watching[:0]
}

// identify returns a text that equal members, and only they, share.
func (s *Set) identify(v Value) string {
	if object, ok := v.(*Object); ok && len(s.keys) > 0 {
		if len(s.keys) == 1 {
			v, _ = object.Get(s.keys[0])
		} else {
			fields := make([]Value, len(s.keys))
			for i, key := range s.keys {
				fields[i], _ = object.Get(key)
			}
			v = NewArray(fields...)
		}
	}
	if text, ok := AsString(v); ok {
		return s.foldCase(text)
	}
	return string(s.appendIdentity(nil, v, &walk{}))
}

func (s *Set) foldCase(text string) string {
	if s.caseless {
		return strings.ToLower(strings.ToUpper(text))
	}
	return text
}

// The parts of an identity are marked off with bytes that text never holds.
const (
	notTextMark = 0xFC
	objectMark  = 0xFD
	openMark    = 0xFE
	memberMark  = 0xFF
)

// appendIdentity differs from Stringify in ignoring the order of keys, and in keeping null, bytes
// and the like apart from the words that they print as.
func (s *Set) appendIdentity(dst []byte, v Value, w *walk) []byte {
	if text, ok := AsString(v); ok {
		return append(dst, s.foldCase(text)...)
	}
	c, ok := v.(Container)
	if !ok {
		if v.Kind() != KindBoolean && !isFiniteNumber(v) {
			dst = append(dst, notTextMark)
		}
		return appendText(dst, v, w)
	}
	if !w.enter(c) {
		return dst
	}
	defer w.leave()
	dst = strconv.AppendInt(append(dst, openMark), int64(c.Len()), 10)
	if object, ok := c.(*Object); ok {
		dst = append(dst, objectMark)
		for _, key := range slices.Sorted(slices.Values(object.Keys())) {
			field, _ := object.Get(key)
			dst = append(append(dst, openMark), s.foldCase(key)...)
			dst = s.appendIdentity(append(dst, memberMark), field, w)
		}
		return dst
	}
	for item := range c.Values() {
		dst = s.appendIdentity(append(dst, memberMark), item, w)
	}
	return dst
}

func isFiniteNumber(v Value) bool {
	if v.Kind() != KindNumber && v.Kind() != KindLongDouble {
		return v.Kind().IsNumeric()
	}
	f := Numerify(v)
	return !math.IsNaN(f) && !math.IsInf(f, 0)
}

func duplicateMember() error {
	return &Exception{Name: "DuplicateKey", Info: "the change would give a set two equal members"}
}

// Guard runs a change to c, and undoes it with a DuplicateKey exception if it
// leaves a set that holds c with two equal members.
func Guard(c Container, change func() error) error {
	var sets []*Set
	if list := c.watchers().watches; list != nil {
		for _, entry := range *list {
			if entry.member != nil {
				sets = append(sets, entry.member.set)
			}
		}
	}
	if len(sets) == 0 {
		return change()
	}
	before := Clone(c)
	err := change()
	for _, s := range sets {
		if !s.reindex() {
			refill(c, before)
			return duplicateMember()
		}
	}
	return err
}

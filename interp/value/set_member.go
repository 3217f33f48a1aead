package value

import "slices"

// A member is one value in a set.
//
// A value that is a container can be changed without the set being asked, and then its identity changes.
// So a member watches each container that its identity depends on. A change only marks it stale, and
// the set computes the new identity at its next look-up.
type member struct {
	set      *Set
	value    Value
	identity string     // its key in the set's index; see identify
	stale    bool       // the identity may be out of date, and the member is in the set's stale list
	watch    watch      // what it adds to each container that it watches
	watching []*watched // those containers
}

// reindex brings the identities of stale members up to date. One that now equals another member stays
// out of the index, and unique is then false.
func (s *Set) reindex() (unique bool) {
	if len(s.stale) == 0 {
		return true
	}
	stale := slices.DeleteFunc(s.stale, func(m *member) bool { return !m.stale })
	s.stale = nil
	// All the old identities go first, because one member may have taken on another's.
	for _, m := range stale {
		s.unindex(m)
	}
	unique = true
	for _, m := range stale {
		m.stale = false
		m.identity = s.identify(m.value)
		m.hold(m.value) // it may hold other containers now
		if other := s.index[m.identity]; other != nil && other != m {
			unique = false
		} else {
			s.index[m.identity] = m
		}
	}
	return unique
}

func (m *member) markStale() {
	if !m.stale {
		m.stale = true
		m.set.stale = append(m.set.stale, m)
	}
}

// hold makes v the member's value and watches the containers that its identity depends on.
func (m *member) hold(v Value) {
	m.release()
	m.value = v
	m.watch.member = m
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

// followAll watches v and all the containers in it.
func (m *member) followAll(v Value, w *walk) {
	c, ok := v.(Container)
	if !ok || !w.enter(c) {
		return
	}
	if !m.hasJustFollowed(c) {
		m.follow(c)
		for item := range c.Values() {
			m.followAll(item, w)
		}
	}
	w.leave()
}

// hasJustFollowed reports whether this call of hold has met c before. Nobody else adds a watch during
// that call, so the member's would be the last.
func (m *member) hasJustFollowed(c Container) bool {
	watches := c.watchers().watches
	return watches != nil && watches.entries[len(watches.entries)-1] == &m.watch
}

// release stops watching.
func (m *member) release() {
	for _, w := range m.watching {
		w.remove(&m.watch)
	}
	m.watching = m.watching[:0]
}

func duplicateMember() error {
	return &Exception{Name: "DuplicateKey", Info: "the change would give a set two equal members"}
}

// Guard runs a change to c, and undoes it with a DuplicateKey exception if it
// leaves a set that holds c with two equal members.
func Guard(c Container, change func() error) error {
	var sets []*Set
	if list := c.watchers().watches; list != nil {
		for _, entry := range list.entries {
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

// refill gives c the members of from, which is of the same kind.
func refill(c, from Container) {
	c.Clear()
	switch c := c.(type) {
	case *Object:
		for key, item := range from.(*Object).All() {
			c.Set(key, item)
		}
	case *Set:
		for item := range from.Values() {
			c.Add(item)
		}
	case *Array:
		c.Append(from.(*Array).items...)
	case *Tuple:
		for i, item := range from.(*Tuple).items {
			c.SetAt(i, item)
		}
	}
}

package value

import "slices"

type member struct {
	set      *Set
	value    Value
	identity string
	stale    bool
	watch    watch
	watching []*watched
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

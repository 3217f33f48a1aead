package interp

import (
	"cmp"
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/event"
	"github.com/hvml-live/hvml/interp/value"
)

// An observer is what an `observe` element leaves behind.
type observer struct {
	co         *coroutine
	elem       *element
	serial     int
	invocation *invocation
	iteration  *iteration
	pos        []*edom.Node
	pattern    *event.Pattern
	subject

	// The element's attributes and content, as they were evaluated.
	on, with, in, content value.Value

	filters []render.Filter
	stop    func()
	gone    bool
}

func (*observer) Kind() value.Kind { return value.KindNative }

// A subject is what is observed. Its keys index the coroutine's observers: a
// value, a variableKey, an element, an idKey or anySelector.
type subject struct {
	keys     []any
	selector *edom.Selector // matched when an event comes, so it covers later elements
}

type (
	variableKey string
	idKey       string
	anySelector struct{}
)

type observerCount struct {
	live, made int
	sweepAt    int // the number at which to look for observers of erased elements
	onChanges  int // those that observe changes to the document
}

func (co *coroutine) addObserver(o *observer) {
	count := &co.observing
	if co.observers == nil {
		co.observers = map[any][]*observer{}
	}
	for _, old := range slices.Clone(co.observers[o.indexKey()]) {
		if o.repeats(old) {
			old.cancel()
		}
	}
	count.live, count.made = count.live+1, count.made+1
	o.serial = count.made
	for _, key := range o.keys {
		co.observers[key] = append(co.observers[key], o)
	}
	if count.live > count.sweepAt {
		co.sweepObservers()
		count.sweepAt = 2*count.live + 64
	}
}

// repeats reports whether o takes the place of old: running an `observe` again,
// as after redrawing a list, does not double it, but each row may have its own.
func (o *observer) repeats(old *observer) bool {
	switch {
	case old.elem != o.elem || old.pattern.String() != o.pattern.String() || !old.equals(o.subject) || !slices.Equal(old.scope(), o.scope()):
		return false
	case o.in.Kind() == value.KindString && !value.Equal(o.in, old.in):
		return false
	case o.isElements(), len(old.pos) > 0 && !slices.ContainsFunc(old.pos, (*edom.Node).Attached):
		return true
	}
	return slices.Equal(old.pos, o.pos) && (o.content == nil || value.Equal(o.content, old.content))
}

func (s subject) isElements() bool {
	_, isNode := s.indexKey().(*edom.Node)
	return isNode || s.selector != nil
}

func (s subject) indexKey() any {
	if len(s.keys) == 0 {
		return nil
	}
	return s.keys[0]
}

func (s subject) equals(other subject) bool {
	return slices.Equal(s.keys, other.keys) && (s.selector == nil || other.selector != nil && s.selector.String() == other.selector.String())
}

// scope returns the position that a relative selector starts from.
func (o *observer) scope() []*edom.Node {
	if o.selector != nil && o.selector.IsRelative() {
		return o.pos
	}
	return nil
}

// sweepObservers drops those whose elements have all been erased.
func (co *coroutine) sweepObservers() {
	for _, o := range co.allObservers() {
		nodes := slices.Clone(o.scope())
		for _, key := range o.keys {
			if n, ok := key.(*edom.Node); ok {
				nodes = append(nodes, n)
			}
		}
		if len(nodes) > 0 && !slices.ContainsFunc(nodes, (*edom.Node).Attached) {
			o.cancel()
		}
	}
}

func (co *coroutine) allObservers() []*observer {
	var all []*observer
	for key, list := range co.observers {
		for _, o := range list {
			if o.keys[0] == key {
				all = append(all, o)
			}
		}
	}
	return inOrder(all)
}

func inOrder(observers []*observer) []*observer {
	slices.SortFunc(observers, func(a, b *observer) int { return cmp.Compare(a.serial, b.serial) })
	return observers
}

func (o *observer) cancel() {
	if o.gone {
		return
	}
	co := o.co
	o.gone = true
	co.observing.live--
	for _, key := range o.keys {
		co.observers[key] = slices.DeleteFunc(co.observers[key], func(other *observer) bool { return other == o })
		if len(co.observers[key]) == 0 {
			delete(co.observers, key)
		}
	}
	for _, filter := range o.filters {
		co.runner.listen(co.page, filter, -1)
	}
	if o.stop != nil {
		o.stop()
	}
	if co.fiber == nil {
		co.schedule() // it may have nothing left to wait for
	}
}

// observersOf appends those of the source with that key that want the event.
func (co *coroutine) observersOf(key any, name string, found []*observer) []*observer {
	for _, o := range co.observers[key] {
		if o.pattern.Matches(name) {
			found = append(found, o)
		}
	}
	return found
}

// observersAt returns the observers of an element that want the event, in buffer if they fit.
func (co *coroutine) observersAt(n *edom.Node, name string, buffer []*observer) []*observer {
	found := co.observersOf(n, name, buffer[:0])
	if id, ok := n.Attr("id"); ok {
		found = co.observersOf(idKey(id), name, found)
	}
	for _, o := range co.observers[anySelector{}] {
		if o.pattern.Matches(name) && o.selector.Matches(n, o.pos) {
			found = append(found, o)
		}
	}
	return inOrder(found)
}

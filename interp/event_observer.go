package interp

import (
	"cmp"
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/event"
	"github.com/hvml-live/hvml/interp/value"
)

// An observer is what an `observe` element leaves behind: what it listens to, and the context that its
// handler is to run in. Only its coroutine's runner may touch it, except that co and pattern never
// change and may be read anywhere.
type observer struct {
	co      *coroutine
	elem    *element       // the `observe`, whose children are the handler
	pattern *event.Pattern // its `for`
	serial  int            // the order in which observers were added, which is that of their handlers
	subject

	// Where the element stood when it ran.
	invocation *invocation
	iteration  *iteration
	owner      *block
	pos        []*edom.Node

	// The element's attributes and content, as they were evaluated then.
	on, with, in, content value.Value

	filters   []render.Filter    // the events that the browser has been asked for on its behalf
	collect   func(value.Change) // takes the changes of the container that it observes; otherwise nil
	stop      func()             // disconnects it from its source; nil if there is nothing to undo
	cancelled bool               // it gets no more events, not even those already queued
}

// An observer is a value so that `as` can name it. To rebind that variable cancels it.
func (*observer) Kind() value.Kind { return value.KindNative }

// A subject is what is observed. Its keys are those under which the coroutine files the observer:
//
//	against="x"     variableKey("x")
//	on="#save"      idKey("save"), with the selector
//	on="li.done"    anySelector{}, with the selector
//	in a component  its *use, with any selector
//	on=$elements    each *edom.Node of the collection
//	on=$other       the value itself
type subject struct {
	keys     []any
	selector *edom.Selector // is matched when an event comes, so it covers elements that are made later
}

type (
	variableKey string
	idKey       string
	anySelector struct{}
)

// observerCount has the totals of a coroutine's observers.
type observerCount struct {
	live      int // those that have not been cancelled
	added     int // all that there have ever been
	onChanges int // the live ones that observe changes to the document
	sweepAt   int // when live passes this, look for observers of erased elements
}

func (co *coroutine) addObserver(o *observer) {
	if co.observers == nil {
		co.observers = map[any][]*observer{}
	}
	for _, old := range o.likeOnes() {
		if o.replaces(old) {
			old.cancel()
		}
	}
	count := &co.observing
	count.live++
	count.added++
	o.serial = count.added
	for _, key := range o.keys {
		co.observers[key] = append(co.observers[key], o)
	}
	if count.live > count.sweepAt {
		co.sweepObservers()
		count.sweepAt = nextSweep(count.live)
	}
}

// likeOnes returns, in a new slice, observers among which are all that o could replace. Every row of a view may
// observe the same thing, so those of a block are looked for there.
func (o *observer) likeOnes() (found []*observer) {
	ofSubject := o.co.observers[o.firstKey()]
	if o.owner == nil || len(ofSubject) <= len(o.owner.held) {
		return slices.Clone(ofSubject)
	}
	for _, h := range o.owner.held {
		if other, ok := h.(*observer); ok {
			found = append(found, other)
		}
	}
	return found
}

// nextSweep returns the size at which to sweep again a collection that has this size after a sweep.
// Waiting until it has doubled makes the cost for each addition constant.
func nextSweep(size int) int { return 2*size + 64 }

// replaces reports whether o takes the place of old.
//
// A program often runs an `observe` again, as when it redraws a list, and that must not double the
// handler. But one `observe` in a loop may rightly give each row its own observer of a variable or a
// timer. Those differ in their position or their content.
func (o *observer) replaces(old *observer) bool {
	isSameObserve := old.elem == o.elem && old.owner == o.owner && old.pattern.String() == o.pattern.String()
	if !isSameObserve || !old.equals(o.subject) || !slices.Equal(old.selectorRoots(), o.selectorRoots()) {
		return false
	}
	if o.in.Kind() == value.KindString && !value.Equal(o.in, old.in) {
		return false
	}
	if name, ok := o.firstKey().(variableKey); ok && o.iteration.hasOtherVariable(old.iteration, string(name)) {
		return false
	}
	if o.isElements() || areAllErased(old.pos) {
		return true
	}
	return slices.Equal(old.pos, o.pos) && (o.content == nil || value.Equal(o.content, old.content))
}

// areAllErased reports whether there are nodes, and none of them is still in the document.
func areAllErased(nodes []*edom.Node) bool {
	return len(nodes) > 0 && !slices.ContainsFunc(nodes, (*edom.Node).Attached)
}

// isElements reports whether the subject is a selector or a collection.
func (s subject) isElements() bool {
	_, isNode := s.firstKey().(*edom.Node)
	return isNode || s.selector != nil
}

// firstKey returns nil if the subject is an empty collection.
func (s subject) firstKey() any {
	if len(s.keys) == 0 {
		return nil
	}
	return s.keys[0]
}

func (s subject) equals(other subject) bool {
	if !slices.Equal(s.keys, other.keys) {
		return false
	}
	if s.selector == nil {
		return true
	}
	return other.selector != nil && s.selector.String() == other.selector.String()
}

// selectorRoots returns the elements that a relative selector, such as "> li", starts from. It is nil
// for any other subject.
func (o *observer) selectorRoots() []*edom.Node {
	if o.selector != nil && o.selector.IsRelative() {
		return o.pos
	}
	return nil
}

// sweepObservers cancels the observers whose elements have all been erased.
func (co *coroutine) sweepObservers() {
	for _, o := range co.allObservers() {
		nodes := slices.Clone(o.selectorRoots())
		for _, key := range o.keys {
			if n, ok := key.(*edom.Node); ok {
				nodes = append(nodes, n)
			}
		}
		if areAllErased(nodes) {
			o.cancel()
		}
	}
}

// allObservers returns the live observers, oldest first, in a new slice.
func (co *coroutine) allObservers() []*observer {
	var all []*observer
	for key, list := range co.observers {
		for _, o := range list {
			if o.keys[0] == key { // so that one with several keys is listed once
				all = append(all, o)
			}
		}
	}
	return oldestFirst(all)
}

func oldestFirst(observers []*observer) []*observer {
	slices.SortFunc(observers, compareSerials)
	return observers
}

func compareSerials(a, b *observer) int { return cmp.Compare(a.serial, b.serial) }

// These two make an observer a holding.
func (o *observer) end()           { o.cancel() }
func (o *observer) hasEnded() bool { return o.cancelled }

// cancel removes the observer, and disconnects it from its source. It may be called again.
func (o *observer) cancel() {
	if o.cancelled {
		return
	}
	o.cancelled = true
	co := o.co
	co.observing.live--
	for _, key := range o.keys {
		if i, found := slices.BinarySearchFunc(co.observers[key], o, compareSerials); found {
			co.observers[key] = slices.Delete(co.observers[key], i, i+1)
		}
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
		co.schedule() // to end it, if it has nothing left to wait for
	}
}

// observersOf appends to found the observers that have that key and want the named event.
func (co *coroutine) observersOf(key any, name string, found []*observer) []*observer {
	for _, o := range co.observers[key] {
		if o.pattern.Matches(name) {
			found = append(found, o)
		}
	}
	return found
}

// observersAt returns the observers of an element that want the named event, oldest first. It uses
// buffer if they fit.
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
	if co.responsive != nil {
		found = co.withoutOtherRows(co.observersInComponents(n, name, found), n)
	}
	return oldestFirst(found)
}

package edom

import (
	"maps"
	"sync"
)

// A handleTable finds elements by their handles. The first paint numbers all elements from 1 up, so those go into a
// slice, which is smaller than a map. The garbage collector also marks them faster from there than along their links.
type handleTable struct {
	last  uint32           // the latest handle that was issued
	first []*Node          // by handle, with room for the elements that there were when the first was issued
	later map[uint32]*Node // those whose handles are beyond first
}

// set records the element that has a handle, or with nil that it has left the document.
func (t *handleTable) set(handle uint32, n *Node) {
	if handle == 0 {
		return // the node was never given one
	}
	switch {
	case int(handle) < len(t.first):
		t.first[handle] = n
	case n == nil:
		delete(t.later, handle)
	case t.later == nil:
		t.later = map[uint32]*Node{handle: n}
	default:
		t.later[handle] = n
	}
}

// Handle returns the number by which a renderer knows an element. The first call for an element issues its number,
// and so counts as a change to the document. No number is used twice.
func (d *Document) Handle(n *Node) uint32 {
	if n.handle == 0 {
		d.issueHandle(n)
	}
	return n.handle
}

func (d *Document) issueHandle(n *Node) {
	t := &d.handles
	if t.first == nil {
		count := 1
		for range d.top.Elements() {
			count++
		}
		t.first = make([]*Node, count)
	}
	t.last++
	n.handle = t.last
	if n.Attached() {
		t.set(n.handle, n)
	}
}

// ByHandle returns an element that is still in the document, or nil.
func (d *Document) ByHandle(handle uint32) *Node {
	if uint64(handle) < uint64(len(d.handles.first)) {
		return d.handles.first[handle]
	}
	return d.handles.later[handle]
}

// ShrinkIndexes gives back the room that the indexes keep for elements which have been removed.
func (d *Document) ShrinkIndexes() {
	d.handles.later = maps.Collect(maps.All(d.handles.later))
	d.ids.entries = maps.Collect(maps.All(d.ids.entries))
}

// An idIndex finds elements by their ids. Many pages never look one up, so new elements are only put on a list, and
// go into the map at the next lookup.
type idIndex struct {
	// mu is held during a lookup, which updates the index although its caller only reads the document. Changes to
	// the document need no lock, because nothing may read meanwhile.
	mu      sync.Mutex
	entries map[string]idEntry
	pending []*Node // elements with an id that are not in entries yet
}

// An idEntry is what is known about one id. HTML lets ids repeat, and then a lookup has to walk the document.
type idEntry struct {
	node  *Node // one of the elements, or nil if that one has been removed
	count int   // how many elements have the id
}

func (n *Node) id() (string, bool) {
	if i := n.find("id"); i >= 0 {
		return n.raw.Attr[i].Val, true
	}
	return "", false
}

func (x *idIndex) add(n *Node) {
	if n.has("id") {
		x.pending = append(x.pending, n)
	}
}

func (x *idIndex) remove(n *Node) {
	id, ok := n.id()
	if !ok {
		return
	}
	entry := x.current()[id]
	entry.count--
	if entry.count == 0 {
		delete(x.entries, id)
		return
	}
	if entry.node == n {
		entry.node = nil
	}
	x.entries[id] = entry
}

// current returns the entries, after adding the pending elements.
func (x *idIndex) current() map[string]idEntry {
	if x.pending != nil {
		x.addPending()
	}
	return x.entries
}

func (x *idIndex) addPending() {
	if x.entries == nil {
		x.entries = make(map[string]idEntry, len(x.pending))
	}
	for _, n := range x.pending {
		id, _ := n.id()
		x.entries[id] = idEntry{n, x.entries[id].count + 1}
	}
	x.pending = nil
}

// ByID appends the elements with that id to found.
func (d *Document) ByID(id string, found []*Node) []*Node {
	d.ids.mu.Lock()
	defer d.ids.mu.Unlock()
	entry := d.ids.current()[id]
	switch {
	case entry.count == 0:
		return found
	case entry.count == 1 && entry.node != nil:
		return append(found, entry.node)
	}
	// The id repeats, or the element that the index knew has gone.
	start := len(found)
	var own string // the element's copy of id; keeping the caller's would force that onto the heap
	for n := range d.top.Elements() {
		if other, ok := n.id(); ok && other == id {
			found = append(found, n)
			own = other
		}
	}
	d.ids.entries[own] = idEntry{found[start], len(found) - start}
	return found
}

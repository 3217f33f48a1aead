package edom

import (
	"golang.org/x/net/html"
)

// Document is a tree of nodes with an index of their ids.
type Document struct {
	// MaxNodes bounds the document's size, unless it is 0.
	MaxNodes int
	// MaxDepth bounds how deeply elements nest.
	MaxDepth int
	// TrustAll makes every string markup, for old programs.
	TrustAll bool
	// OnChange, if set, is called after each change.
	OnChange func(Change)

	top        Node
	nodes      int
	ids        map[string]idEntry
	handles    map[uint32]*Node
	lastHandle uint32
	moving     bool
}

// HTML lets ids repeat. Then, or once the first has gone, a query walks.
type idEntry struct {
	node  *Node
	count int
}

const defaultDepth = 256

// NewHTML returns a document with an empty head and body.
func NewHTML() *Document {
	d := newDocument(HTML)
	root := d.adopt(&d.top, NewName("html"))
	d.adopt(root, NewName("head"))
	d.adopt(root, NewName("body"))
	return d
}

// NewXML returns a document with an empty root.
func NewXML(root string) *Document {
	d := newDocument(XML)
	d.adopt(&d.top, NewName(root))
	return d
}

func newDocument(space Space) *Document {
	return &Document{MaxDepth: defaultDepth, top: Node{raw: html.Node{Type: html.DocumentNode}, space: space, flags: attached}}
}

func (d *Document) adopt(parent *Node, name Name) *Node {
	n := newElement(parent, name, nil)
	parent.raw.AppendChild(&n.raw)
	d.enter(n)
	return n
}

func newElement(parent *Node, name Name, attrs []Attribute) *Node {
	n := &Node{space: parent.spaceFor(name.lower), flags: sharedAttrs}
	n.raw.Type, n.raw.Data, n.raw.DataAtom, n.raw.Attr = html.ElementNode, name.lower, name.atom, attrs
	if n.space != HTML {
		n.raw.Namespace = name.written
	}
	return n
}

func newText(text string) *Node { return &Node{raw: html.Node{Type: html.TextNode, Data: text}} }

// IsXML reports whether the document is XML rather than HTML.
func (d *Document) IsXML() bool { return d.top.space == XML }

// Root returns the root element.
func (d *Document) Root() *Node { return d.top.First() }

// Section returns the root's "head" or "body", or else the root.
func (d *Document) Section(tag string) *Node {
	for n := d.Root().First(); n != nil; n = n.Next() {
		if n.Is(tag) {
			return n
		}
	}
	return d.Root()
}

// Size estimates the bytes that the document holds.
func (d *Document) Size() int { return d.Root().Size() }

// Size estimates the bytes that n and all below it hold.
func (n *Node) Size() int {
	const nodeSize, attrSize = 112, 48
	size := 0
	for root := n; n != nil; n = n.following(root) {
		size += nodeSize + len(n.raw.Data)
		for _, a := range n.raw.Attr {
			size += attrSize + len(a.Key) + len(a.Val)
		}
	}
	return size
}

// Handle returns the number by which a renderer knows an element. It is issued
// when first asked for, and never again.
func (d *Document) Handle(n *Node) uint32 {
	if n.handle == 0 {
		if d.handles == nil {
			d.handles = make(map[uint32]*Node, d.nodes/2)
		}
		d.lastHandle++
		if n.handle = d.lastHandle; n.Attached() {
			d.handles[n.handle] = n
		}
	}
	return n.handle
}

// ByHandle returns an element that is still in the document, or nil.
func (d *Document) ByHandle(handle uint32) *Node { return d.handles[handle] }

// enter registers a subtree that has been linked into the document.
func (d *Document) enter(root *Node) {
	for n := root; n != nil; n = n.following(root) {
		n.flags |= attached
		n.depth = wrap(n.raw.Parent).depth + 1
		d.nodes++
		d.indexID(n, +1)
		if n.handle != 0 { // it has been moved
			d.handles[n.handle] = n
		}
	}
}

func (d *Document) leave(root *Node) {
	for n := root; n != nil; n = n.following(root) {
		n.flags &^= attached
		d.nodes--
		d.indexID(n, -1)
		delete(d.handles, n.handle)
	}
}

func (d *Document) indexID(n *Node, change int) {
	i := n.find("id")
	if i < 0 {
		return
	}
	id := n.raw.Attr[i].Val
	entry := d.ids[id]
	if entry.count += change; entry.count == 0 {
		delete(d.ids, id)
		return
	}
	if change > 0 {
		entry.node = n
	} else if entry.node == n {
		entry.node = nil
	}
	if d.ids == nil {
		d.ids = map[string]idEntry{}
	}
	d.ids[id] = entry
}

// ByID appends the elements with that id to found.
func (d *Document) ByID(id string, found []*Node) []*Node {
	switch entry := d.ids[id]; {
	case entry.count == 0:
		return found
	case entry.count == 1 && entry.node != nil:
		return append(found, entry.node)
	}
	start := len(found)
	for n := range d.top.Descendants() {
		if i := n.find("id"); i >= 0 && n.raw.Attr[i].Val == id {
			found = append(found, n)
		}
	}
	d.ids[id] = idEntry{found[start], len(found) - start}
	return found
}

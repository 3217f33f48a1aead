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

	top      Node
	nodes    int
	ids      idIndex
	handles  handleTable
	moving   bool
	reported Node // the stand-in for a folded text while its change is reported, which saves allocating one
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

// enter registers a subtree that has been linked into the document.
func (d *Document) enter(root *Node) {
	for n := root; n != nil; n = n.following(root) {
		n.flags |= attached
		n.depth = wrap(n.raw.Parent).depth + 1
		d.nodes += n.weight()
		d.ids.add(n)
		d.handles.set(n.handle, n) // it has one if it has been moved
	}
}

func (d *Document) leave(root *Node) {
	for n := root; n != nil; n = n.following(root) {
		n.flags &^= attached
		d.nodes -= n.weight()
		d.ids.remove(n)
		d.handles.set(n.handle, nil)
	}
}

package edom

import (
	"golang.org/x/net/html"
)

// Document is a tree of nodes, with indexes of their ids and handles. The package comment says who may touch it.
type Document struct {
	// MaxNodes bounds the document's size, unless it is 0.
	MaxNodes int
	// MaxDepth bounds how deeply elements nest.
	MaxDepth int
	// TrustAll makes every string markup, as --trust-markup asks.
	TrustAll bool
	// OnChange, if set, is called after each change, on the goroutine that made it.
	OnChange func(Change)
	// OnLeave is called for a node that was given to [Document.Watch], when it is taken out of the tree. It may be
	// about to be put back elsewhere.
	OnLeave func(*Node)
	// IsComponent, if set, is asked about each tag with a hyphen in markup that is inserted.
	IsComponent func(tag string) bool
	// Uses has the elements for which it said yes, until the caller takes them and fills them.
	Uses []Use

	top     Node // the parent of the root element, which is no element itself
	nodes   int  // how many are attached, folded texts included
	ids     idIndex
	handles handleTable
	moving  bool // Move is under way, so an insertion is reported as Moved
	// splitEnds has, for each pinned text that has been cut into pieces, the node after the last piece.
	splitEnds map[*Node]*Node
	// reported is the stand-in for a folded text while its change is reported, which saves allocating one.
	reported Node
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
	return &Document{
		MaxDepth: defaultDepth,
		top:      Node{raw: html.Node{Type: html.DocumentNode}, space: space, flags: attached},
	}
}

// adopt appends an empty element of a new document's skeleton, to which no limit applies.
func (d *Document) adopt(parent *Node, name Name) *Node {
	n := newElement(parent, name, nil)
	parent.raw.AppendChild(&n.raw)
	d.enter(n)
	return n
}

// newElement returns an element in the namespace that it would have in parent. It does not link it.
func newElement(parent *Node, name Name, attrs []Attribute) *Node {
	n := &Node{space: parent.spaceFor(name.lower), flags: sharedAttrs}
	n.raw.Type = html.ElementNode
	n.raw.Data = name.lower
	n.raw.DataAtom = name.atom
	n.raw.Attr = attrs
	if n.space != HTML {
		n.raw.Namespace = name.written
	}
	return n
}

func newText(text string) *Node { return &Node{raw: html.Node{Type: html.TextNode, Data: text}} }

// DetachedText returns a text that is in no document, for [Document.CopyIn].
func DetachedText(text string) *Node { return newText(text) }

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

// enter counts and indexes a subtree that has been linked into the document.
func (d *Document) enter(root *Node) {
	for n := root; n != nil; n = n.following(root) {
		n.flags |= attached
		n.depth = wrap(n.raw.Parent).depth + 1
		d.nodes += n.weight()
		d.ids.add(n)
		d.handles.set(n.handle, n) // it has one if it has been moved
	}
}

// detach takes a subtree out of the tree, the count and the indexes. It reports no change.
func (d *Document) detach(root *Node) {
	for n := root; n != nil; n = n.following(root) {
		n.flags &^= attached
		d.nodes -= n.weight()
		d.ids.remove(n)
		d.handles.set(n.handle, nil)
		if n.isPinned() && !d.moving {
			delete(d.splitEnds, n)
		}
		if n.flags&watched != 0 {
			d.OnLeave(n)
		}
	}
	root.raw.Parent.RemoveChild(&root.raw)
}

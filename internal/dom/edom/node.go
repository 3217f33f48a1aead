package edom

import (
	"iter"
	"slices"
	"strings"
	"unsafe"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

// Space is an element's namespace.
type Space uint8

// The namespaces. XML stands for all of an XML document.
const (
	HTML Space = iota
	SVG
	MathML
	XML
)

// Node is an element or a text.
//
// It is built on html.Node because cascadia, which matches simple selectors, takes no other type. Cascadia compares
// names in lower case only, so raw holds them that way. Where case matters, as in SVG's "viewBox", the name as
// written is in the Namespace field of the node or attribute, which cascadia does not read.
type Node struct {
	// raw has the links, the attributes, and in Data an element's tag or a text's text. It must come first; see wrap.
	raw html.Node
	// foldedText is the element's only child, if the folded flag is set. See fold.go.
	foldedText string
	// handle is the number by which a renderer knows the element, or 0 until [Document.Handle] issues it.
	handle uint32
	// depth is 1 for the root element, 2 for its children, and so on.
	depth uint16
	space Space
	flags uint8
}

// The bits of Node.flags.
const (
	attached    = 1 << iota // the node is in its document
	sharedAttrs             // others hold the same slice of attributes, so it must be copied before a change
	folded                  // the element's only child is its foldedText
	standIn                 // the node is a copy of its parent's foldedText, and is not linked into the tree
	pinned                  // somebody keeps this text up to date; see place.go
	watched                 // Document.OnLeave is called for it
)

func (n *Node) isPinned() bool { return n.flags&pinned != 0 }

// wrap returns the Node whose raw field n points to. The cast is sound because raw is a Node's first field, and every
// html.Node in a document is part of a Node. The alternative is a map from one to the other for each page.
func wrap(n *html.Node) *Node { return (*Node)(unsafe.Pointer(n)) }

// Parent returns the parent element, or nil.
func (n *Node) Parent() *Node {
	if p := n.raw.Parent; p != nil && p.Type == html.ElementNode {
		return wrap(p)
	}
	return nil
}

// First returns the first child, or nil. For a folded text that is a stand-in; see fold.go.
func (n *Node) First() *Node {
	if n.isFolded() {
		text := n.makeStandIn()
		return &text
	}
	return n.firstLinked()
}

// Next returns the next sibling, or nil.
func (n *Node) Next() *Node { return wrap(n.raw.NextSibling) }

// Previous returns the previous sibling, or nil.
func (n *Node) Previous() *Node { return wrap(n.raw.PrevSibling) }

// IsText reports whether n is a text rather than an element.
func (n *Node) IsText() bool { return n.raw.Type == html.TextNode }

// Attached reports whether n is still in its document.
func (n *Node) Attached() bool { return n.flags&attached != 0 }

// Holds reports whether other is n, or is below it. Other may be nil.
func (n *Node) Holds(other *Node) bool {
	for other != nil && other != n {
		other = other.Parent()
	}
	return other != nil
}

// Depth is 1 for the root element, 2 for its children, and so on.
func (n *Node) Depth() int { return int(n.depth) }

// Space returns an element's namespace.
func (n *Node) Space() Space { return n.space }

// Tag returns an element's name.
func (n *Node) Tag() string {
	if n.raw.Namespace != "" {
		return n.raw.Namespace
	}
	return n.raw.Data
}

// Is reports whether n is the HTML element with that tag.
func (n *Node) Is(tag string) bool { return n.raw.Data == tag && n.space == HTML && !n.IsText() }

// Snapshot returns a copy of the element's tag and attributes, which later changes do not reach. The copy has no
// parent and no children.
func (n *Node) Snapshot() Node {
	attrs := n.raw.Attr
	if n.flags&sharedAttrs == 0 {
		attrs = slices.Clone(attrs) // n would change its own in place
	}
	return Node{
		raw:   html.Node{Type: n.raw.Type, Data: n.raw.Data, Namespace: n.raw.Namespace, Attr: attrs},
		space: n.space,
		flags: sharedAttrs,
	}
}

// Text returns the text of n and all below it.
func (n *Node) Text() string {
	if n.IsText() {
		return n.raw.Data
	}
	if only, ok := n.OnlyText(); ok {
		return only
	}
	var text strings.Builder
	for below := n.following(n); below != nil; below = below.following(n) {
		if below.IsText() {
			text.WriteString(below.raw.Data)
		} else {
			text.WriteString(below.foldedText)
		}
	}
	return text.String()
}

// Descendants yields the nodes below n in document order. It allocates a stand-in for each folded text, so a walk
// that needs no texts is better off with [Node.Elements].
func (n *Node) Descendants() iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		for at := n; at != nil; at = at.following(n) {
			if at != n && !yield(at) {
				return
			}
			if at.isFolded() && !yield(at.First()) {
				return
			}
		}
	}
}

// Elements yields the elements below n in document order.
func (n *Node) Elements() iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		for below := n.following(n); below != nil; below = below.following(n) {
			if !below.IsText() && !yield(below) {
				return
			}
		}
	}
}

// following returns the node after n in document order, within root. It passes
// over folded texts.
func (n *Node) following(root *Node) *Node {
	if n.raw.FirstChild != nil {
		return wrap(n.raw.FirstChild)
	}
	for ; n != root; n = wrap(n.raw.Parent) {
		if n.raw.NextSibling != nil {
			return n.Next()
		}
	}
	return nil
}

// preceding returns the node before n in document order, or nil. It passes over folded texts.
func (n *Node) preceding() *Node {
	previous := n.Previous()
	if previous == nil {
		return n.Parent()
	}
	for previous.raw.LastChild != nil {
		previous = wrap(previous.raw.LastChild)
	}
	return previous
}

// spaceFor returns the namespace that a child of n with that tag has, by the rules of an HTML parser.
func (n *Node) spaceFor(tag string) Space {
	switch {
	case n.space == XML:
		return XML
	case tag == "svg":
		return SVG
	case tag == "math":
		return MathML
	case n.space == HTML, n.embedsHTML():
		return HTML
	}
	return n.space
}

// embedsHTML reports whether n is one of the elements of SVG or MathML whose children are HTML again.
func (n *Node) embedsHTML() bool {
	switch n.raw.Data {
	case "foreignobject", "desc", "title":
		return n.space == SVG
	case "mi", "mo", "mn", "ms", "mtext":
		return n.space == MathML
	}
	return false
}

// holdsOnlyText reports whether a browser reads n's content as text.
func (n *Node) holdsOnlyText() bool {
	return n.holdsCode() || n.is(atom.Textarea) || n.is(atom.Title)
}

func (n *Node) holdsCode() bool { return n.is(atom.Script) || n.is(atom.Style) }

// is is [Node.Is] for a tag that has an atom, which is quicker.
func (n *Node) is(tag atom.Atom) bool { return n.raw.DataAtom == tag && n.space == HTML }

// Name is a tag in the forms that a node needs. A program makes it once, and uses it for each element.
type Name struct {
	lower   string
	written string    // the tag as it was written, or "" if that is lower
	atom    atom.Atom // 0 for a tag that HTML does not know
}

// NewName prepares a tag.
func NewName(tag string) Name {
	name := Name{lower: strings.ToLower(tag)}
	name.atom = atom.Lookup([]byte(name.lower))
	if name.atom != 0 {
		name.lower = name.atom.String() // outside the heap, so the collector has less to follow
	}
	if name.lower != tag {
		name.written = tag
	}
	return name
}

// IsCustom reports whether the tag has a hyphen, as those of components and custom elements do.
func (name Name) IsCustom() bool { return name.atom == 0 && strings.Contains(name.lower, "-") }

// Lower returns the tag in lower case.
func (name Name) Lower() string { return name.lower }

// ownText returns the text of n's children, without that of the elements among them.
func (n *Node) ownText() string {
	if only, ok := n.OnlyText(); ok {
		return only
	}
	var text strings.Builder
	for child := n.First(); child != nil; child = child.Next() {
		if child.IsText() {
			text.WriteString(child.Text())
		}
	}
	return text.String()
}

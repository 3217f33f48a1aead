package edom

import "golang.org/x/net/html"

// Most texts are all of their element's content, as in <li>Milk</li>. Such a text is "folded": the element keeps it
// in its foldedText field, and it has no node of its own. That halves the nodes of a usual page, and saves a third of
// what an idle page of 100 rows holds.
//
// Code that only reads need not know. Where a walk comes to a folded text it gets a stand-in, which is a new text
// node that points to the element while the element does not point back. So reading never writes. A stand-in keeps
// the text that it was made with, and two of them are different pointers, so compare nodes with [Node.Same].
//
// A change that needs the text to be a real node, such as giving it a sibling, unfolds it first.

// OnlyText returns the text that is n's only child, if it has such a child. Unlike [Node.First], it never allocates.
func (n *Node) OnlyText() (string, bool) {
	if n.isFolded() {
		return n.foldedText, true
	}
	if only := n.firstLinked(); only != nil && only.IsText() && only.Next() == nil {
		return only.raw.Data, true
	}
	return "", false
}

// Same reports whether n and other are one node, or stand for one text.
func (n *Node) Same(other *Node) bool {
	if !n.isStandIn() && !other.isStandIn() {
		return n == other
	}
	return n.IsText() && other.IsText() && n.raw.Parent == other.raw.Parent && n.raw.Data == other.raw.Data
}

// Real returns n, unless n is a stand-in: then it unfolds the text, and returns its node. That changes the document,
// and must come before any other change to the text's element. Only real nodes can be moved, split or changed.
func (n *Node) Real() *Node {
	if !n.isStandIn() {
		return n
	}
	parent := n.Parent()
	parent.unfold()
	return parent.firstLinked()
}

// isFolded reports whether n's only child is its foldedText.
func (n *Node) isFolded() bool { return n.flags&folded != 0 }

func (n *Node) isStandIn() bool { return n.flags&standIn != 0 }

// firstLinked returns the first child that has a node of its own, or nil.
func (n *Node) firstLinked() *Node { return wrap(n.raw.FirstChild) }

// makeStandIn returns a stand-in for n's folded text.
func (n *Node) makeStandIn() Node {
	return Node{
		raw:   html.Node{Type: html.TextNode, Data: n.foldedText, Parent: &n.raw},
		depth: n.depth + 1,
		flags: standIn | n.flags&attached,
	}
}

// fold makes text the only child of n, which has no linked children.
func (n *Node) fold(text string) {
	n.foldedText = text
	n.flags |= folded
}

// unfold gives n's folded text, if it has one, a node of its own.
func (n *Node) unfold() {
	if !n.isFolded() {
		return
	}
	text := newText(n.foldedText)
	text.depth = n.depth + 1
	text.flags = n.flags & attached
	n.raw.AppendChild(&text.raw)
	n.foldedText = ""
	n.flags &^= folded
}

// weight is how many nodes n counts as towards the limits, which are the same whether or not a text is folded.
func (n *Node) weight() int {
	if n.isFolded() {
		return 2
	}
	return 1
}

// foldInto writes text at a place by target without making a node, and reports whether it could.
func (d *Document) foldInto(target *Node, place Op, text string) bool {
	if target.IsText() || target.firstLinked() != nil {
		return false
	}
	replacesText := target.isFolded() && place == Replace
	fillsEmpty := !target.isFolded() && (place == Append || place == Replace) && target.Attached() && !d.isFull()
	if !replacesText && !fillsEmpty {
		return false
	}
	if fillsEmpty {
		d.nodes++
	}
	target.fold(text)
	if d.OnChange != nil && target.Attached() {
		d.reported = target.makeStandIn()
		d.OnChange(Change{Op: place, Target: target, Parent: target, First: &d.reported, Count: 1})
		d.reported.raw.Parent = nil // so that it does not keep a removed element alive
	}
	return true
}

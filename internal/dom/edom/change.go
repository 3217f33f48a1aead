package edom

import (
	"slices"

	"golang.org/x/net/html/atom"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// Op is a kind of change. Append, Prepend, Before, After and Replace also name the place to insert at, relative to a
// target element.
type Op uint8

// The changes to a target element.
const (
	Append     Op = iota // the nodes are its new last children
	Prepend              // the nodes are its new first children
	Before               // the nodes precede it
	After                // the nodes follow it
	Replace              // the nodes are all its children
	Remove               // it has left the document
	SetAttr              // its attribute Name is Value
	RemoveAttr           // it has no attribute Name
	SetData              // First, a text child, has new text
	Reorder              // it stands before its sibling Next, or if that is nil, last
)

// Change is one change to a document. A listener must not keep its text nodes, which may be stand-ins that the next
// change reuses.
type Change struct {
	Op          Op
	Target      *Node
	Parent      *Node // the element whose children changed, if any did
	First       *Node // the first of the nodes, which are siblings in a row
	Next        *Node // for Reorder
	Count       int   // how many nodes there are
	Name, Value string
	Moved       bool // the nodes were elsewhere in the document, with the same handles
}

func (d *Document) report(c Change) {
	if d.OnChange != nil {
		d.OnChange(c)
	}
}

// AppendElement adds an empty element. It does not copy attrs until one of them changes.
func (d *Document) AppendElement(parent *Node, name Name, attrs []Attribute) (*Node, error) {
	n := newElement(parent, name, attrs)
	// Most elements of a page come this way, so the usual case skips the checks of insert.
	hasRoom := int(parent.depth) < d.MaxDepth && !d.isFull()
	isUsual := hasRoom && parent.Attached() && !parent.is(atom.Table) && !parent.isFolded()
	if !isUsual {
		return n, d.insert(parent, Append, []*Node{n})
	}
	parent.raw.AppendChild(&n.raw)
	d.enter(n)
	d.report(Change{Op: Append, Target: parent, Parent: parent, First: n, Count: 1})
	return n, nil
}

// Insert puts v at a place by target: as nodes if it is markup, else as text.
func (d *Document) Insert(target *Node, place Op, v value.Value) error {
	parent, err := parentFor(target, place)
	if err != nil {
		return err
	}
	s := d.Markup(parent, v)
	if s == nil {
		return d.InsertText(target, place, v)
	}
	fragment, err := Parse(s, parent)
	if err != nil {
		return err
	}
	var buffer [4]*Node
	nodes, err := d.instantiate(fragment, parent, buffer[:0])
	if err != nil {
		return err
	}
	if err := d.insert(target, place, nodes); err != nil {
		return err
	}
	if !parent.Attached() {
		return nil
	}
	return d.TellWatchers(v)
}

// AppendFragment adds the nodes that a fragment stands for.
func (d *Document) AppendFragment(parent *Node, fragment Fragment) error {
	nodes, err := d.instantiate(fragment, parent, nil)
	if err != nil {
		return err
	}
	return d.insert(parent, Append, nodes)
}

// InsertText puts v at a place by target, as text.
func (d *Document) InsertText(target *Node, place Op, v value.Value) error {
	parent, err := parentFor(target, place)
	if err != nil {
		return err
	}
	return d.WriteText(target, place, d.TextFor(parent, v))
}

// WriteText is InsertText for text that needs no encoding.
func (d *Document) WriteText(target *Node, place Op, text string) error {
	if text == "" {
		return d.insert(target, place, nil)
	}
	if d.foldInto(target, place, text) {
		return nil
	}
	only := target.firstLinked() // foldInto has dealt with a folded text
	if _, hasOnlyText := target.OnlyText(); hasOnlyText && place == Replace && !only.isPinned() {
		only.raw.Data = text
		if target.Attached() {
			d.report(Change{Op: Replace, Target: target, Parent: target, First: only, Count: 1})
		}
		return nil
	}
	return d.insert(target, place, []*Node{newText(text)})
}

// TextFor returns v as the text of an element, encoded if that holds code.
func (d *Document) TextFor(parent *Node, v value.Value) string {
	if d.HoldsCode(parent) {
		return markup.Content(parent.raw.Data, markup.Of(v))
	}
	return value.Stringify(v)
}

// HoldsCode reports whether a value must be encoded to be an element's text.
func (d *Document) HoldsCode(n *Node) bool {
	return !d.TrustAll && n.space != XML && (n.raw.Data == "script" || n.raw.Data == "style")
}

// CopyIn puts copies of nodes, from any document, at a place by target.
func (d *Document) CopyIn(target *Node, place Op, nodes []*Node) error {
	parent, err := parentFor(target, place)
	if err != nil {
		return err
	}
	copies := make([]*Node, len(nodes))
	for i, n := range nodes {
		copies[i] = n.copyFor(parent)
	}
	return d.insert(target, place, copies)
}

// copyFor returns a deep copy of n that suits parent's namespace. It does not link it.
func (n *Node) copyFor(parent *Node) *Node {
	if n.IsText() {
		// Text must not turn into code by being moved.
		if from := n.Parent(); parent.holdsCode() && (from == nil || !from.Is(parent.raw.Data)) {
			return newText(markup.Content(parent.raw.Data, markup.Of(value.String(n.raw.Data))))
		}
		return newText(n.raw.Data)
	}
	c := newElement(parent, NewName(n.Tag()), slices.Clone(n.raw.Attr))
	if text, ok := n.OnlyText(); ok && text != "" && !c.holdsCode() {
		c.fold(text)
		return c
	}
	for child := n.First(); child != nil; child = child.Next() {
		c.raw.AppendChild(&child.copyFor(c).raw)
	}
	return c
}

// parentFor returns the element whose children change when something is put at a place by target.
func parentFor(target *Node, place Op) (*Node, error) {
	switch {
	case target.IsText():
		return nil, exc.NotAllowed.New("a text node cannot be changed; change its element")
	case place != Before && place != After:
		return target, nil
	case target.Parent() == nil:
		return nil, exc.NotAllowed.New("<%s> has no parent to insert into", target.Tag())
	}
	return target.Parent(), nil
}

// insert links nodes at a place by target, which parentFor has accepted, and reports the change. It does nothing in
// an element that has left the document. If the nodes would pass a limit none goes in, but Replace has by then
// removed the old children, so that much is still reported.
func (d *Document) insert(target *Node, place Op, nodes []*Node) error {
	parent, _ := parentFor(target, place)
	if !parent.Attached() {
		return nil
	}
	parent.unfold() // a folded text needs its node, to have neighbours
	if parent.is(atom.Table) && slices.ContainsFunc(nodes, isRow) {
		target, place, nodes = intoRowGroup(target, place, nodes)
		parent, _ = parentFor(target, place)
		parent.unfold()
	}
	if place == Replace {
		for child := target.First(); child != nil; child = target.First() {
			d.detach(child)
		}
	} else if len(nodes) == 0 {
		return nil
	}
	err := d.checkRoom(parent, nodes)
	if err != nil {
		nodes = nil
	}
	var before *Node
	switch place {
	case Prepend:
		before = target.First()
	case Before:
		before = target
	case After:
		before = target.Next()
	}
	for _, n := range nodes {
		if before == nil {
			parent.raw.AppendChild(&n.raw)
		} else {
			parent.raw.InsertBefore(&n.raw, &before.raw)
		}
		d.enter(n)
	}
	change := Change{Op: place, Target: target, Parent: parent, Count: len(nodes), Moved: d.moving}
	if len(nodes) > 0 {
		change.First = nodes[0]
	}
	d.report(change)
	return err
}

func isRow(n *Node) bool { return n.Is("tr") }

// intoRowGroup redirects rows that are put straight into a table to the tbody that a browser would imply, and makes
// one if none is at that place. It returns new arguments for insert.
func intoRowGroup(target *Node, place Op, nodes []*Node) (*Node, Op, []*Node) {
	if last := wrap(target.raw.LastChild); place == Append && last != nil && last.Is("tbody") {
		return last, place, nodes
	}
	for child := target.First(); place == Prepend && child != nil; child = child.Next() {
		if child.Is("tbody") {
			return child, place, nodes
		}
	}
	body := newElement(target, NewName("tbody"), nil)
	for _, n := range nodes {
		body.raw.AppendChild(&n.raw)
	}
	return target, place, []*Node{body}
}

// Remove takes an element out of the document.
func (d *Document) Remove(n *Node) error {
	if !n.Attached() {
		return nil
	}
	parent := n.Parent()
	if parent == nil || n.IsText() {
		return exc.NotAllowed.New("the root element and text nodes cannot be erased")
	}
	d.detach(n)
	d.report(Change{Op: Remove, Target: n, Parent: parent})
	return nil
}

// SetData changes the text of a real text node; see [Node.Real]. If it is a pinned one that has been cut into pieces,
// those go.
func (d *Document) SetData(n *Node, text string) {
	if !n.Attached() {
		return
	}
	d.removePieces(n)
	if n.raw.Data != text {
		n.raw.Data = text
		d.reportText(n)
	}
}

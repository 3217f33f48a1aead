package edom

import "github.com/hvml-live/hvml/internal/lang/exc"

// This file is for those who keep nodes up to date, such as a view. They hold on to the nodes that they made, and
// must be able to put one after any other, whether that is an element or a text.
//
// Their texts are pinned: such a node is never joined to its neighbours, or used again for another text. An empty
// one shows nothing and is never sent to a browser, so it can mark a place.

// AppendText adds a pinned text, which needs no encoding.
func (d *Document) AppendText(parent *Node, text string) (*Node, error) {
	parent.unfold()
	return d.TextAfter(parent, wrap(parent.raw.LastChild), text)
}

// TextAfter adds a pinned text after a child of parent, or with nil before all of them.
func (d *Document) TextAfter(parent, previous *Node, text string) (*Node, error) {
	n := newText(text)
	n.flags |= pinned
	return n, d.addAfter(parent, previous, n)
}

// ElementAfter adds an empty element after a child of parent, or with nil before all of them.
func (d *Document) ElementAfter(parent, previous *Node, name Name, attrs []Attribute) (*Node, error) {
	n := newElement(parent, name, attrs)
	return n, d.addAfter(parent, previous, n)
}

// addAfter does nothing in an element that has left the document.
func (d *Document) addAfter(parent, previous, n *Node) error {
	if !parent.Attached() {
		return nil
	}
	if previous != nil && previous.Parent() != parent {
		return exc.EDOMFailure.New("the content of <%s> was changed while it was being built", parent.Tag())
	}
	if err := d.checkRoom(parent, []*Node{n}); err != nil {
		return err
	}
	parent.unfold()
	d.linkAfter(parent, previous, n)
	d.enter(n)
	d.reportAdded(n)
	return nil
}

func (d *Document) linkAfter(parent, previous, n *Node) {
	if end := d.splitEnds[previous]; end != nil && end.Parent() == parent {
		previous = end
	}
	next := parent.firstLinked()
	if previous != nil {
		next = previous.Next()
	}
	if next == nil {
		parent.raw.AppendChild(&n.raw)
	} else {
		parent.raw.InsertBefore(&n.raw, &next.raw)
	}
}

// reportAdded tells of a new node. A renderer knows only elements, and may have joined the texts between them, so
// the node is reported as standing just before the next element. If texts are in the way, they are then restated.
func (d *Document) reportAdded(n *Node) {
	if n.IsText() && n.raw.Data == "" {
		return
	}
	if previous := n.elementJustBefore(); previous != nil && n.Next() != nil && n.Next().IsText() {
		d.report(Change{Op: After, Target: previous, Parent: n.Parent(), First: n, Count: 1})
		return
	}
	next, textBetween := n.nextElement()
	if n.IsText() && textBetween != nil {
		d.reportText(n)
		return
	}
	change := Change{Op: Before, Target: next, Parent: n.Parent(), First: n, Count: 1}
	if next == nil {
		change.Op = Append
		change.Target = n.Parent()
	}
	d.report(change)
	d.restateTextsBeside(n, textBetween)
}

// elementJustBefore returns the sibling element before n if only a few empty texts are between them, or else nil.
// When a list of empty rows is filled, that saves each from passing over the markers of all the rest.
func (n *Node) elementJustBefore() *Node {
	const mostSteps = 8
	previous := n.Previous()
	for steps := 0; previous != nil && previous.IsText(); steps++ {
		if previous.raw.Data != "" || steps == mostSteps {
			return nil
		}
		previous = previous.Previous()
	}
	return previous
}

// nextElement returns the first element among the siblings after n, and the first text before that which is not
// empty. Either may be nil.
func (n *Node) nextElement() (element, text *Node) {
	for element = n.Next(); element != nil && element.IsText(); element = element.Next() {
		if text == nil && element.raw.Data != "" {
			text = element
		}
	}
	return element, text
}

// restateTextsBeside corrects a renderer that has put n behind textAfter. It does nothing if that is nil.
func (d *Document) restateTextsBeside(n, textAfter *Node) {
	if textAfter == nil {
		return
	}
	textBefore := n.Previous()
	if textBefore == nil || !textBefore.IsText() {
		// A change needs a node to say which text it is about, so an empty one is lent.
		textBefore = newText("")
		n.raw.Parent.InsertBefore(&textBefore.raw, &n.raw)
		defer n.raw.Parent.RemoveChild(&textBefore.raw)
	}
	d.reportText(textBefore)
	d.reportText(textAfter)
}

func (d *Document) reportText(n *Node) {
	d.report(Change{Op: SetData, Target: n.Parent(), Parent: n.Parent(), First: n, Count: 1})
}

// MoveAfter puts a node behind one of its siblings, or with nil before all of them. A browser moves its own element,
// which so keeps its state.
func (d *Document) MoveAfter(n, previous *Node) {
	parent := n.Parent()
	if n.Previous() == previous || !n.Attached() {
		return
	}
	if n.IsText() {
		text := n.raw.Data
		d.SetData(n, "")
		parent.raw.RemoveChild(&n.raw)
		d.linkAfter(parent, previous, n)
		d.SetData(n, text)
		return
	}
	parent.raw.RemoveChild(&n.raw)
	d.linkAfter(parent, previous, n)
	next, textBetween := n.nextElement()
	d.report(Change{Op: Reorder, Target: n, Parent: parent, Next: next})
	d.restateTextsBeside(n, textBetween)
}

// Discard removes an element or a text that is not the root, unless it has left the document already.
func (d *Document) Discard(n *Node) {
	switch {
	case !n.Attached():
	case n.IsText():
		d.SetData(n, "") // no change says that a text has gone, but to a renderer an empty one is the same
		d.detach(n)
	default:
		_ = d.Remove(n) // it fails only for the root
	}
}

// RowGroup returns the tbody at the end of a table, and adds one if there is none.
func (d *Document) RowGroup(table *Node) (*Node, error) {
	if last := wrap(table.raw.LastChild); last != nil && last.Is("tbody") {
		return last, nil
	}
	return d.AppendElement(table, NewName("tbody"), nil)
}

// Watch has [Document.OnLeave] called when n leaves the document.
func (d *Document) Watch(n *Node) { n.flags |= watched }

// markSplit is called before a pinned text is cut into pieces, as HFL does to highlight a word. It adds a node to
// mark where the pieces end, so that the text can still be replaced as a whole.
func (d *Document) markSplit(n *Node) error {
	if !n.isPinned() || d.splitEnds[n] != nil {
		return nil
	}
	end, err := d.TextAfter(n.Parent(), n, "")
	if err != nil {
		return err
	}
	if d.splitEnds == nil {
		d.splitEnds = map[*Node]*Node{}
	}
	d.splitEnds[n] = end
	return nil
}

// removePieces removes what the pinned text n has been cut into, if anything. Since then, either end may have been
// moved into an element, which stays.
func (d *Document) removePieces(n *Node) {
	end := d.splitEnds[n]
	if end == nil {
		return
	}
	delete(d.splitEnds, n)
	var pieces []*Node
	for at := n.following(&d.top); at != end; at = at.following(&d.top) {
		if at == nil {
			return // the end has been removed, so it is not known which nodes are pieces
		}
		if !at.Holds(end) {
			pieces = append(pieces, at)
		}
	}
	for _, piece := range pieces {
		d.Discard(piece)
	}
	d.Discard(end)
}

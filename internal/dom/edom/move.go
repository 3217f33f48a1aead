package edom

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
)

// InsertElement puts an empty element at a place by target.
func (d *Document) InsertElement(target *Node, place Op, name Name, attrs []Attribute) (*Node, error) {
	parent, err := d.holderFor(target, place)
	if err != nil {
		return nil, err
	}
	n := newElement(parent, name, attrs)
	return n, d.insert(target, place, []*Node{n})
}

// InsertCopy puts a copy of an element, from any document, at a place by target.
func (d *Document) InsertCopy(target *Node, place Op, original *Node) (*Node, error) {
	parent, err := d.holderFor(target, place)
	if err != nil {
		return nil, err
	}
	n := original.copyFor(parent)
	return n, d.insert(target, place, []*Node{n})
}

// holderFor is parentFor for nodes that are moved or copied as they are. It refuses a script or style, where their
// text would become code, and an element that can have no content.
func (d *Document) holderFor(target *Node, place Op) (*Node, error) {
	parent, err := parentFor(target, place)
	if err != nil {
		return nil, err
	}
	tag := strings.ToLower(parent.Tag())
	if !d.TrustAll && !d.IsXML() && (tag == "script" || tag == "style") {
		return nil, exc.NotAllowed.New("nothing can be moved into a <%s>, where text would become code", tag)
	}
	if parent.Space() == HTML && syntax.IsVoid(tag) {
		return nil, exc.NotAllowed.New("a <%s> cannot have content", tag)
	}
	return parent, nil
}

// Move takes siblings in a row to a place by target, which must not be among or below them. They must be real nodes
// (see [Node.Real]). They stay the same nodes, though a browser builds them again.
func (d *Document) Move(nodes []*Node, target *Node, place Op) error {
	if len(nodes) == 0 || !target.Attached() {
		return nil
	}
	parent, err := d.holderFor(target, place)
	if err != nil {
		return err
	}
	if err := d.checkMove(nodes, parent); err != nil {
		return err
	}
	d.moving = true
	defer func() { d.moving = false }()
	from := nodes[0].Parent()
	for i, n := range nodes {
		endsRunOfTexts := i+1 == len(nodes) || !nodes[i+1].IsText()
		if !n.IsText() {
			d.report(Change{Op: Remove, Target: n, Parent: from})
		} else if endsRunOfTexts {
			// No change says that a text has gone, so it is reported as emptied. A renderer reads the whole run.
			text := n.raw.Data
			n.raw.Data = ""
			d.report(Change{Op: SetData, Target: from, Parent: from, First: n, Count: 1})
			n.raw.Data = text
		}
		d.detach(n)
	}
	return d.insert(target, place, nodes)
}

// checkMove checks the limits before a move, which must not fail halfway and leave the nodes nowhere.
func (d *Document) checkMove(nodes []*Node, parent *Node) error {
	deeper := int(parent.depth) - int(nodes[0].Parent().depth)
	count := d.nodes
	if parent.Is("table") && slices.ContainsFunc(nodes, isRow) { // the rows may need a new tbody
		deeper++
		count++
	}
	for _, root := range nodes {
		for n := root; n != nil; n = n.following(root) {
			if !n.IsText() && int(n.depth)+deeper > d.MaxDepth {
				return d.tooDeep()
			}
		}
	}
	return d.checkCount(count)
}

// Stretch is the bytes of a text from Start up to End.
type Stretch struct{ Start, End int }

// WrapText puts each of the stretches of a real text node into a new element, and returns those elements. The
// stretches are in order and do not overlap. The node keeps the text before the first, or goes if there is none
// and it is not pinned.
func (d *Document) WrapText(n *Node, stretches []Stretch, name Name, attrs []Attribute) ([]*Node, error) {
	parent := n.Parent()
	text := n.raw.Data
	var wrappers, nodes []*Node
	for i, s := range stretches {
		wrapper := newElement(parent, name, attrs)
		wrapper.raw.AppendChild(&newText(text[s.Start:s.End]).raw)
		wrappers = append(wrappers, wrapper)
		nodes = append(nodes, wrapper)
		end := len(text)
		if i+1 < len(stretches) {
			end = stretches[i+1].Start
		}
		if s.End < end {
			nodes = append(nodes, newText(text[s.End:end]))
		}
	}
	if err := d.checkRoom(parent, nodes); err != nil {
		return nil, err
	}
	if err := d.markSplit(n); err != nil {
		return nil, err
	}
	// A renderer can insert only beside an element, so the texts up to the next one are taken out and sent again.
	d.moving = true
	for next := n.Next(); next != nil && next.IsText(); next = n.Next() {
		d.detach(next)
		nodes = append(nodes, next)
	}
	d.moving = false
	target, place := n.Next(), Before
	if target == nil {
		target, place = parent, Append
	}
	n.raw.Data = text[:stretches[0].Start]
	d.reportText(n)
	if stretches[0].Start == 0 && !n.isPinned() {
		d.detach(n)
	}
	return wrappers, d.insert(target, place, nodes)
}

// JoinTexts makes one node of each run of texts in an element. A pinned text takes in only its own pieces. A browser
// sees no difference, so nothing is reported.
func (d *Document) JoinTexts(parent *Node) {
	for n := parent.firstLinked(); n != nil && parent.Attached(); n = n.Next() {
		if !n.IsText() || n.isPinned() && d.splitEnds[n] == nil {
			continue
		}
		texts := []string{n.raw.Data}
		for next := n.Next(); next != nil && next.IsText() && !next.isPinned(); next = n.Next() {
			texts = append(texts, next.raw.Data)
			d.detach(next)
		}
		n.raw.Data = strings.Join(texts, "")
	}
}

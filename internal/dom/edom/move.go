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

// holderFor is parentFor for nodes whose text has not been encoded as code.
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

// Move takes neighbouring nodes to a place by target, which must not be among
// or below them. They stay the same nodes, though a browser builds them again.
func (d *Document) Move(nodes []*Node, target *Node, place Op) error {
	if len(nodes) == 0 || !target.Attached() {
		return nil
	}
	parent, err := d.holderFor(target, place)
	if err != nil {
		return err
	}
	// The move must not fail halfway, when the nodes are nowhere.
	from := nodes[0].Parent()
	deeper, count := int(parent.depth)-int(from.depth), d.nodes
	if parent.Is("table") && slices.ContainsFunc(nodes, isRow) {
		deeper, count = deeper+1, count+1
	}
	for _, root := range nodes {
		for n := root; n != nil; n = n.following(root) {
			if !n.IsText() && int(n.depth)+deeper > d.MaxDepth {
				return d.tooDeep()
			}
		}
	}
	if err := d.checkCount(count); err != nil {
		return err
	}
	for i, n := range nodes {
		text := n.raw.Data
		if !n.IsText() {
			d.report(Change{Op: Remove, Target: n, Parent: from})
		} else if i+1 == len(nodes) || !nodes[i+1].IsText() {
			n.raw.Data = ""
			d.report(Change{Op: SetData, Target: from, Parent: from, First: n, Count: 1})
			n.raw.Data = text
		}
		d.leave(n)
		from.raw.RemoveChild(&n.raw)
	}
	d.moving = true
	defer func() { d.moving = false }()
	return d.insert(target, place, nodes)
}

// Stretch is the bytes of a text from Start up to End.
type Stretch struct{ Start, End int }

// WrapText puts stretches of a text node, which are in order and apart, each
// into a new element. The node keeps the text before the first.
func (d *Document) WrapText(n *Node, stretches []Stretch, name Name, attrs []Attribute) ([]*Node, error) {
	parent, text := n.Parent(), n.raw.Data
	var wrappers, nodes []*Node
	for i, s := range stretches {
		wrapper := newElement(parent, name, attrs)
		wrapper.raw.AppendChild(&newText(text[s.Start:s.End]).raw)
		wrappers, nodes = append(wrappers, wrapper), append(nodes, wrapper)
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
	// A browser knows only elements, so the texts that follow are sent again.
	for next := n.Next(); next != nil && next.IsText(); next = n.Next() {
		d.leave(next)
		parent.raw.RemoveChild(&next.raw)
		nodes = append(nodes, next)
	}
	target, place := n.Next(), Before
	if target == nil {
		target, place = parent, Append
	}
	d.SetData(n, text[:stretches[0].Start])
	if stretches[0].Start == 0 {
		d.leave(n)
		parent.raw.RemoveChild(&n.raw)
	}
	return wrappers, d.insert(target, place, nodes)
}

// JoinTexts makes one node of each run of texts in an element. A browser sees
// no difference, so nothing is reported.
func (d *Document) JoinTexts(parent *Node) {
	for n := parent.firstLinked(); n != nil && parent.Attached(); n = n.Next() {
		if !n.IsText() {
			continue
		}
		texts := []string{n.raw.Data}
		for next := n.Next(); next != nil && next.IsText(); next = n.Next() {
			texts = append(texts, next.raw.Data)
			d.leave(next)
			parent.raw.RemoveChild(&next.raw)
		}
		n.raw.Data = strings.Join(texts, "")
	}
}

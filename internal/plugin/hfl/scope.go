package hfl

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
)

// wrapperMark is the attribute of a span that holds matched text, and of the
// script that holds a block's place in a file. Selectors see through both.
const wrapperMark = "data-hfl"

// A scope is some cells, which are elements, or the nodes on one side of them.
// Most have one cell; text that crosses the edge of an element has several.
type scope struct {
	doc   *edom.Document
	cells []*edom.Node
	side  side
}

type side uint8

const (
	inside side = iota
	before
	after
)

func cell(d *edom.Document, n *edom.Node) scope { return scope{doc: d, cells: []*edom.Node{n}} }
func pageOf(d *edom.Document) scope             { return cell(d, d.Section("body")) }

func (s scope) first() *edom.Node { return s.cells[0] }
func (s scope) last() *edom.Node  { return s.cells[len(s.cells)-1] }

// exists reports whether all the cells are still in the document.
func (s scope) exists() bool {
	return len(s.cells) > 0 && !slices.ContainsFunc(s.cells, func(n *edom.Node) bool { return !n.Attached() })
}

// contents returns the nodes that are searched within s.
func (s scope) contents() (nodes []*edom.Node) {
	if s.side == inside {
		for _, n := range s.cells {
			nodes = append(nodes, children(n)...)
		}
		return nodes
	}
	from, neighbour := s.last(), (*edom.Node).Next
	if s.side == before {
		from, neighbour = s.first(), (*edom.Node).Previous
	}
	for holder := holderOf(from); from != holder; from = from.Parent() {
		for n := neighbour(from); n != nil; n = neighbour(n) {
			nodes = append(nodes, n)
		}
	}
	if s.side == before {
		slices.Reverse(nodes)
	}
	return nodes
}

// place returns where an insertion point is.
func (s scope) place(point string) (*edom.Node, edom.Op) {
	atStart := point == "before" || point == "insert"
	switch {
	case s.side == after && atStart, s.side == inside && point == "after":
		return s.last(), edom.After
	case s.side == before && !atStart, s.side == inside && point == "before":
		return s.first(), edom.Before
	case s.side == after:
		return holderOf(s.last()), edom.Append
	case s.side == before:
		return holderOf(s.first()), edom.Prepend
	case atStart:
		return s.first(), edom.Prepend
	}
	return s.last(), edom.Append
}

// appendCells appends the elements that stand for scopes. The text beside a
// cell gets wrappers.
func (r *run) appendCells(cells []*edom.Node, scopes ...scope) (_ []*edom.Node, err error) {
	for _, s := range scopes {
		switch {
		case !s.exists():
		case s.side == inside:
			cells = append(cells, s.cells...)
		default:
			cells, err = r.appendElements(cells, s.doc, s.contents())
			if err != nil {
				return nil, err
			}
		}
	}
	return cells, nil
}

// appendElements appends nodes, with each text that shows in a wrapper.
func (r *run) appendElements(cells []*edom.Node, d *edom.Document, nodes []*edom.Node) ([]*edom.Node, error) {
	for _, n := range nodes {
		if err := r.env.Charge(matchSize); err != nil {
			return nil, err
		}
		if !n.IsText() && !isPlaceholder(n) {
			cells = append(cells, n)
		} else if n.IsText() && isReadable(n.Parent()) && (!isBlank(n) || isInline(n.Previous()) && isInline(n.Next())) {
			whole := []piece{{node: n, Stretch: edom.Stretch{End: len(n.Text())}}}
			if err := r.wrapPieces(d, whole, "text"); err != nil {
				return nil, err
			}
			if whole[0].wrapper != nil {
				cells = append(cells, whole[0].wrapper)
			}
		}
	}
	return cells, r.env.Step()
}

func children(parent *edom.Node) (nodes []*edom.Node) {
	for n := parent.First(); n != nil; n = n.Next() {
		nodes = append(nodes, n)
	}
	return nodes
}

// childrenToMove is children for a caller that will move them, which takes real nodes.
func childrenToMove(parent *edom.Node) []*edom.Node {
	nodes := children(parent)
	for i, n := range nodes {
		nodes[i] = n.Real()
	}
	return nodes
}

// holderOf returns the nearest element above n that is not a wrapper, or nil.
func holderOf(n *edom.Node) *edom.Node {
	for n = n.Parent(); n != nil && isWrapper(n); {
		n = n.Parent()
	}
	return n
}

func wrapperName(n *edom.Node) string {
	name, _ := n.Attr(wrapperMark)
	return name
}

func isWrapper(n *edom.Node) bool {
	return n.Tag() == "span" && wrapperName(n) != "" && n.Parent() != nil
}
func isPlaceholder(n *edom.Node) bool { return n.Tag() == "script" && wrapperName(n) != "" }
func isBlank(n *edom.Node) bool       { return n.IsText() && strings.TrimSpace(n.Text()) == "" }

// isBare reports whether n is a wrapper that has been given no attributes.
func isBare(n *edom.Node) bool {
	for name := range n.Attrs() {
		if name != wrapperMark {
			return false
		}
	}
	return isWrapper(n)
}

func setOf(nodes []*edom.Node) map[*edom.Node]bool {
	set := make(map[*edom.Node]bool, len(nodes))
	for _, n := range nodes {
		set[n] = true
	}
	return set
}

// distinct drops each node that has come before.
func distinct(nodes []*edom.Node) []*edom.Node {
	unseen := setOf(nodes)
	return slices.DeleteFunc(nodes, func(n *edom.Node) bool {
		defer delete(unseen, n)
		return !unseen[n]
	})
}

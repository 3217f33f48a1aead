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

// A side says what a scope is in relation to its cells.
type side uint8

const (
	inside side = iota // the cells themselves
	before             // all that precedes them in their parent
	after              // all that follows them in their parent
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
	from := s.last()
	neighbour := (*edom.Node).Next
	if s.side == before {
		from = s.first()
		neighbour = (*edom.Node).Previous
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

// place returns where new cells go for an insertion point: "before" or "after" the scope, or "insert" and "append",
// which are its start and its end.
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
		if !s.exists() {
			continue
		}
		if s.side == inside {
			cells = append(cells, s.cells...)
			continue
		}
		cells, err = r.appendElements(cells, s.doc, s.contents())
		if err != nil {
			return nil, err
		}
	}
	return cells, nil
}

// appendElements appends the elements among nodes, and a wrapper for each text among them that shows on the page.
func (r *run) appendElements(cells []*edom.Node, d *edom.Document, nodes []*edom.Node) ([]*edom.Node, error) {
	for _, n := range nodes {
		if err := r.env.Charge(matchSize); err != nil {
			return nil, err
		}
		if !n.IsText() && !isPlaceholder(n) {
			cells = append(cells, n)
		} else if isShownText(n) {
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

// isShownText reports whether n is a text that shows on the page. White space does so only between inline content.
func isShownText(n *edom.Node) bool {
	if !n.IsText() || !isReadable(n.Parent()) {
		return false
	}
	return !isBlank(n) || isInline(n.Previous()) && isInline(n.Next())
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

// wrapperName returns what a wrapper was made for, such as "word", or a placeholder's number. It is "" for others.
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
	seen := make(map[*edom.Node]bool, len(nodes))
	return slices.DeleteFunc(nodes, func(n *edom.Node) bool {
		isRepeat := seen[n]
		seen[n] = true
		return isRepeat
	})
}

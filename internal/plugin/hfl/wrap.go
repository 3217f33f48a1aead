package hfl

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
)

// A piece is the part of a match that lies in one text node.
type piece struct {
	node *edom.Node
	edom.Stretch
	wrapper *edom.Node // the span that holds just this piece, once wrapPieces has run
}

// ends returns the first and the last piece of a match, or its only one.
func (m match) ends() []piece {
	in := func(node int) piece {
		start := m.in.start(node)
		inNode := edom.Stretch{Start: max(m.Start, start) - start, End: min(m.End, m.in.ends[node]) - start}
		return piece{node: m.in.nodes[node], Stretch: inNode}
	}
	first, _ := slices.BinarySearch(m.in.ends, m.Start+1)
	last, _ := slices.BinarySearch(m.in.ends, m.End)
	if first == last {
		return []piece{in(first)}
	}
	return []piece{in(first), in(last)}
}

// wrap returns a scope for each of the matches, which are in the order of the document. It wraps the first and last
// piece of a match, so that both its ends are elements, and then each run of siblings from the one to the other. In
// "a <b>big red</b> bus", the match "red bus" so gets two cells: one round "red" inside the b, and one round " bus".
func (r *run) wrap(d *edom.Document, matches []match, name string) ([]scope, error) {
	var pieces []piece
	counts := make([]int, len(matches))
	for i, m := range matches {
		ends := m.ends()
		pieces = append(pieces, ends...)
		counts[i] = len(ends)
	}
	if err := r.wrapPieces(d, pieces, name); err != nil {
		return nil, err
	}
	scopes := make([]scope, len(matches))
	for i, count := range counts {
		scopes[i].doc = d
		for _, nodes := range cover(pieces[0].wrapper, pieces[count-1].wrapper) {
			wrapper, err := r.wrapNodes(d, nodes, name)
			if err != nil {
				return nil, err
			}
			scopes[i].cells = append(scopes[i].cells, wrapper)
		}
		pieces = pieces[count:]
	}
	return scopes, nil
}

func wrapperAttrs(name string) []edom.Attribute {
	return []edom.Attribute{edom.NewAttribute(wrapperMark, name)}
}

// fillsWrapper reports whether first to last are all the children of a wrapper of that name.
func fillsWrapper(first, last *edom.Node, name string) bool {
	return first.Previous() == nil && last.Next() == nil && wrapperName(first.Parent()) == name
}

// wrapPieces sets the wrapper of each piece. Those of one node are made in one
// change, so that its text is sent once.
func (r *run) wrapPieces(d *edom.Document, pieces []piece, name string) error {
	for len(pieces) > 0 {
		n := pieces[0].node
		var stretches []edom.Stretch
		for i := 0; i < len(pieces) && pieces[i].node == n; i++ {
			stretches = append(stretches, pieces[i].Stretch)
		}
		wrappers := []*edom.Node{n.Parent()}
		isWrapped := stretches[0] == edom.Stretch{End: len(n.Text())} && fillsWrapper(n, n, name)
		if !isWrapped {
			const nodesEach = 3 // the span, its text, and the text after it
			err := r.env.Charge(len(stretches) * nodesEach * nodeSize)
			if err != nil {
				return err
			}
			wrappers, err = d.WrapText(n.Real(), stretches, edom.NewName("span"), wrapperAttrs(name))
			if err != nil {
				return err
			}
			r.noteWrappers(d, wrappers...)
		}
		for i, wrapper := range wrappers {
			pieces[i].wrapper = wrapper
		}
		pieces = pieces[len(wrappers):]
	}
	return nil
}

func (r *run) noteWrappers(d *edom.Document, wrappers ...*edom.Node) {
	for _, n := range wrappers {
		r.wrappers = append(r.wrappers, cell(d, n))
	}
}

// cover returns the fewest runs of siblings that reach from first to last.
func cover(first, last *edom.Node) (runs [][]*edom.Node) {
	if first == last {
		return [][]*edom.Node{{first}}
	}
	// Drop the ancestors that they share, so that both paths start among the same siblings.
	left, right := pathTo(first), pathTo(last)
	for left[0] == right[0] {
		left, right = left[1:], right[1:]
	}
	// An end that is at the edge of its parent takes the parent with it.
	for len(left) > 1 && left[len(left)-1].Previous() == nil {
		left = left[:len(left)-1]
	}
	for len(right) > 1 && right[len(right)-1].Next() == nil {
		right = right[:len(right)-1]
	}
	add := func(from, until *edom.Node) {
		var nodes []*edom.Node
		for ; from != until; from = from.Next() {
			nodes = append(nodes, from)
		}
		if nodes != nil {
			runs = append(runs, nodes)
		}
	}
	// Climb out along the left path, and then go down along the right one.
	from := left[len(left)-1]
	for i := len(left) - 1; i > 0; i-- {
		add(from, nil)
		from = left[i-1].Next()
	}
	for _, partly := range right[:len(right)-1] {
		add(from, partly)
		from = partly.First()
	}
	add(from, right[len(right)-1].Next())
	return runs
}

// pathTo returns the elements from the root down to n.
func pathTo(n *edom.Node) (path []*edom.Node) {
	for ; n != nil; n = n.Parent() {
		path = append(path, n)
	}
	slices.Reverse(path)
	return path
}

// wrapNodes returns a wrapper that holds just these siblings, and makes one unless there is one. If the first of them
// is a text, what comes before it must not be, because nothing can be inserted relative to a text.
func (r *run) wrapNodes(d *edom.Document, nodes []*edom.Node, name string) (*edom.Node, error) {
	first, last := nodes[0], nodes[len(nodes)-1]
	switch {
	case first == last && wrapperName(first) == name:
		return first, nil
	case fillsWrapper(first, last, name):
		return first.Parent(), nil
	}
	target, place := first, edom.Before
	if first.IsText() && first.Previous() != nil {
		target, place = first.Previous(), edom.After
	} else if first.IsText() {
		target, place = first.Parent(), edom.Prepend
	}
	wrapper, err := r.newElement(d, target, place, "span", wrapperAttrs(name))
	if err != nil {
		return nil, err
	}
	return wrapper, d.Move(nodes, wrapper, edom.Append)
}

func (r *run) newElement(
	d *edom.Document, target *edom.Node, place edom.Op, tag string, attrs []edom.Attribute,
) (*edom.Node, error) {
	if err := r.env.Charge(nodeSize); err != nil {
		return nil, err
	}
	n, err := d.InsertElement(target, place, edom.NewName(tag), attrs)
	if err != nil {
		return nil, err
	}
	if isWrapper(n) {
		r.noteWrappers(d, n)
	}
	return n, r.env.Step()
}

// unwrap puts an element's children in its place.
func (r *run) unwrap(d *edom.Document, n *edom.Node) error {
	if err := d.Move(childrenToMove(n), n, edom.Before); err != nil {
		return err
	}
	r.split[n.Parent()] = d
	if err := d.Remove(n); err != nil {
		return err
	}
	return r.env.Step()
}

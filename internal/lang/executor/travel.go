package executor

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A route is a way through a tree: "SIBLINGS", "DEPTH", "BREADTH" or "LEAVES".
type route string

func (p *parser) route() route { return route(p.expect("SIBLINGS", "DEPTH", "BREADTH", "LEAVES")) }

// pick is the TRAVEL executor. It starts below the data, and its BREADTH stays
// on the first level.
func (r route) pick(s *scope, on value.Value) ([]value.Value, error) {
	if r == "SIBLINGS" {
		return s.siblings(on)
	}
	roots, err := s.roots(on)
	if err != nil {
		return nil, err
	}
	t := tour{scope: s, leavesOnly: r == "LEAVES", children: containerMembers}
	if hasChildren(roots) {
		t.children = listedChildren
	}
	if _, isList := on.(value.List); !isList { // a list's members are its first level
		var below []value.Value
		for _, root := range roots {
			below = append(below, t.children(root)...)
		}
		roots = below
	}
	if r == "BREADTH" {
		return roots, s.env.Charge(len(roots) * slotSize)
	}
	if err := t.visit(roots, 0); err != nil {
		return nil, err
	}
	items := make([]value.Value, len(t.rows))
	for i, row := range t.rows {
		items[i] = row.item
	}
	return items, nil
}

// rows is what a query reads: the roots themselves without a route, and
// otherwise the trees that they head.
func (r route) rows(s *scope, on value.Value) ([]row, error) {
	find := s.roots
	if r == "SIBLINGS" {
		find = s.siblings
	}
	roots, err := find(on)
	if err != nil {
		return nil, err
	}
	t := tour{scope: s, leavesOnly: r == "LEAVES", children: nestedObjects}
	if r == "" || r == "SIBLINGS" {
		t.children = func(value.Value) []value.Value { return nil }
	} else if hasChildren(roots) {
		t.children = listedChildren
	}
	if err := t.visit(roots, 0); err != nil {
		return nil, err
	}
	if r == "BREADTH" {
		slices.SortStableFunc(t.rows, func(a, b row) int { return cmp.Compare(a.depth, b.depth) })
	}
	return t.rows, nil
}

// roots returns a list's members, a collection's nodes, or one object.
func (s *scope) roots(on value.Value) ([]value.Value, error) {
	if on.Kind() == value.KindObject {
		return []value.Value{on}, nil
	}
	return s.members(on)
}

// siblings returns the other children of each node's parent. Data knows no
// parent: a list's members are siblings of each other, and an object has none.
func (s *scope) siblings(on value.Value) (items []value.Value, err error) {
	roots, err := s.roots(on)
	if _, isList := on.(value.List); isList || err != nil {
		return roots, err
	}
	for _, root := range roots {
		if _, isNode := root.(Node); !isNode {
			continue
		}
		for _, sibling := range listedChildren(field(root, "parent")) {
			if err := s.env.Step(); err != nil {
				return nil, err
			}
			if same(sibling, root) {
				continue
			}
			items, err = grow(s, items, sibling, slotSize)
			if err != nil {
				return nil, err
			}
		}
	}
	return items, nil
}

// A tour lists the nodes of trees, depth first.
type tour struct {
	*scope
	children   func(value.Value) []value.Value
	leavesOnly bool
	rows       []row
	counts     []int // how many nodes have been met at each depth, which gives a row its index
}

func (t *tour) visit(nodes []value.Value, depth int) (err error) {
	if depth == len(t.counts) {
		t.counts = append(t.counts, 0)
	}
	for _, node := range nodes {
		if depth > value.MaxDepth && node.Kind().IsContainer() {
			return exc.MaxRecursionDepth.New("the data holds itself, or nests deeper than %d", value.MaxDepth)
		}
		if err := t.env.Step(); err != nil {
			return err
		}
		children := t.children(node)
		if !t.leavesOnly || len(children) == 0 {
			t.rows, err = grow(t.scope, t.rows, row{node, depth, t.counts[depth]}, 3*slotSize)
			if err != nil {
				return err
			}
		}
		t.counts[depth]++
		if err := t.visit(children, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// hasChildren reports whether the trees list their nodes under "children", as
// documents do. In other data, nesting itself is the tree.
func hasChildren(roots []value.Value) bool {
	return slices.ContainsFunc(roots, func(root value.Value) bool {
		_, isNode := root.(Node)
		_, listed := field(root, "children").(value.List)
		return isNode || listed
	})
}

// listedChildren leaves out the white space between a document's elements.
func listedChildren(node value.Value) []value.Value {
	children, ok := field(node, "children").(value.List)
	if !ok {
		return nil
	}
	return slices.DeleteFunc(slices.Collect(children.Values()), func(child value.Value) bool {
		_, isNode := child.(Node)
		return isNode && isText(child) && strings.TrimSpace(value.Stringify(field(child, "content"))) == ""
	})
}

func containerMembers(node value.Value) []value.Value {
	if c, ok := node.(value.Container); ok {
		return slices.Collect(c.Values())
	}
	return nil
}

// nestedObjects returns the objects that node holds, directly or in a list:
// only they have fields to select.
func nestedObjects(node value.Value) (objects []value.Value) {
	for _, member := range containerMembers(node) {
		if _, isList := member.(value.List); isList {
			objects = append(objects, containerMembers(member)...)
		} else {
			objects = append(objects, member)
		}
	}
	return slices.DeleteFunc(objects, func(v value.Value) bool { return v.Kind() != value.KindObject })
}

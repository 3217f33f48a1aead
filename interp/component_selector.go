package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
)

// A component's selectors match only inside its element. They also leave out what the components in it have built,
// or a click in one branch of a tree would reach the observers of all the branches round it.

// selectNodes appends to found the elements that a selector in f's code matches.
func (f *frame) selectNodes(d *edom.Document, s *edom.Selector, scope, found []*edom.Node) []*edom.Node {
	u := f.use()
	if u == nil {
		return d.Query(s, scope, found)
	}
	if s.IsRelative() && s.Matches(u.host, scope) {
		found = append(found, u.host)
	}
	return u.reachable(d.QueryBelow(u.host, s, scope, found))
}

// reachable removes the nodes that the component's selectors cannot match.
func (u *use) reachable(nodes []*edom.Node) []*edom.Node {
	return slices.DeleteFunc(nodes, func(n *edom.Node) bool { return !u.reaches(n) })
}

// reaches reports whether n is the component's own element, or is inside that and not built by an inner component.
func (u *use) reaches(n *edom.Node) bool { return u.caller.co.isOwnContent(u.host, n) }

// isOwnContent reports whether n is root, or is below it and was not built by a component below it.
func (co *coroutine) isOwnContent(root, n *edom.Node) bool {
	holdsNode := func(s *slot) bool { return s.holds(n) }
	for above := n; above != root; above = above.Parent() {
		if above == nil {
			return false
		}
		inner := co.useOfHost(above)
		if inner != nil && above != n && !slices.ContainsFunc(inner.slots, holdsNode) {
			return false
		}
	}
	return true
}

// observersInComponents appends to found the observers that the components round n have made with a selector, if
// that matches n and they want the named event.
func (co *coroutine) observersInComponents(n *edom.Node, name string, found []*observer) []*observer {
	if co.responsive == nil || len(co.responsive.anchored) == 0 {
		return found
	}
	for above := n; above != nil; above = above.Parent() {
		u := co.useOfHost(above)
		if u == nil {
			continue
		}
		for _, o := range co.observers[u] {
			isInside := above != n || o.selector.IsRelative()
			if isInside && o.pattern.Matches(name) && o.selector.Matches(n, o.pos) && u.reaches(n) {
				found = append(found, o)
			}
		}
	}
	return found
}

// Query implements doc.Env.
func (co *coroutine) Query(s *edom.Selector) []*edom.Node {
	d := co.document()
	f := co.fiber.caller
	scope := d.Root()
	if u := f.use(); u != nil {
		scope = u.host
	}
	return f.selectNodes(d, s, []*edom.Node{scope}, nil)
}

// Reachable implements doc.Env.
func (co *coroutine) Reachable(nodes []*edom.Node) []*edom.Node {
	if u := co.fiber.caller.use(); u != nil {
		return u.reachable(nodes)
	}
	return nodes
}

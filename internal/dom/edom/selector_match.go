package edom

import (
	"slices"

	"golang.org/x/net/html"
)

// A test is a part of a selector that one element passes or fails.
type test func(m *matching, n *Node) bool

// A relation leads from an element to those that a selector looks at next. A selector is matched from its right end
// leftwards, and the argument of :has() from its anchor rightwards.
type relation uint8

const (
	itself relation = iota
	toParent
	toAncestor
	toPrevious
	toEarlier
	toChild
	toDescendant
	toNext
	toLater
)

// A step asks for a related element that passes all the tests.
type step struct {
	relation relation
	tests    []test
}

// A path is one selector of a list. Each step starts at the element that the one before it found.
type path []step

// matching is the state of one query. Only the goroutine that runs the query touches it.
type matching struct {
	scope []*Node
	// inScope has the same elements as a set. It is made at first need, and only if they are many.
	inScope map[*Node]bool

	// work counts the elements that have been looked at to decide on the current one. When it first passes muchWork,
	// searches begins to remember results. Without that, "a ~ b" would go through a long list again for each of its
	// items; and the usual query allocates nothing for it.
	work     int
	searches map[search]bool
	// positions remembers each element's number for an :nth-child(… of list), or 0 if the list does not match it.
	positions map[position]int
	// textHolder is the element that byCascadiaOnText makes up. One serves the whole query.
	textHolder *html.Node
}

// A search asks whether the rest of a path can be walked, starting with a step from an element.
type search struct {
	step *step
	from *Node
}

type position struct {
	in *nthOf
	of *Node
}

const (
	// muchWork is more than a usual selector needs for one element.
	muchWork = 256
	// mostRemembered bounds the memory of a query.
	mostRemembered = 1 << 19
)

func (m *matching) isScope(n *Node) bool {
	const few = 8
	if len(m.scope) <= few {
		return slices.Contains(m.scope, n)
	}
	if m.inScope == nil {
		m.inScope = make(map[*Node]bool, len(m.scope))
		for _, member := range m.scope {
			m.inScope[member] = true
		}
	}
	return m.inScope[n]
}

// selects reports whether a whole selector matches n.
func (m *matching) selects(list []path, n *Node) bool {
	m.work = 0
	return m.followsAny(list, n)
}

func (m *matching) followsAny(list []path, n *Node) bool {
	for _, p := range list {
		if m.follows(p, n) {
			return true
		}
	}
	return false
}

// follows reports whether all of p can be walked from n.
func (m *matching) follows(p path, n *Node) bool {
	if len(p) == 0 {
		return true
	}
	switch p[0].relation {
	case itself:
		return m.fits(p, n)
	case toParent, toPrevious, toNext:
		neighbour := n.neighbour(p[0].relation)
		return neighbour != nil && m.fits(p, neighbour)
	case toChild, toDescendant:
		return m.searchBelow(p, n)
	default:
		return m.searchAlong(p, n)
	}
}

// fits reports whether n can be the element that p's first step finds.
func (m *matching) fits(p path, n *Node) bool {
	m.work++
	for _, passes := range p[0].tests {
		if !passes(m, n) {
			return false
		}
	}
	return m.follows(p[1:], n)
}

// searchAlong goes through the ancestors, or the siblings on one side.
func (m *matching) searchAlong(p path, start *Node) (found bool) {
	first := &p[0]
	n := start
	for n != nil && !found {
		if remembered, ok := m.searches[search{first, n}]; ok {
			found = remembered
			break
		}
		n = n.neighbour(first.relation)
		found = n != nil && m.fits(p, n)
	}
	if m.remembers() {
		// A search from any element on the way would end the same.
		for passed := start; passed != n; passed = passed.neighbour(first.relation) {
			m.searches[search{first, passed}] = found
		}
	}
	return found
}

// searchBelow goes through the children, or all the descendants.
func (m *matching) searchBelow(p path, n *Node) (found bool) {
	first := &p[0]
	if remembered, ok := m.searches[search{first, n}]; ok {
		return remembered
	}
	for child := n.firstLinked(); child != nil && !found; child = child.Next() {
		if !child.IsText() {
			found = m.fits(p, child) || first.relation == toDescendant && m.searchBelow(p, child)
		}
	}
	if n.raw.FirstChild != nil && m.remembers() {
		m.searches[search{first, n}] = found
	}
	return found
}

// remembers reports whether results are to be kept in m.searches. It starts afresh when that has grown too large.
func (m *matching) remembers() bool {
	hasBecomeSlow := m.searches == nil && m.work > muchWork
	if hasBecomeSlow || len(m.searches) > mostRemembered {
		m.searches = map[search]bool{}
	}
	return m.searches != nil
}

// neighbour returns the nearest element above, before or after n, or nil.
func (n *Node) neighbour(r relation) *Node {
	if r == toParent || r == toAncestor {
		return n.Parent()
	}
	for {
		if r == toPrevious || r == toEarlier {
			n = n.Previous()
		} else {
			n = n.Next()
		}
		if n == nil || !n.IsText() {
			return n
		}
	}
}

// nthOf is :nth-child(an+b of list), or :nth-last-child.
type nthOf struct {
	a, b int
	list []path
	// before leads to the siblings that are counted before an element.
	before relation
}

func (nth *nthOf) test(m *matching, n *Node) bool {
	index := nth.positionOf(m, n)
	switch {
	case index == 0:
		return false
	case nth.a == 0:
		return index == nth.b
	}
	return (index-nth.b)%nth.a == 0 && (index-nth.b)/nth.a >= 0
}

// positionOf numbers n's siblings along with n, since a query will ask for them all.
func (nth *nthOf) positionOf(m *matching, n *Node) int {
	if index, ok := m.positions[position{nth, n}]; ok {
		return index
	}
	after := toNext
	if nth.before == toNext {
		after = toPrevious
	}
	first := n
	for sibling := n; sibling != nil; sibling = sibling.neighbour(nth.before) {
		first = sibling
	}
	if m.positions == nil || len(m.positions) > mostRemembered {
		m.positions = map[position]int{}
	}
	count := 0
	own := 0
	for sibling := first; sibling != nil; sibling = sibling.neighbour(after) {
		index := 0
		if m.followsAny(nth.list, sibling) {
			count++
			index = count
		}
		m.positions[position{nth, sibling}] = index
		if sibling == n {
			own = index
		}
	}
	return own
}

package cht

import (
	"slices"
	"strings"
)

const space = " \t\n\f"

// A node is markup, a substitution or an element.
type node struct {
	at     int
	markup string
	query  *query

	name     string
	argument *argument
	keywords []*argument
	closed   bool // it has a closing tag, and so children
	children []*node
	height   int
	defines  string // the name of a `section`
}

// An argument is Q+ between two offsets, or an `@` literal.
type argument struct {
	name           string
	at, start, end int
	literal        expr
}

func (n *node) isBlank() bool {
	return n.name == "" && n.query == nil && strings.Trim(n.markup, space) == ""
}

func areBlank(nodes []*node) bool {
	return !slices.ContainsFunc(nodes, func(n *node) bool { return !n.isBlank() })
}

func (n *node) keyword(name string) *argument {
	for _, a := range n.keywords {
		if a.name == name {
			return a
		}
	}
	return nil
}

// trimmed drops the space at both ends of a template.
func trimmed(nodes []*node) []*node {
	for len(nodes) > 0 && nodes[0].isBlank() {
		nodes = nodes[1:]
	}
	for len(nodes) > 0 && nodes[len(nodes)-1].isBlank() {
		nodes = nodes[:len(nodes)-1]
	}
	if len(nodes) > 0 {
		first, last := nodes[0], nodes[len(nodes)-1]
		first.markup = strings.TrimLeft(first.markup, space)
		last.markup = strings.TrimRight(last.markup, space)
	}
	return nodes
}

func heightOf(nodes []*node) (height int) {
	for _, n := range nodes {
		height = max(height, n.height)
	}
	return height + 1
}

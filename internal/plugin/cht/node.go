package cht

import (
	"slices"
	"strings"
)

const space = " \t\n\f"

// A node is plain markup, a {{substitution}} or an <? element ?>.
type node struct {
	at     int    // its offset in the file
	markup string // set for plain markup
	query  *query // set for a substitution

	// The rest is set for an element. In <? Card user class=@"wide" ?>, the name is
	// Card, the argument is user, and class is a keyword.
	name     string
	argument *argument // nil if there is none
	keywords []*argument
	closed   bool // it has a closing tag, and so may have children
	children []*node
	height   int // how deeply elements nest in it
	// sectionName is the name that a `section` defines, or "" for the unnamed one.
	sectionName string
}

// An argument is a piece of Q+ that is yet to be compiled, or an `@` literal.
type argument struct {
	name       string // "" unless it is a keyword
	at         int    // the offset of all of it, name included
	start, end int    // the offsets of its value, inside any quotes
	literal    expr   // set for an `@` literal, which is compiled while it is scanned
}

func (n *node) isBlank() bool {
	return n.name == "" && n.query == nil && strings.Trim(n.markup, space) == ""
}

func areBlank(nodes []*node) bool {
	return !slices.ContainsFunc(nodes, func(n *node) bool { return !n.isBlank() })
}

// keyword returns the keyword argument of that name, or nil.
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

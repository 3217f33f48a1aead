package cht

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A branch is the tag that starts a section of `if` or `when`, and its content.
type branch struct {
	tag     *node
	content []*node
}

// branches splits an element's content at each tag with one of the names, such as `else`.
// The first branch is the element's own.
func (c *compiler) branches(n *node, names ...string) []branch {
	c.allow(n)
	all := []branch{{tag: n}}
	for _, child := range n.children {
		if !slices.Contains(names, child.name) {
			last := &all[len(all)-1]
			last.content = append(last.content, child)
			continue
		}
		c.allow(child)
		if child.closed {
			c.fail(child.at, errClosedSection(child.name))
		}
		if child.name != "elseif" {
			c.refuseArgument(child)
		}
		all = append(all, branch{tag: child})
	}
	return all
}

func errClosedSection(name string) error {
	return exc.BadHVMLTag.New("a section has no closing tag; remove <? /%s ?>", name)
}

// choice compiles `if`.
func (c *compiler) choice(n *node) action {
	var tests []expr
	var bodies []block
	branches := c.branches(n, "elseif", "else")
	for i, b := range branches {
		test := c.value(b.tag.argument)
		if b.tag.name == "else" {
			test = constant(value.True)
			if i+1 < len(branches) {
				c.fail(branches[i+1].tag.at, exc.BadHVMLTag.New("<? else ?> must be the last section"))
			}
		}
		tests = append(tests, test)
		bodies = append(bodies, c.block(b.content))
	}
	return func(ctx context) error {
		for i, test := range tests {
			v, err := test(ctx)
			if err != nil {
				return err
			}
			if value.Booleanize(v) {
				return bodies[i].run(ctx)
			}
		}
		return nil
	}
}

package cht

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/interp/value"
)

// An action is a compiled node, which writes to the context's output.
type action func(c context) error

// A block is compiled content.
type block struct {
	source  *value.Source
	actions []action
	places  []int
	height  int
}

func (b block) run(c context) error {
	for i, act := range b.actions {
		err := c.host.Step()
		if err == nil {
			err = act(c)
		}
		if err != nil {
			return b.source.At(b.places[i], err)
		}
	}
	return nil
}

// nest runs content that was written elsewhere, and so may recurse.
func (b block) nest(c context) error {
	const framesPerElement = 8 // in frames as large as HVML's
	return c.host.Nest(framesPerElement*b.height, func() error { return b.run(c) })
}

func primitives() []string {
	return []string{"template", "section", "if", "foreach", "group", "scope", "embed", "load", "module", "shuffle", "cut", "when"}
}

func isPrimitive(name string) bool { return slices.Contains(primitives(), name) }

func (c *compiler) block(nodes []*node) block {
	b := block{source: c.source, height: heightOf(nodes)}
	for _, n := range nodes {
		b.actions, b.places = append(b.actions, c.action(n)), append(b.places, n.at)
	}
	return b
}

func (c *compiler) action(n *node) action {
	switch n.name {
	case "":
		return content(n.markup, n.query)
	case "template":
		c.fail(n.at, exc.BadHVMLTag.New("a template cannot be defined inside another"))
		return nil
	case "section":
		return c.section(n)
	case "if":
		return c.choice(n)
	case "foreach":
		c.allow(n)
		items, body := c.generator(n.argument), c.block(n.children)
		return func(c context) error { return c.each(items, body.run) }
	case "group":
		return c.group(n)
	case "scope":
		return within(c.slots(n), c.value(n.argument), c.block(n.children).run)
	case "embed", "load":
		return c.embed(n)
	case "module":
		return c.module(n)
	case "shuffle":
		return c.shuffle(n)
	case "cut":
		return c.cut(n)
	case "when":
		return c.when(n)
	}
	return c.use(n).run
}

func content(markup string, q *query) action {
	if q == nil {
		return func(c context) error { return c.write(piece{markup: markup}) }
	}
	return func(c context) error {
		v, err := q.eval(c)
		if err != nil {
			return err
		}
		if q.ending == "attributes" {
			return c.attributes(v)
		}
		return c.substitute(v)
	}
}

// allow reports the element's attributes that are not among names.
func (c *compiler) allow(n *node, names ...string) {
	for _, a := range n.keywords {
		if !slices.Contains(names, a.name) {
			c.fail(a.at, exc.BadHVMLAttrName.New("<? %s ?> has no attribute %q%s", n.name, a.name, suggest.Hint(a.name, names)))
		}
	}
}

func (c *compiler) refuseArgument(n *node) {
	if n.argument != nil {
		c.fail(n.argument.at, exc.BadHVMLTag.New("<? %s ?> takes no argument", n.name))
	}
}

// queries compiles an argument. Only a list may have commas.
func (c *compiler) queries(a *argument, ending string, isList bool) (list []*query) {
	if a.literal != nil {
		return []*query{{source: c.source, at: a.at, stages: []stage{{"expr", a.literal}}}}
	}
	p := c.parser(a.start, a.end)
	for more := true; more; more = isList && p.accept(",") {
		list = append(list, p.query(ending))
	}
	p.skipSpace()
	if p.rest() != "" {
		p.unexpected(`an operator (for plain text, write @"…")`)
	}
	if p.err != nil {
		c.fail(p.errAt, p.err)
	}
	return list
}

// value compiles an argument, which if absent is the input.
func (c *compiler) value(a *argument) expr {
	if a == nil {
		return input
	}
	return c.queries(a, "", false)[0].eval
}

func (c *compiler) generator(a *argument) expr {
	if a == nil {
		return input
	}
	q := c.queries(a, "", false)[0]
	q.generate()
	return q.eval
}

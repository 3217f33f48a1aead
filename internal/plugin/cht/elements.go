package cht

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/interp/value"
)

// An action is a compiled node, which writes to the context's output.
type action func(ctx context) error

// A block is the compiled content of an element.
type block struct {
	source  *value.Source
	actions []action
	offsets []int // of each action in source, for errors
	height  int   // how deeply elements nest in it
}

func (b *block) add(act action, at int) {
	b.actions = append(b.actions, act)
	b.offsets = append(b.offsets, at)
}

// slice returns the block of the actions from start up to end.
func (b block) slice(start, end int) block {
	b.actions = b.actions[start:end]
	b.offsets = b.offsets[start:end]
	return b
}

func (b block) run(ctx context) error {
	for i, act := range b.actions {
		if err := ctx.host.Step(); err != nil {
			return b.source.At(b.offsets[i], err)
		}
		if err := act(ctx); err != nil {
			return b.source.At(b.offsets[i], err)
		}
	}
	return nil
}

// call runs the block within the limit on call depth. A template's body and a
// section's content are run so, because they may lead back to themselves.
func (b block) call(ctx context) error {
	// One level of CHT's elements takes about as much stack as this many of HVML's.
	const levelsPerElement = 8
	return ctx.host.Nest(levelsPerElement*b.height, func() error { return b.run(ctx) })
}

// builtIns returns the names of CHT's own elements. Any other name is a template's or a section's.
func builtIns() []string {
	return []string{
		"template", "section", "if", "foreach", "group", "scope", "embed", "load", "module", "shuffle", "cut", "when",
	}
}

func isBuiltIn(name string) bool { return slices.Contains(builtIns(), name) }

func (c *compiler) block(nodes []*node) block {
	b := block{source: c.source, height: heightOf(nodes)}
	for _, n := range nodes {
		b.add(c.action(n), n.at)
	}
	return b
}

// action compiles a node. After a mistake it may return nil, since the file will not be run.
func (c *compiler) action(n *node) action {
	switch n.name {
	case "":
		if n.query != nil {
			return substitution(n.query)
		}
		return plainMarkup(n.markup)
	case "template":
		c.fail(n.at, exc.BadHVMLTag.New("a template cannot be defined inside another"))
		return nil
	case "section":
		return c.section(n)
	case "if":
		return c.choice(n)
	case "foreach":
		return c.foreach(n)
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

func plainMarkup(markup string) action {
	return func(ctx context) error { return ctx.write(piece{markup: markup}) }
}

func substitution(q *query) action {
	return func(ctx context) error {
		v, err := q.eval(ctx)
		if err != nil {
			return err
		}
		if q.ending == "attributes" {
			return ctx.writeAttributes(v)
		}
		return ctx.writeValue(v)
	}
}

func (c *compiler) foreach(n *node) action {
	c.allow(n)
	items := c.items(n.argument)
	body := c.block(n.children)
	return func(ctx context) error { return ctx.each(items, body.run) }
}

// allow reports a mistake for each of the element's attributes that is not among names.
func (c *compiler) allow(n *node, names ...string) {
	for _, a := range n.keywords {
		if !slices.Contains(names, a.name) {
			hint := suggest.Hint(a.name, names)
			c.fail(a.at, exc.BadHVMLAttrName.New("<? %s ?> has no attribute %q%s", n.name, a.name, hint))
		}
	}
}

func (c *compiler) refuseArgument(n *node) {
	if n.argument != nil {
		c.fail(n.argument.at, exc.BadHVMLTag.New("<? %s ?> takes no argument", n.name))
	}
}

// queries compiles an argument: one query, or if isList is set, several with commas between them.
// Ending is as for [parser.query].
func (c *compiler) queries(a *argument, ending string, isList bool) (list []*query) {
	if a.literal != nil {
		return []*query{{source: c.source, at: a.at, stages: []stage{{tag: "expr", value: a.literal}}}}
	}
	p := c.parser(a.start, a.end)
	list = append(list, p.query(ending))
	for isList && p.accept(",") {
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

// value compiles an argument. A missing one stands for the input.
func (c *compiler) value(a *argument) expr {
	if a == nil {
		return input
	}
	return c.queries(a, "", false)[0].eval
}

// items compiles the argument of `foreach` or `group`, which gives the items to walk.
func (c *compiler) items(a *argument) expr {
	if a == nil {
		return input
	}
	q := c.queries(a, "", false)[0]
	q.applyToItems()
	return q.eval
}

package cht

import (
	"math"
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

// A branch is the tag that starts a section of `if` or `when`, and its content.
type branch struct {
	tag     *node
	content []*node
}

// branches splits an element's content. The first branch is the element's own.
func (c *compiler) branches(n *node, names ...string) []branch {
	c.allow(n)
	all := []branch{{tag: n}}
	for _, child := range n.children {
		if !slices.Contains(names, child.name) {
			all[len(all)-1].content = append(all[len(all)-1].content, child)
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
		tests, bodies = append(tests, test), append(bodies, c.block(b.content))
	}
	return func(c context) error {
		for i, test := range tests {
			if v, err := test(c); err != nil {
				return err
			} else if value.Booleanize(v) {
				return bodies[i].run(c)
			}
		}
		return nil
	}
}

func (c *compiler) group(n *node) action {
	c.allow(n, "key", "count")
	if (n.keyword("key") == nil) == (n.keyword("count") == nil) {
		c.fail(n.at, exc.ArgumentMissed.New(`<? group ?> needs either "key" or "count"`))
	}
	items, body := c.generator(n.argument), c.block(n.children)
	groups := chunks(items, c.value(n.keyword("count")))
	if key := n.keyword("key"); key != nil {
		var keys []expr
		for _, q := range c.queries(key, "", true) {
			keys = append(keys, q.eval)
		}
		groups = runs(items, array(keys))
	}
	return func(c context) error { return c.each(groups, body.run) }
}

// runs groups neighbours whose keys are equal.
func runs(items, key expr) expr {
	return func(c context) (value.Value, error) {
		groups, last := value.NewArray(), value.Value(value.Undefined)
		var group *value.Array
		err := c.each(items, func(c context) error {
			k, err := key(c)
			if err != nil {
				return err
			}
			same, err := c.equal(k, last, false)
			if !same {
				group, last = value.NewArray(), k
				groups.Append(group)
			}
			group.Append(c.input)
			return err
		})
		return groups, err
	}
}

func chunks(items, count expr) expr {
	return func(c context) (value.Value, error) {
		v, err := count(c)
		if err != nil {
			return nil, err
		}
		v = asNumber(v)
		if !v.Kind().IsNumeric() || !(value.Numerify(v) >= 1) {
			return nil, exc.InvalidValue.New(`"count" must be a number, at least 1`)
		}
		size := math.Floor(value.Numerify(v))
		return runs(items, func(c context) (value.Value, error) {
			return value.Number(math.Floor(value.Numerify(c.index) / size)), nil
		})(c)
	}
}

// A slot is a name in `$@` that is set, or whose object is added to.
type slot struct {
	field
	extends bool
}

func (c *compiler) slots(n *node) (slots []slot) {
	for _, a := range n.keywords {
		q := c.queries(a, "extend", false)[0]
		slots = append(slots, slot{field{a.name, q.eval}, q.ending == "extend"})
	}
	return slots
}

// within runs body with a new scope and input. Neither sees the other.
func within(slots []slot, argument expr, body action) action {
	return func(c context) (err error) {
		inner := c
		inner.scope, err = c.scopeWith(slots)
		if err != nil {
			return err
		}
		inner.input, err = argument(c)
		if err != nil {
			return err
		}
		return body(inner)
	}
}

func (c context) scopeWith(slots []slot) (*value.Object, error) {
	if len(slots) == 0 {
		return c.scope, nil
	}
	changes := value.NewObject(len(slots))
	for _, s := range slots {
		v, err := s.value(c)
		if err == nil && s.extends {
			old, _ := c.scope.Get(s.name)
			v, err = c.merge(old, v)
		}
		if err != nil {
			return nil, err
		}
		changes.Set(s.name, v)
	}
	return c.merge(c.scope, changes)
}

func (c context) merge(objects ...value.Value) (*value.Object, error) {
	merged := value.NewObject(0)
	for _, v := range objects {
		object, err := asObject(v, "extend")
		if err != nil {
			return nil, err
		}
		for name, v := range object.All() {
			merged.Set(name, v)
		}
	}
	return merged, c.host.Charge(2 * merged.Len() * valueSize)
}

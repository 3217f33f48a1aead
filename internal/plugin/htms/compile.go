package htms

import (
	"maps"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/interp/value"
)

// An expr is a compiled node. Previous is `$_`.
type expr func(m *machine, f *frame, previous value.Value) (value.Value, error)

// A body is the code of a function, or of the root.
type body struct {
	run    expr
	height int
}

const maxMistakes = 20

type compiler struct {
	source *value.Source
	// The names that each enclosing function has, the root's first.
	names []map[string]bool
	errs  []error
}

func (c *compiler) fail(n *node, name exc.Name, format string, args ...any) expr {
	if len(c.errs) < maxMistakes {
		c.errs = append(c.errs, c.source.At(n.at, name.New(format, args...)))
	}
	return constant(value.Null)
}

func constant(v value.Value) expr {
	return func(*machine, *frame, value.Value) (value.Value, error) { return v, nil }
}

func (c *compiler) function(n *node) *body {
	names := map[string]bool{}
	if n.tag == "template" {
		names["argument"] = true
	}
	declare(names, n.children)
	c.names = append(c.names, names)
	defer func() { c.names = c.names[:len(c.names)-1] }()
	return &body{c.block(n.children), n.height + 1}
}

// declare finds a function's variables, which are not those of the functions in it.
func declare(names map[string]bool, nodes []*node) {
	for _, n := range nodes {
		if n.tag == "var" || n.tag == "template" {
			names[n.text] = true
		}
		if n.tag != "template" {
			declare(names, n.children)
		}
	}
}

func withoutSpace(nodes []*node) []*node {
	return slices.DeleteFunc(slices.Clone(nodes), func(n *node) bool { return n.tag == "" && strings.TrimSpace(n.text) == "" })
}

// block runs nodes in order, and gives the last value.
func (c *compiler) block(nodes []*node) expr {
	var steps []expr
	for _, n := range withoutSpace(nodes) {
		steps = append(steps, c.node(n))
	}
	return sequence(steps...)
}

func sequence(steps ...expr) expr {
	return func(m *machine, f *frame, _ value.Value) (last value.Value, err error) {
		last = value.Null
		for i := 0; err == nil && i < len(steps); i++ {
			last, err = steps[i](m, f, last)
		}
		return last, err
	}
}

// An operation takes `$_` and the final value of an element's children.
type operation func(m *machine, previous, final value.Value) (value.Value, error)

func (c *compiler) apply(n *node, operand expr, op operation) expr {
	source, at := c.source, n.at
	return func(m *machine, f *frame, previous value.Value) (value.Value, error) {
		v, err := operand(m, f, previous)
		if err != nil {
			return nil, err
		}
		if err = m.env.Step(); err == nil {
			v, err = op(m, previous, v)
		}
		if err != nil {
			return nil, source.At(at, err)
		}
		return v, nil
	}
}

func (c *compiler) node(n *node) expr {
	if op := operations[n.tag]; op != nil {
		return c.apply(n, c.operand(n), op)
	}
	switch n.tag {
	case "":
		return c.variable(n)
	case "span":
		return c.block(n.children)
	case "var":
		return c.assign(n, c.block(n.children))
	case "template":
		return c.template(n)
	case "output":
		return c.output(n)
	case "ol":
		return c.array(n)
	case "dl":
		return c.dictionary(n)
	case "article":
		return c.conditional(n)
	}
	parents := map[string]string{"li": "ol", "dd": "dl", "dt": "dl", "header": "article", "main": "article", "aside": "article"}
	if parent := parents[n.tag]; parent != "" {
		return c.fail(n, exc.BadExpression, "<%s> belongs directly in <%s>", n.tag, parent)
	}
	tags := slices.AppendSeq([]string{"span", "var", "template", "output", "ol", "dl", "article"}, maps.Keys(operations))
	return c.fail(n, exc.BadExpression, "<%.40s> is not one of HTMS's tags%s", n.tag, suggest.Hint(n.tag, tags))
}

// operand is block, except that a last text is literal in the tags that make values.
func (c *compiler) operand(n *node) expr {
	nodes := withoutSpace(n.children)
	if len(nodes) == 0 && n.tag == "q" { // its space is its text
		nodes = append([]*node{{}}, n.children...)
	}
	if len(nodes) == 0 || nodes[len(nodes)-1].tag != "" {
		return c.block(nodes)
	}
	last := nodes[len(nodes)-1]
	text := strings.TrimSpace(last.text)
	number, notNumber := parseNumber(text)
	var v value.Value
	switch n.tag {
	case "q":
		v = value.String(last.text)
	case "code":
		v = value.String(text)
	case "b":
		v = value.Bool(text != "false" && (notNumber != nil || number != 0))
	case "i":
		v = number
		if notNumber != nil {
			return c.fail(last, exc.InvalidValue, "%.40q is not a number; put a variable in a <span>", text)
		}
	default:
		return c.block(nodes)
	}
	if len(nodes) == 1 {
		return constant(v)
	}
	return sequence(c.block(nodes[:len(nodes)-1]), constant(v))
}

func (c *compiler) variable(n *node) expr {
	name := strings.TrimSpace(n.text)
	switch name {
	case "true", "false":
		return constant(value.Bool(name == "true"))
	case "$_":
		return func(_ *machine, _ *frame, previous value.Value) (value.Value, error) { return previous, nil }
	}
	if !slices.ContainsFunc(c.names, func(names map[string]bool) bool { return names[name] }) {
		return c.fail(n, exc.NoData, "there is no variable %.40q%s", name, c.hint(name))
	}
	source, at := c.source, n.at
	return func(_ *machine, f *frame, _ value.Value) (value.Value, error) {
		for ; f != nil; f = f.outer {
			if v, ok := f.variables.Get(name); ok {
				return v, nil
			}
		}
		return nil, source.At(at, exc.NoData.New("the variable %.40q has no value yet", name))
	}
}

func (c *compiler) hint(name string) string {
	if _, err := parseNumber(name); err == nil {
		return "; put a number in <i>"
	}
	var known []string
	for i := 0; i < len(c.names) && len(c.errs) < maxMistakes; i++ {
		known = slices.AppendSeq(known, maps.Keys(c.names[i]))
	}
	return suggest.Hint(name, known)
}

func (c *compiler) assign(n *node, compute expr) expr {
	name := n.text
	switch name {
	case "":
		return c.fail(n, exc.ArgumentMissed, `<%s> needs a "name"`, n.tag)
	case "true", "false", "$_":
		return c.fail(n, exc.BadName, "%s cannot name a variable", name)
	}
	return func(m *machine, f *frame, previous value.Value) (value.Value, error) {
		v, err := compute(m, f, previous)
		if err == nil {
			f.variables.Set(name, v)
		}
		return v, err
	}
}

func (c *compiler) template(n *node) expr {
	code, source := c.function(n), c.source
	closure := func(m *machine, f *frame, _ value.Value) (value.Value, error) {
		return &function{code, f}, source.At(n.at, m.allocate(2+f.variables.Len(), 0))
	}
	if n.text == "" {
		return closure
	}
	return c.assign(n, closure)
}

func (c *compiler) output(n *node) expr {
	name := n.text
	switch {
	case name == "":
		return c.fail(n, exc.ArgumentMissed, `<output> needs a "name"`)
	case name == "default":
		return c.fail(n, exc.BadName, `the export "default" is the last value of <htms>`)
	case len(c.names) > 1:
		return c.fail(n, exc.BadExpression, "<output> cannot be in a <template>")
	}
	return c.apply(n, c.block(n.children), func(m *machine, _, v value.Value) (value.Value, error) {
		m.exports.Set(name, v)
		return v, nil
	})
}

// items compiles the children of n, whose tags must follow tags round and round.
func (c *compiler) items(n *node, tags ...string) expr {
	var items []expr
	for i, child := range withoutSpace(n.children) {
		if want := tags[i%len(tags)]; child.tag != want {
			return c.fail(child, exc.BadExpression, "expected <%s> in <%s>", want, n.tag)
		}
		items = append(items, c.block(child.children))
	}
	if len(items)%len(tags) != 0 {
		return c.fail(n, exc.BadExpression, "the last <dd> has no <dt> with its value")
	}
	return func(m *machine, f *frame, previous value.Value) (_ value.Value, err error) {
		values := make([]value.Value, len(items))
		for i := 0; err == nil && i < len(items); i++ {
			values[i], err = items[i](m, f, previous)
		}
		return value.NewArray(values...), err
	}
}

func (c *compiler) array(n *node) expr {
	return c.apply(n, c.items(n, "li"), func(m *machine, _, items value.Value) (value.Value, error) {
		return items, m.allocate(1+items.(value.List).Len(), 0)
	})
}

func (c *compiler) dictionary(n *node) expr { return c.apply(n, c.items(n, "dd", "dt"), toObject) }

func (c *compiler) conditional(n *node) expr {
	parts := map[string]expr{}
	for _, child := range withoutSpace(n.children) {
		if child.tag != "header" && child.tag != "main" && child.tag != "aside" || parts[child.tag] != nil {
			return c.fail(child, exc.BadExpression, "<article> takes one <header>, and at most one <main> and one <aside>")
		}
		parts[child.tag] = c.block(child.children)
	}
	if parts["header"] == nil {
		return c.fail(n, exc.BadExpression, "<article> needs a <header> with its test")
	}
	test, then, otherwise := c.apply(n, parts["header"], toBoolean), parts["main"], parts["aside"]
	return func(m *machine, f *frame, previous value.Value) (value.Value, error) {
		holds, err := test(m, f, previous)
		branch := otherwise
		if holds == value.True {
			branch = then
		}
		if err != nil || branch == nil {
			return previous, err
		}
		return branch(m, f, previous)
	}
}

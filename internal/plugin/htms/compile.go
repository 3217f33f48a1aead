package htms

import (
	"maps"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/interp/value"
)

// An expr is a compiled node. Previous is `$_`, the value of the node before it.
type expr func(m *machine, f *frame, previous value.Value) (value.Value, error)

// A body is the code of a function, or of the root.
type body struct {
	run    expr
	height int // how deeply its elements nest, which tells how much stack a call takes
}

// maxMistakes is how many of a file's mistakes are reported.
const maxMistakes = 20

// A compiler compiles one file. It goes on after a mistake, to report several at once.
type compiler struct {
	source *value.Source
	// scopes has the names of the variables of each enclosing function, the root's first.
	scopes []map[string]bool
	errs   []error
}

// fail records a mistake. It returns an expr to stand in for the node, which will never be run.
func (c *compiler) fail(n *node, name exc.Name, format string, args ...any) expr {
	if len(c.errs) < maxMistakes {
		c.errs = append(c.errs, c.source.At(n.at, name.New(format, args...)))
	}
	return constant(value.Null)
}

func constant(v value.Value) expr {
	return func(*machine, *frame, value.Value) (value.Value, error) { return v, nil }
}

// function compiles a `template` or the root, each of which has variables of its own.
func (c *compiler) function(n *node) *body {
	names := map[string]bool{}
	if n.tag == "template" {
		names["argument"] = true
	}
	declare(names, n.children)
	c.scopes = append(c.scopes, names)
	defer func() { c.scopes = c.scopes[:len(c.scopes)-1] }()
	return &body{run: c.block(n.children), height: n.height + 1}
}

// declare adds the names that nodes define to names. It does not look into a `template`,
// whose variables are its own.
func declare(names map[string]bool, nodes []*node) {
	for _, n := range nodes {
		if n.tag == "var" || n.tag == "template" {
			names[n.name] = true
		}
		if n.tag != "template" {
			declare(names, n.children)
		}
	}
}

func withoutSpace(nodes []*node) []*node {
	return slices.DeleteFunc(slices.Clone(nodes), (*node).isSpace)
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
	return func(m *machine, f *frame, _ value.Value) (value.Value, error) {
		var last value.Value = value.Null
		for _, step := range steps {
			v, err := step(m, f, last)
			if err != nil {
				return nil, err
			}
			last = v
		}
		return last, nil
	}
}

// An operation takes `$_` and the final value of an element's children.
type operation func(m *machine, previous, final value.Value) (value.Value, error)

// apply joins an operation to the code of its operand, and gives its errors the place of n.
func (c *compiler) apply(n *node, operand expr, op operation) expr {
	source := c.source
	at := n.at
	return func(m *machine, f *frame, previous value.Value) (value.Value, error) {
		final, err := operand(m, f, previous)
		if err != nil {
			return nil, err
		}
		if err := m.env.Step(); err != nil {
			return nil, source.At(at, err)
		}
		v, err := op(m, previous, final)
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
	return c.failUnknown(n)
}

// failUnknown reports an element that is not HTMS's, or not in its place.
func (c *compiler) failUnknown(n *node) expr {
	parents := map[string]string{
		"li": "ol",
		"dd": "dl", "dt": "dl",
		"header": "article", "main": "article", "aside": "article",
	}
	if parent := parents[n.tag]; parent != "" {
		return c.fail(n, exc.BadExpression, "<%s> belongs directly in <%s>", n.tag, parent)
	}
	tags := []string{"span", "var", "template", "output", "ol", "dl", "article"}
	tags = slices.AppendSeq(tags, maps.Keys(operations))
	return c.fail(n, exc.BadExpression, "<%.40s> is not one of HTMS's tags%s", n.tag, suggest.Hint(n.tag, tags))
}

// operand compiles the children of an operation. Text is usually a variable's name, but the last
// text in `q`, `i`, `b` or `code` is a literal: <q>x</q> is "x", and <q><span>x</span></q> reads x.
func (c *compiler) operand(n *node) expr {
	nodes := withoutSpace(n.children)
	if len(nodes) == 0 && n.tag == "q" {
		// <q> </q> is a space, and <q></q> is the empty string.
		text := ""
		if len(n.children) > 0 {
			text = n.children[len(n.children)-1].text
		}
		return constant(value.String(text))
	}
	takesLiteral := n.tag == "q" || n.tag == "i" || n.tag == "b" || n.tag == "code"
	endsWithText := len(nodes) > 0 && nodes[len(nodes)-1].isText()
	if !takesLiteral || !endsWithText {
		return c.block(nodes)
	}
	before, last := nodes[:len(nodes)-1], nodes[len(nodes)-1]
	v, ok := literal(n.tag, last.text)
	if !ok {
		const reason = "%.40q is not a number; put a variable in a <span>"
		return c.fail(last, exc.InvalidValue, reason, strings.TrimSpace(last.text))
	}
	if len(before) == 0 {
		return constant(v)
	}
	return sequence(c.block(before), constant(v))
}

// literal returns what text means in a tag that takes a literal. Only a number can be wrongly written.
func literal(tag, text string) (v value.Value, ok bool) {
	trimmed := strings.TrimSpace(text)
	switch tag {
	case "i":
		number, err := parseNumber(trimmed)
		return number, err == nil
	case "b":
		number, err := parseNumber(trimmed)
		isZero := err == nil && number == 0
		return value.Bool(trimmed != "false" && !isZero), true
	case "code":
		return value.String(trimmed), true
	}
	return value.String(text), true
}

// variable compiles bare text.
func (c *compiler) variable(n *node) expr {
	name := strings.TrimSpace(n.text)
	switch name {
	case "true", "false":
		return constant(value.Bool(name == "true"))
	case "$_":
		return func(_ *machine, _ *frame, previous value.Value) (value.Value, error) { return previous, nil }
	}
	isDeclared := slices.ContainsFunc(c.scopes, func(names map[string]bool) bool { return names[name] })
	if !isDeclared {
		return c.fail(n, exc.NoData, "there is no variable %.40q%s", name, c.hint(name))
	}
	source := c.source
	at := n.at
	return func(_ *machine, f *frame, _ value.Value) (value.Value, error) {
		for ; f != nil; f = f.outer {
			if v, ok := f.variables.Get(name); ok {
				return v, nil
			}
		}
		return nil, source.At(at, exc.NoData.New("the variable %.40q has no value yet", name))
	}
}

// hint suggests what was meant by a name that no variable has.
func (c *compiler) hint(name string) string {
	if _, err := parseNumber(name); err == nil {
		return "; put a number in <i>"
	}
	if len(c.errs) == maxMistakes {
		return "" // the mistake will not be reported, so spare the search
	}
	var known []string
	for _, names := range c.scopes {
		known = slices.AppendSeq(known, maps.Keys(names))
	}
	return suggest.Hint(name, known)
}

// assign compiles `var`, or a `template` with a name: it keeps a value under the element's name.
func (c *compiler) assign(n *node, compute expr) expr {
	name := n.name
	switch name {
	case "":
		return c.fail(n, exc.ArgumentMissed, `<%s> needs a "name"`, n.tag)
	case "true", "false", "$_":
		return c.fail(n, exc.BadName, "%s cannot name a variable", name)
	}
	return func(m *machine, f *frame, previous value.Value) (value.Value, error) {
		v, err := compute(m, f, previous)
		if err != nil {
			return nil, err
		}
		f.variables.Set(name, v)
		return v, nil
	}
}

func (c *compiler) template(n *node) expr {
	code := c.function(n)
	source := c.source
	closure := func(m *machine, f *frame, _ value.Value) (value.Value, error) {
		// The function keeps the frame's variables alive.
		if err := m.allocate(2+f.variables.Len(), 0); err != nil {
			return nil, source.At(n.at, err)
		}
		return &function{body: code, outer: f}, nil
	}
	if n.name == "" {
		return closure
	}
	return c.assign(n, closure)
}

func (c *compiler) output(n *node) expr {
	name := n.name
	switch {
	case name == "":
		return c.fail(n, exc.ArgumentMissed, `<output> needs a "name"`)
	case name == "default":
		return c.fail(n, exc.BadName, `the export "default" is the last value of <htms>`)
	case len(c.scopes) > 1:
		return c.fail(n, exc.BadExpression, "<output> cannot be in a <template>")
	}
	return c.apply(n, c.block(n.children), func(m *machine, _, v value.Value) (value.Value, error) {
		m.exports.Set(name, v)
		return v, nil
	})
}

// items compiles the children of a list into code that gives an array of their values.
// Their tags must repeat the given ones in order: li, li, … or dd, dt, dd, dt, ….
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
		for i, item := range items {
			values[i], err = item(m, f, previous)
			if err != nil {
				return nil, err
			}
		}
		return value.NewArray(values...), nil
	}
}

func (c *compiler) array(n *node) expr {
	return c.apply(n, c.items(n, "li"), func(m *machine, _, items value.Value) (value.Value, error) {
		return items, m.allocate(1+items.(value.List).Len(), 0)
	})
}

func (c *compiler) dictionary(n *node) expr { return c.apply(n, c.items(n, "dd", "dt"), toObject) }

// conditional compiles `article`.
func (c *compiler) conditional(n *node) expr {
	parts := map[string]expr{}
	for _, child := range withoutSpace(n.children) {
		isPart := child.tag == "header" || child.tag == "main" || child.tag == "aside"
		if !isPart || parts[child.tag] != nil {
			const reason = "<article> takes one <header>, and at most one <main> and one <aside>"
			return c.fail(child, exc.BadExpression, reason)
		}
		parts[child.tag] = c.block(child.children)
	}
	if parts["header"] == nil {
		return c.fail(n, exc.BadExpression, "<article> needs a <header> with its test")
	}
	test := c.apply(n, parts["header"], toBoolean)
	then, otherwise := parts["main"], parts["aside"]
	return func(m *machine, f *frame, previous value.Value) (value.Value, error) {
		holds, err := test(m, f, previous)
		if err != nil {
			return nil, err
		}
		branch := otherwise
		if holds == value.True {
			branch = then
		}
		if branch == nil {
			return previous, nil
		}
		return branch(m, f, previous)
	}
}

package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/internal/lang/event"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/fastpath"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// A compiler turns one source's vDOM into elements and closures.
type compiler struct {
	engine    *Engine
	source    *syntax.Source
	fastPaths bool
	serial    int
	adverbs   map[string]adverb
	warnings  []*Error
	// unlessDeclared are mistakes about variables, which stand only if no loaded group declares the name.
	unlessDeclared []unknownName
	names          nameUses
	interned       map[string]string
	damaged        bool // the source has syntax errors, so parts of the tree are missing
}

func (e *Engine) newCompiler(source *syntax.Source) *compiler {
	return &compiler{engine: e, source: source, fastPaths: fastpath.Enabled(e.options.Modules)}
}

func (c *compiler) document(d *syntax.Document) *element {
	c.addNotes(d.Notes)
	root := c.element(d.Root, nil)
	c.checkNames(d, root)
	return root
}

// templateFile compiles a source that is the content of an `archetype`.
func (c *compiler) templateFile(plain bool) (expr, *syntax.Error) {
	text, notes, mistake := syntax.ParseTemplate(c.source, c.engine.limits.Nesting, plain)
	if mistake != nil {
		return nil, mistake
	}
	c.addNotes(notes)
	c.checkPageText(&element{tag: "archetype"}, text, false)
	return c.template(text), nil
}

func (c *compiler) addNotes(notes []*syntax.Error) {
	for _, note := range notes {
		c.warn(syntax.Pos(note.Offset), note.Name.New("%s", note.Message))
	}
}

// intern returns one copy of each name, which is compared by its address.
func (c *compiler) intern(name string) string {
	if known, ok := c.interned[name]; ok {
		return known
	}
	if c.interned == nil {
		c.interned = map[string]string{}
	}
	c.interned[name] = name
	return name
}

func (c *compiler) placeOf(n syntax.Node) place { return place{c.source, n.Offset()} }

// doubt notes a mistake that raises an exception only if it is reached.
func (c *compiler) warn(at syntax.Node, err error) {
	const most = 100
	if len(c.warnings) < most {
		c.warnings = append(c.warnings, c.placeOf(at).diagnose(err))
	}
}

func (c *compiler) newElement(at syntax.Node, tag, key string, parent *element) *element {
	c.serial++
	e := &element{place: c.placeOf(at), tag: tag, spec: c.engine.tags[key], parent: parent, serial: c.serial, last: c.serial}
	e.run = e.spec.run
	e.traits = e.spec.traits
	e.inHead = key == "head" || parent != nil && parent.inHead
	return e
}

func (c *compiler) element(n *syntax.Element, parent *element) *element {
	key := n.Tag
	switch {
	case n.Foreign:
		key = foreignKey
	case n.Tag == "": // a fragment, which is a group
		key = "define"
	}
	e := c.newElement(n, n.Tag, key, parent)
	if n.Foreign || key == "hvml" || key == "head" || key == "body" {
		e.page = &pageElement{name: edom.NewName(n.Tag)}
	}
	for _, a := range n.Attrs {
		c.attribute(e, n, a)
	}
	for i, child := range n.Children {
		switch child := child.(type) {
		case *syntax.Element:
			compiled := c.element(child, e)
			e.children, e.handles = append(e.children, compiled), e.handles || compiled.is(handler)
		case *syntax.Content:
			if i == 0 && e.is(usesContent) {
				e.content = c.content(e, child.Value)
			} else {
				e.children = append(e.children, c.between(e, n, child))
			}
		}
	}
	e.last = c.serial
	if key == "update" {
		e.run = c.fastUpdate(e, n, e.run)
	}
	c.checkElement(e, n)
	return e
}

func (c *compiler) content(e *element, content syntax.Expr) expr {
	if text, ok := content.(*syntax.Text); ok && (e.tag == "archetype" || e.is(handler)) {
		c.checkPageText(e, text, false)
		return c.template(text)
	}
	return c.expr(content)
}

// between compiles what stands between two tags.
func (c *compiler) between(parent *element, n *syntax.Element, content *syntax.Content) *element {
	if text, ok := content.Value.(*syntax.Text); ok && (n.Foreign || n.Tag == "body") {
		c.checkPageText(parent, text, n.Tag == "script")
		e := c.newElement(content, parent.tag, textKey, parent)
		e.text = text
		if len(text.Holes) == 0 {
			e.content = c.expr(text)
		} else {
			e.filled = c.pageText(text, n.Tag)
			e.content = e.filled.value
		}
		return e
	}
	parent.hasData = true
	e := c.newElement(content, parent.tag, dataKey, parent)
	e.content = c.expr(content.Value)
	return e
}

func (c *compiler) attribute(e *element, n *syntax.Element, a *syntax.Attr) {
	if c.adverbs == nil {
		c.adverbs = adverbNames()
	}
	c.checkAttributeMeaning(n, a)
	name, prefixed := strings.CutPrefix(a.Name, "hvml:")
	if a.Name == "id" || a.Name == "idd-by" {
		e.anchor, _ = syntax.Constant(a.Value)
	}
	adverb := c.adverbs[name]
	switch {
	case adverb != 0 && (prefixed || !n.Foreign):
		e.adverbs |= adverb
	case e.spec.takes(a.Name), a.Name == "in" && e.page == nil:
		*e.attributeField(a.Name) = c.preposition(e, a)
	case e.page != nil && !prefixed:
		if text, ok := a.Value.(*syntax.Text); ok {
			c.checkPageText(e, text, syntax.IsHandlerAttribute(a.Name))
		}
		c.pageAttribute(e.page, a)
	case a.Name != "id" && a.Name != "idd-by":
		known := append(append(strings.Fields(e.spec.attributes), "in"), keysOf(c.adverbs)...)
		c.warn(a, exc.BadHVMLAttrName.New("<%s> has no attribute %q%s", e.tag, a.Name, suggest.Hint(name, known)))
	}
}

func (c *compiler) preposition(e *element, a *syntax.Attr) *attribute {
	compiled := &attribute{place: c.placeOf(a), operator: a.Operator}
	if a.Value == nil {
		compiled.eval = failing(compiled.place, exc.InvalidValue.New("%q has no value", a.Name))
		c.warn(a, exc.InvalidValue.New("%q has no value", a.Name))
		return compiled
	}
	compiled.place, compiled.constant = c.placeOf(a.Value), constantOf(a.Value)
	compiled.eval = c.expr(a.Value)
	if name, ok := compiled.constant.(value.String); ok && a.Name == "as" {
		compiled.constant = value.String(c.intern(string(name)))
	}
	selects := a.Name == "in" || a.Name == "on" && slices.Contains([]string{"update", "erase", "clear", "observe", "forget", "fire"}, e.tag)
	text, isText := a.Value.(*syntax.Text)
	switch {
	case a.Name == "by" || a.Name == "for" && e.tag == "match":
		compiled.rule = c.rule(a)
	case isText && len(text.Holes) > 0 && !isOneHole(text):
		compiled.holes = c.interpolation(text)
		compiled.eval = compiled.holes.remembered // a selector, position or code must know its holes
	case selects && isText && compiled.constant != nil:
		if selector, err := edom.ParseSelector(compiled.constant); err == nil {
			compiled.selector = &selector
		} else {
			c.warn(a.Value, err)
		}
	case a.Name == "on" && e.tag == "update":
		compiled.assign = c.assigner(unwrapped(a.Value), true)
	case a.Name == "at" && compiled.constant != nil && compiled.constant != value.Undefined:
		compiled.positions = splitPositions(compiled.constant, nil)
	case a.Name == "to" && compiled.constant != nil && e.tag == "update":
		compiled.action, _ = edit.ParseAction(value.Stringify(compiled.constant))
	case a.Name == "for" && compiled.constant != nil && (e.tag == "observe" || e.tag == "forget"):
		var err error
		compiled.event, err = event.ParsePattern(value.Stringify(compiled.constant))
		if err != nil {
			c.warn(a.Value, err)
		}
	}
	return compiled
}

package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/fastpath"
	"github.com/hvml-live/hvml/internal/lang/syntax"
)

// A compiler turns the vDOM of one source into a tree of elements, whose expressions are closures. It is
// used once, by one goroutine. What it makes never changes afterwards, so all sessions share that.
type compiler struct {
	engine    *Engine
	source    *syntax.Source
	fastPaths bool // false only in tests; see compile_fast.go
	damaged   bool // the source has syntax errors, so parts of the tree are missing

	serial   int               // of the latest element
	adverbs  map[string]adverb // by name; made when it is first needed
	interned map[string]string // see intern

	component      *component   // that the source defines, or nil
	customElements []*element   // those with a hyphen in their tag
	templateUses   []writtenUse // the same in markup; found only for [Engine.Check]
	findsUses      bool

	warnings []*Error
	names    nameUses
	sources  valueSources
	// unlessDeclared are mistakes about variables, which stand only if no loaded group declares the name.
	unlessDeclared []unknownName
}

func (e *Engine) newCompiler(source *syntax.Source) *compiler {
	return &compiler{engine: e, source: source, fastPaths: fastpath.Enabled(e.options.Modules)}
}

func (c *compiler) document(d *syntax.Document) *element {
	c.addNotes(d.Notes)
	if d.Root.Foreign {
		c.component = &component{name: d.Root.Tag}
	}
	root := c.element(d.Root, nil)
	c.checkNames(d, root)
	if c.component != nil {
		c.finishComponent(root)
	}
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

// intern returns the same copy of a name each time. Go compares two strings at one address without reading
// them, which speeds up finding a variable or a key.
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

// warn notes a likely mistake. The program still compiles, and fails only if it gets there.
func (c *compiler) warn(at syntax.Node, err error) {
	const most = 100
	if len(c.warnings) < most {
		c.warnings = append(c.warnings, c.placeOf(at).diagnose(err))
	}
}

// newElement takes the tag as it is written, and the key under which tagSpecs says how it runs.
func (c *compiler) newElement(at syntax.Node, tag, key string, parent *element) *element {
	c.serial++
	spec := c.engine.tags[key]
	return &element{
		place:  c.placeOf(at),
		tag:    tag,
		spec:   spec,
		run:    spec.run,
		traits: spec.traits,
		parent: parent,
		serial: c.serial,
		last:   c.serial,
		inHead: key == "head" || parent != nil && parent.inHead,
	}
}

func (c *compiler) element(n *syntax.Element, parent *element) *element {
	key := n.Tag
	switch {
	case n.Foreign:
		key = foreignKey
	case n.Tag == "": // The root of a fragment, which is a group.
		key = "define"
	}
	c.sources.enter(n)
	defer c.sources.leave()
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
			e.children = append(e.children, compiled)
			if compiled.is(handler) {
				e.handles = true
			}
		case *syntax.Content:
			if i == 0 && e.is(usesContent) {
				e.content = c.content(e, child.Value)
			} else {
				e.children = append(e.children, c.between(e, n, child))
			}
		}
	}
	e.last = c.serial
	e.mayBuild = slices.ContainsFunc(e.children, (*element).addsToDocument)
	if key == "init" || key == "observe" {
		e.written = writtenDataOf(storedBy(n))
		e.isMadeByMethod = c.makesData(storedBy(n))
	}
	if e.has(responsively) && mayBeView(key) {
		e.traits |= followsData
	}
	if n.Foreign {
		c.foreignElement(e, n)
	}
	if key == "fire" {
		c.noteFire(n)
	}
	if key == "update" {
		e.run = c.fastUpdate(e, n, e.run)
	}
	c.checkElement(e, n)
	return e
}

// content compiles the data or the template that a tag takes as its own input.
func (c *compiler) content(e *element, content syntax.Expr) expr {
	text, isText := content.(*syntax.Text)
	if isText && (e.tag == "archetype" || e.is(handler)) {
		c.checkPageText(e, text, false)
		return c.template(text)
	}
	return c.actionContent(content)
}

// between compiles what stands between two tags in n: text for the page, or else data that sets `$^`.
func (c *compiler) between(parent *element, n *syntax.Element, content *syntax.Content) *element {
	text, isText := content.Value.(*syntax.Text)
	if isText && (n.Foreign || n.Tag == "body") {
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
	c.checkLostText(parent, content)
	parent.hasData = true
	e := c.newElement(content, parent.tag, dataKey, parent)
	e.content = c.actionContent(content.Value)
	return e
}

// rereading returns a compiler for an expression that has been compiled once already. What it notes is
// thrown away, so that no mistake is reported twice.
func (c *compiler) rereading() *compiler {
	copied := *c
	return &copied
}

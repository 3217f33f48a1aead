package cht

import (
	"maps"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
)

// A caller is the use of the running template, which supplies its sections.
type caller struct {
	library  *library
	self     *function // $self
	sections map[string]supplied
	outer    *caller // for the sections' own content
}

// supplied is the content that a use gives for a section.
type supplied struct {
	argument expr
	content  block
}

// A use is an element that names a template.
type use struct {
	node       *node
	file       *file
	prefixes   []string // where else to look for a simple name, innermost last
	attributes []slot
	argument   expr
	content    block
	// children are the uses directly in the content, by index. Only the template
	// can tell which of them start sections.
	children map[int]*use
	// sections are known when compiling, if the template is in the same file.
	sections map[string]supplied
}

// use compiles an element that cannot be the start of a section.
func (c *compiler) use(n *node) *use {
	u := c.useOrSection(n)
	c.check(u)
	return u
}

func (c *compiler) useOrSection(n *node) *use {
	u := &use{node: n, file: c.file, prefixes: c.prefixes, attributes: c.attributes(n), argument: c.value(n.argument)}
	if prefix, _ := splitName(n.name); prefix != "" {
		c.prefixes = append(slices.Clip(c.prefixes), prefix)
		defer func() { c.prefixes = u.prefixes }()
	}
	u.content, u.children = block{source: c.source, height: n.height}, map[int]*use{}
	t := c.templates[n.name]
	for i, child := range n.children {
		var act action
		if child.name == "" || isPrimitive(child.name) {
			act = c.action(child)
		} else {
			u.children[i] = c.useOrSection(child)
			act = u.children[i].run
			if t != nil && !slices.Contains(t.sections, child.name) {
				c.check(u.children[i])
			}
		}
		u.content.actions, u.content.places = append(u.content.actions, act), append(u.content.places, child.at)
	}
	return u
}

// check finds the mistakes that show without loading another file.
func (c *compiler) check(u *use) {
	n := u.node
	t := c.templates[n.name]
	switch {
	case t != nil:
		var err error
		u.sections, err = u.fit(t)
		if err != nil {
			c.fail(n.at, err)
		}
	case !strings.Contains(n.name, ".") && len(u.prefixes) == 0:
		c.fail(n.at, c.unknown(n.name))
	}
}

func (f *file) unknown(name string) error {
	if name == "else" || name == "elseif" || name == "except" {
		return exc.BadHVMLTag.New("<? %s ?> is not a section of the element that it is directly in", name)
	}
	known := append(slices.Sorted(maps.Keys(f.templates)), primitives()...)
	return exc.EntityNotFound.New("there is no template or section %.40q%s", name, suggest.Hint(name, known))
}

// attributes compiles the keyword arguments that extend `$@.attributes`.
func (c *compiler) attributes(n *node, own ...string) []slot {
	var fields []field
	for _, a := range n.keywords {
		if !slices.Contains(own, a.name) {
			fields = append(fields, field{a.name, c.value(a)})
		}
	}
	if fields == nil {
		return nil
	}
	return []slot{{field{"attributes", object(fields)}, true}}
}

// fit divides the element's content among the template's sections.
func (u *use) fit(t *template) (map[string]supplied, error) {
	n, at := u.node, u.file.source.At
	structured := len(t.sections) > 0
	switch {
	case structured && !n.closed:
		return nil, exc.BadHVMLTag.New("%s has sections, so it needs <? /%[1]s ?>", t.name)
	case !structured && n.closed:
		return nil, exc.BadHVMLTag.New("%s has no <? section ?>, so it takes no content and no closing tag", t.name)
	}
	sections := map[string]supplied{}
	end := len(n.children)
	part := func(start int) block {
		return block{u.file.source, u.content.actions[start:end], u.content.places[start:end], u.content.height}
	}
	for i, child := range slices.Backward(n.children) {
		if u.children[i] == nil || !slices.Contains(t.sections, child.name) {
			continue
		}
		_, repeated := sections[child.name]
		switch {
		case repeated:
			return nil, at(child.at, exc.DuplicateName.New("the section %s is given twice", child.name))
		case child.closed:
			return nil, at(child.at, errClosedSection(child.name))
		case child.keywords != nil:
			return nil, at(child.at, exc.BadHVMLAttrName.New("a section takes no attributes"))
		}
		sections[child.name] = supplied{u.children[i].argument, part(i + 1)}
		end = i
	}
	if !slices.Contains(t.sections, "") && !areBlank(n.children[:end]) {
		return nil, exc.BadHVMLContent.New("%s has no unnamed section; start its content with <? %s ?>", t.name, t.sections[0])
	}
	sections[""] = supplied{input, part(0)}
	return sections, nil
}

func (u *use) run(c context) error {
	t, err := c.find(u.file, u.node.name, u.prefixes)
	sections := u.sections
	if err == nil && sections == nil {
		sections, err = u.fit(t)
	}
	if err != nil {
		return err
	}
	outer := c.caller
	f := &function{t, caller{library: outer.library, sections: sections, outer: &outer}}
	return within(u.attributes, u.argument, f.expand)(c)
}

func (c *compiler) section(n *node) action {
	c.allow(n)
	if n.defines == "" && !areBlank(n.children) {
		c.fail(n.at, exc.BadHVMLContent.New("the unnamed section cannot have default content"))
	}
	name, fallback := n.defines, c.block(n.children)
	return func(c context) error {
		given, ok := c.caller.sections[name]
		if !ok {
			return fallback.run(c)
		}
		c.caller = *c.caller.outer
		return within(nil, given.argument, given.content.nest)(c)
	}
}

func (c *compiler) module(n *node) action {
	c.allow(n, "transition")
	t := &template{file: c.file, at: n.at, body: c.block(n.children)}
	return within(nil, c.value(n.argument), func(c context) error { return (&function{t, c.caller}).expand(c) })
}

// embed compiles `embed`, which takes a template, and `load`, which takes its name.
func (c *compiler) embed(n *node) action {
	if n.keyword("template") == nil {
		c.fail(n.at, exc.ArgumentMissed.New(`<? %s ?> needs "template"`, n.name))
	}
	c.block(n.children) // files are at hand, so the placeholder is only checked
	which, attributes, argument := c.value(n.keyword("template")), c.attributes(n, "template", "async"), c.value(n.argument)
	from, byName := c.file, n.name == "load"
	return func(c context) error {
		v, err := which(c)
		if err == nil && byName {
			v, err = c.named(from, v)
		}
		if err != nil {
			return err
		}
		f, ok := v.(*function)
		if !ok {
			return exc.WrongDataType.New(`"template" must give a template, not %s; <? load ?> takes a name`, v.Kind())
		}
		if len(f.template.sections) > 0 {
			return exc.NotAllowed.New("%s has sections, so it cannot be embedded or loaded", f.template.name)
		}
		return within(attributes, argument, f.expand)(c)
	}
}

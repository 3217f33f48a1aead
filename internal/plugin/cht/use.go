package cht

import (
	"maps"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
)

// A caller is what the running template knows of the element or program that used it.
type caller struct {
	library  *library
	self     *function                 // $self
	sections map[string]sectionContent // by name
	// outer is the caller of the template in which the use is written. A section's content
	// is written there too, so a `section` or $self in that content refers to it.
	outer *caller
}

// A sectionContent is what a use supplies for one section.
type sectionContent struct {
	argument expr
	content  block
}

// A use is a compiled element that names a template.
//
// Inside it, a tag that starts a section looks just like another use:
//
//	<? Card ?> text <? title ?> more text <? /Card ?>
//
// Only Card can tell whether `title` is one of its sections, and it may be in a file that is not read
// until the use runs. So all such children are compiled as uses, and splitSections decides later.
type use struct {
	node       *node
	file       *file
	prefixes   []string // where else to look for a simple name, innermost last
	attributes []slot
	argument   expr
	content    block // an action for each of the node's children
	// children are those that are either uses or the starts of sections, by their index.
	children map[int]*use
	// sections are known when compiling, if the template is in the same file. Otherwise this is nil.
	sections map[string]sectionContent
}

// use compiles an element that cannot be the start of a section.
func (c *compiler) use(n *node) *use {
	u := c.useOrSection(n)
	c.check(u)
	return u
}

// useOrSection compiles an element as a use, without checking that it names a template.
func (c *compiler) useOrSection(n *node) *use {
	u := &use{
		node:       n,
		file:       c.file,
		prefixes:   c.prefixes,
		attributes: c.attributes(n),
		argument:   c.value(n.argument),
		content:    block{source: c.source, height: n.height},
		children:   map[int]*use{},
	}
	if prefix, _ := splitName(n.name); prefix != "" {
		c.prefixes = append(slices.Clip(c.prefixes), prefix)
		defer func() { c.prefixes = u.prefixes }()
	}
	t := c.templates[n.name]
	for i, child := range n.children {
		if child.name == "" || isBuiltIn(child.name) {
			u.content.add(c.action(child), child.at)
			continue
		}
		inner := c.useOrSection(child)
		u.children[i] = inner
		u.content.add(inner.run, child.at)
		isSurelyUse := t != nil && !slices.Contains(t.sections, child.name)
		if isSurelyUse {
			c.check(inner)
		}
	}
	return u
}

// check finds the mistakes that show without loading another file.
func (c *compiler) check(u *use) {
	n := u.node
	t := c.templates[n.name]
	if t == nil {
		mayBeElsewhere := strings.Contains(n.name, ".") || len(u.prefixes) > 0
		if !mayBeElsewhere {
			c.fail(n.at, c.errUnknown(n.name))
		}
		return
	}
	sections, err := u.splitSections(t)
	if err != nil {
		c.fail(n.at, err)
	}
	u.sections = sections
}

func (f *file) errUnknown(name string) error {
	if name == "else" || name == "elseif" || name == "except" {
		return exc.BadHVMLTag.New("<? %s ?> is not a section of the element that it is directly in", name)
	}
	known := append(slices.Sorted(maps.Keys(f.templates)), builtIns()...)
	return exc.EntityNotFound.New("there is no template or section %.40q%s", name, suggest.Hint(name, known))
}

// attributes compiles the keyword arguments that extend `$@.attributes`: all but the element's own.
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
	return []slot{{field: field{"attributes", object(fields)}, extends: true}}
}

// splitSections divides the element's content among the template's sections.
func (u *use) splitSections(t *template) (map[string]sectionContent, error) {
	n := u.node
	source := u.file.source
	hasSections := len(t.sections) > 0
	switch {
	case hasSections && !n.closed:
		return nil, exc.BadHVMLTag.New("%s has sections, so it needs <? /%[1]s ?>", t.name)
	case !hasSections && n.closed:
		return nil, exc.BadHVMLTag.New("%s has no <? section ?>, so it takes no content and no closing tag", t.name)
	}
	sections := map[string]sectionContent{}
	// Going backwards, each section ends where the one that was found before it starts.
	end := len(n.children)
	for i, child := range slices.Backward(n.children) {
		if u.children[i] == nil || !slices.Contains(t.sections, child.name) {
			continue
		}
		_, repeated := sections[child.name]
		switch {
		case repeated:
			return nil, source.At(child.at, exc.DuplicateName.New("the section %s is given twice", child.name))
		case child.closed:
			return nil, source.At(child.at, errClosedSection(child.name))
		case child.keywords != nil:
			return nil, source.At(child.at, exc.BadHVMLAttrName.New("a section takes no attributes"))
		}
		sections[child.name] = sectionContent{argument: u.children[i].argument, content: u.content.slice(i+1, end)}
		end = i
	}
	if !slices.Contains(t.sections, "") && !areBlank(n.children[:end]) {
		const reason = "%s has no unnamed section; start its content with <? %s ?>"
		return nil, exc.BadHVMLContent.New(reason, t.name, t.sections[0])
	}
	sections[""] = sectionContent{argument: input, content: u.content.slice(0, end)}
	return sections, nil
}

func (u *use) run(ctx context) error {
	t, err := ctx.find(u.file, u.node.name, u.prefixes)
	if err != nil {
		return err
	}
	sections := u.sections
	if sections == nil {
		sections, err = u.splitSections(t)
		if err != nil {
			return err
		}
	}
	outer := ctx.caller
	f := &function{template: t, caller: caller{library: outer.library, sections: sections, outer: &outer}}
	return within(u.attributes, u.argument, f.expand)(ctx)
}

// section compiles `section`, which shows what the caller has supplied, or else its own content.
func (c *compiler) section(n *node) action {
	c.allow(n)
	if n.sectionName == "" && !areBlank(n.children) {
		c.fail(n.at, exc.BadHVMLContent.New("the unnamed section cannot have default content"))
	}
	name := n.sectionName
	fallback := c.block(n.children)
	return func(ctx context) error {
		given, ok := ctx.caller.sections[name]
		if !ok {
			return fallback.run(ctx)
		}
		ctx.caller = *ctx.caller.outer
		return within(nil, given.argument, given.content.call)(ctx)
	}
}

// module compiles `module`, whose content is a template without a name that is used at once.
func (c *compiler) module(n *node) action {
	c.allow(n, "transition")
	t := &template{file: c.file, at: n.at, body: c.block(n.children)}
	return within(nil, c.value(n.argument), func(ctx context) error {
		f := &function{template: t, caller: ctx.caller}
		return f.expand(ctx)
	})
}

// embed compiles `embed`, which takes a template, and `load`, which takes its name.
func (c *compiler) embed(n *node) action {
	if n.keyword("template") == nil {
		c.fail(n.at, exc.ArgumentMissed.New(`<? %s ?> needs "template"`, n.name))
	}
	// A file is read without delay, so the placeholder is never shown. It is compiled only for its mistakes.
	c.block(n.children)
	which := c.value(n.keyword("template"))
	attributes := c.attributes(n, "template", "async")
	argument := c.value(n.argument)
	from := c.file
	byName := n.name == "load"
	return func(ctx context) error {
		v, err := which(ctx)
		if err != nil {
			return err
		}
		if byName {
			v, err = ctx.findComputed(from, v)
			if err != nil {
				return err
			}
		}
		f, ok := v.(*function)
		if !ok {
			return exc.WrongDataType.New(`"template" must give a template, not %s; <? load ?> takes a name`, v.Kind())
		}
		if len(f.template.sections) > 0 {
			return exc.NotAllowed.New("%s has sections, so it cannot be embedded or loaded", f.template.name)
		}
		return within(attributes, argument, f.expand)(ctx)
	}
}

// Package cht compiles CHT, a language of HTML components with sections, and
// the part of its expression language, Q+, that needs no JavaScript.
//
// A file is scanned into a tree of tags, and that is compiled into closures
// which write markup with a hole for each value. They change nothing else, so
// a `when` may render its content as often as it needs to.
package cht

import (
	"cmp"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A file is the templates of one source.
type file struct {
	source    *value.Source
	templates map[string]*template
}

// A template is a definition, or the content of a `module`.
type template struct {
	name     string
	file     *file
	at       int
	sections []string // "" is the unnamed one
	body     block
	// shape is what it last gave. Giving the same again saves parsing the HTML.
	shape atomic.Pointer[markup.Shape]
}

// A compiler gathers the mistakes in one file.
type compiler struct {
	*file
	mistakes []*value.SourceError
	// prefixes are those of the qualified elements round the tag being compiled.
	prefixes []string
}

// Compile is the [value.Compiler] for CHT. A file's value is an object of its
// templates, each a function from its input to markup.
func Compile(source *value.Source) (value.Script, error) {
	c := &compiler{file: &file{source, map[string]*template{}}}
	var defined []*template
	if tags, ok := c.scan(); ok {
		defined = c.define(tags)
	}
	if len(c.mistakes) > 0 {
		return nil, c.report()
	}
	return func(h value.Host) (value.Value, error) {
		if err := h.Charge(len(defined) * pieceSize); err != nil {
			return nil, err
		}
		exports, lib := value.NewObject(len(defined)), &library{root: source}
		for _, t := range defined {
			exports.Set(t.name, &function{t, caller{library: lib}})
		}
		return exports, nil
	}, nil
}

func (c *compiler) fail(at int, err error) {
	mistake, _ := errors.AsType[*value.SourceError](c.source.At(at, err))
	c.mistakes = append(c.mistakes, mistake)
}

func (c *compiler) report() error {
	const most = 50
	slices.SortStableFunc(c.mistakes, func(a, b *value.SourceError) int { return cmp.Compare(a.Offset, b.Offset) })
	var errs []error
	for _, mistake := range c.mistakes[:min(len(c.mistakes), most)] {
		errs = append(errs, mistake)
	}
	return errors.Join(errs...)
}

// define declares all templates before it compiles any, so that their order is free.
func (c *compiler) define(nodes []*node) (defined []*template) {
	var bodies [][]*node
	for _, n := range nodes {
		if n.isBlank() {
			continue
		}
		if n.name != "template" {
			c.fail(n.at, exc.BadHVMLContent.New("this is outside any <? template ?>"))
			continue
		}
		c.allow(n, "macro", "compiled", "async", "marker", "transition")
		t := &template{name: c.nameIn(n), file: c.file, at: n.at, sections: c.sectionsIn(n.children, nil)}
		if t.name == "" {
			c.fail(n.at, exc.ArgumentMissed.New("<? template ?> needs a name"))
		} else if c.templates[t.name] != nil {
			c.fail(n.at, exc.DuplicateName.New("there is already a template %s", t.name))
		}
		c.templates[t.name] = t
		defined, bodies = append(defined, t), append(bodies, trimmed(n.children))
	}
	for i, t := range defined {
		t.body = c.block(bodies[i])
	}
	return defined
}

// nameIn returns the name that a `template` or `section` defines.
func (c *compiler) nameIn(n *node) string {
	if n.argument == nil {
		return ""
	}
	name := c.source.Text[n.argument.start:n.argument.end]
	if !isIdentifier(name) || n.argument.literal != nil || isPrimitive(name) {
		c.fail(n.argument.at, exc.BadName.New("%.40q cannot name a %s", name, n.name))
	}
	return name
}

func (c *compiler) sectionsIn(nodes []*node, names []string) []string {
	for _, n := range nodes {
		if n.name == "section" {
			n.defines = c.nameIn(n)
			names = append(names, n.defines)
		}
		names = c.sectionsIn(n.children, names)
	}
	return names
}

// A function is a template as a value, which a program calls or `embed` takes.
type function struct {
	template *template
	caller   caller // a module keeps the sections of the template that it is in
}

var _ value.Awaiter = (*function)(nil)

func (*function) Kind() value.Kind { return value.KindDynamic }

// Call implements [value.Awaiter].
func (f *function) Call(h value.Host, args []value.Value) (value.Value, error) {
	c := context{input: value.Undefined, index: value.Undefined, scope: value.NewObject(0), args: slices.Clone(args)}
	if len(args) > 0 {
		c.input = args[0]
	}
	return c.render(h, &f.template.shape, f.expand)
}

func (f *function) expand(c context) error {
	c.caller = f.caller
	c.caller.self = f
	return f.template.file.source.At(f.template.at, f.template.body.nest(c))
}

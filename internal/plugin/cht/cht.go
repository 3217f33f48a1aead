// Package cht compiles CHT, a language of HTML components with sections, and
// the part of its expression language, Q+, that needs no JavaScript.
// docs/plugins.md describes both.
//
// A file goes through three stages:
//
//   - The scanner (scan.go) reads it into a tree of nodes.
//   - The compiler turns each node into an action (elements.go), and the parser
//     turns each piece of Q+ into an expr (qplus.go). Both are closures, which
//     all sessions share.
//   - When a program calls a template, its actions run with a context and write
//     to an output. The result is the author's markup with a hole for each value,
//     so no value is ever parsed as HTML.
//
// Actions change nothing but their output, so a `when` may render its content as
// often as it needs to.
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

// maxMistakes is how many of a file's mistakes are reported.
const maxMistakes = 50

// A file is the templates of one source.
type file struct {
	source    *value.Source
	templates map[string]*template
}

// A template is a compiled `template`, or the content of a `module`. All sessions
// share it, and only lastShape changes after compiling.
type template struct {
	name     string // "" for a `module`
	file     *file
	at       int      // its offset in the file
	sections []string // the names of its sections; "" is the unnamed one
	body     block
	// lastShape is the markup round the values in its latest result. A shape keeps
	// its parsed HTML, so a call that writes the same markup again saves the parsing.
	lastShape atomic.Pointer[markup.Shape]
}

// A compiler compiles one file. It goes on after a mistake, to report them all at once.
type compiler struct {
	*file
	mistakes []*value.SourceError
	// prefixes are those of the elements round the tag being compiled: inside
	// <? forms.Field ?>, a simple name may be a template of forms.cht.
	prefixes []string
}

// Compile is the [value.Compiler] for CHT. A file's value is an object of its
// templates, each a function from its input to markup.
func Compile(source *value.Source) (value.Script, error) {
	c := &compiler{file: &file{source: source, templates: map[string]*template{}}}
	var defined []*template
	if nodes, ok := c.scan(); ok {
		defined = c.define(nodes)
	}
	if len(c.mistakes) > 0 {
		return nil, c.report()
	}
	return func(h value.Host) (value.Value, error) {
		if err := h.Charge(len(defined) * pieceSize); err != nil {
			return nil, err
		}
		exports := value.NewObject(len(defined))
		program := caller{library: &library{root: source}}
		for _, t := range defined {
			exports.Set(t.name, &function{template: t, caller: program})
		}
		return exports, nil
	}, nil
}

func (c *compiler) fail(at int, err error) {
	mistake, _ := errors.AsType[*value.SourceError](c.source.At(at, err))
	c.mistakes = append(c.mistakes, mistake)
}

// report joins the first mistakes, in the order of the text.
func (c *compiler) report() error {
	slices.SortStableFunc(c.mistakes, func(a, b *value.SourceError) int { return cmp.Compare(a.Offset, b.Offset) })
	var errs []error
	for _, mistake := range c.mistakes[:min(len(c.mistakes), maxMistakes)] {
		errs = append(errs, mistake)
	}
	return errors.Join(errs...)
}

// define compiles the file's templates. It declares them all first, so that one may use a later one.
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
		defined = append(defined, t)
		bodies = append(bodies, trimmed(n.children))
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
	if !isIdentifier(name) || n.argument.literal != nil || isBuiltIn(name) {
		c.fail(n.argument.at, exc.BadName.New("%.40q cannot name a %s", name, n.name))
	}
	return name
}

// sectionsIn appends the name of each `section` among nodes, at any depth, and notes it in its node.
func (c *compiler) sectionsIn(nodes []*node, names []string) []string {
	for _, n := range nodes {
		if n.name == "section" {
			n.sectionName = c.nameIn(n)
			names = append(names, n.sectionName)
		}
		names = c.sectionsIn(n.children, names)
	}
	return names
}

// A function is a template as a value, which a program calls or `embed` takes.
type function struct {
	template *template
	caller   caller // what its body takes to be its caller; for a module, that of the template round it
}

var _ value.Awaiter = (*function)(nil)

func (*function) Kind() value.Kind { return value.KindDynamic }

// Call implements [value.Awaiter].
func (f *function) Call(h value.Host, args []value.Value) (value.Value, error) {
	ctx := context{
		input: value.Undefined,
		index: value.Undefined,
		scope: value.NewObject(0),
		args:  slices.Clone(args),
	}
	if len(args) > 0 {
		ctx.input = args[0]
	}
	return ctx.render(h, &f.template.lastShape, f.expand)
}

// expand is the action that writes the template into the current output.
func (f *function) expand(ctx context) error {
	ctx.caller = f.caller
	ctx.caller.self = f
	return f.template.file.source.At(f.template.at, f.template.body.call(ctx))
}

package interp

import (
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// This file has what the specification calls the frame elements: `hvml`, `head` and `body`.

// firstRun binds what the DOCTYPE names, and runs the program from its start.
func (co *coroutine) firstRun() error {
	for _, m := range co.program.modules {
		v, err := co.engine().module(m.Object)
		if err != nil {
			return (*frame)(nil).raise(place{co.program.root.source, m.Offset()}, err)
		}
		// A predefined variable under its own name is there already.
		if v.Kind().IsContainer() || v != co.engine().predefined[m.Variable] {
			co.bind(destination{name: m.Variable, inRunner: true}, value.Copy(v))
		}
	}
	co.bindValues()
	if co.launch.group != nil {
		return co.runAsCall()
	}
	if co.program.script != nil {
		return co.runAsScript()
	}
	return co.exec(co.program.root, nil)
}

// runRoot runs `hvml`: the head, one body, and whatever else stands in it.
func runRoot(f *frame) error {
	co := f.co
	if err := f.openDocument(); err != nil {
		return err
	}
	if d := co.document(); d != nil {
		if err := f.copyAttributes(d.Root()); err != nil {
			return err
		}
		f.pos = append(f.onePos[:0], d.Section("body"))
	} else if _, _, err := f.attributes(nil); err != nil { // They have nowhere to go, but may have effects.
		return err
	}
	if co.chosenBody() == nil && co.launch.body != "" {
		return exc.EntityNotFound.New("there is no <body id=%.40q>", co.launch.body)
	}
	f.branch.mode = oneBody
	err := f.runChildren()
	if !co.exited {
		co.result = f.result
	}
	return err
}

// chosenBody returns the `body` with the id that the coroutine was started with, or else the first, or nil.
func (co *coroutine) chosenBody() *element {
	for _, child := range co.program.root.children {
		if child.isBody() && (co.launch.body == "" || child.anchor == co.launch.body) {
			return child
		}
	}
	return nil
}

// isBody tells HVML's `body` from a foreign element of that name, and from the text in either.
func (e *element) isBody() bool { return e.tag == "body" && e.page != nil && !e.is(transparent) }

// openDocument gives the coroutine its page: its parent's, or a new one as `target` and `template` say.
func (f *frame) openDocument() (err error) {
	co := f.co
	if shared := co.launch.inherits; shared != nil {
		co.page = shared
		shared.members = append(shared.members, co)
		return nil
	}
	p := &page{}
	p.target, err = f.elem.on.text(f)
	if err != nil {
		return err
	}
	p.target, p.selector, _ = strings.Cut(p.target, ":")
	if p.target == "" {
		p.target = "void"
		if co.launch.hasWindow && co.runner.renderer() != nil {
			p.target = "html"
		}
	}
	p.Doc, err = f.newDocument(p.target)
	if err != nil {
		return err
	}
	co.runner.openPage(co, p)
	return nil
}

// newDocument returns nil for a target that has no document, such as "void".
func (f *frame) newDocument(target string) (*edom.Document, error) {
	switch {
	case target != "html" && target != "xml":
		return nil, nil
	case f.elem.from != nil:
		return f.loadDocument(target)
	case target == "xml":
		return edom.NewXML("xml"), nil
	}
	return edom.NewHTML(), nil
}

// runSection runs `head` or `body`.
func runSection(f *frame) error {
	if f.elem.tag == "head" && f.elem.handles {
		if err := f.registerHandlers(); err != nil {
			return err
		}
	}
	d := f.co.document()
	if d == nil {
		return nil
	}
	section := d.Section(f.elem.tag)
	f.pos = append(f.onePos[:0], section)
	if section == d.Root() {
		return nil
	}
	return f.copyAttributes(section)
}

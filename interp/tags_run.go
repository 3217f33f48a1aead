package interp

import (
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// exec runs an element in a new frame below parent.
func (co *coroutine) exec(e *element, parent *frame) error {
	f := co.push(e, parent)
	err := co.tick(f)
	if err == nil && e.in != nil {
		err = f.moveTo(e.in)
	}
	if err == nil {
		err = e.run(f)
	}
	if err == nil && co.timers != nil {
		err = co.timers.sync()
	}
	if err != nil && f.silently && asJump(err) == nil && !f.branch.entered && exc.Ignorable(err) {
		f.result, err = value.Undefined, nil
	}
	switch {
	case err != nil && !f.branch.entered:
		err = f.rescueOwn(f.raise(e.place, err))
	case err == nil && len(e.children) > 0 && !e.is(ownsChildren):
		err = f.runChildren()
	}
	if j := asJump(err); j != nil && j.target == f {
		err = nil
	}
	if err == nil && e.has(mustYield) {
		err = co.yield()
	}
	co.pop()
	return parent.raise(e.place, err)
}

// runChildren runs the children of f's element in order. After an exception it
// goes on behind the `catch` that handles it.
func (f *frame) runChildren() error {
	children := f.elem.children
	f.branch.entered = true
	for i := 0; i < len(children); i++ {
		var err error
		child := children[i]
		switch {
		case child.is(handler), f.branch.mode != always && !f.admits(child):
			continue
		case child.is(frameless):
			err = f.raise(child.place, f.runContent(child))
		default:
			err = f.co.exec(child, f)
		}
		if err == nil {
			continue
		}
		if j := asJump(err); j != nil {
			if j.target == f && f.input == nil && !f.returns {
				continue // `back` goes on with the next child; in a loop, the next turn
			}
			return err
		}
		i, err = f.rescue(i, err)
		if err != nil {
			return err
		}
	}
	return nil
}

// runContent evaluates text or data that stands among f's children.
func (f *frame) runContent(e *element) (err error) {
	if e.text != nil {
		return f.showText(e)
	}
	f.content, err = e.content(f)
	if err == nil && f.elem.tag == "hvml" {
		f.result = f.content
	}
	return err
}

// source evaluates `with`, or failing that the content. It is nil if there is neither.
func (f *frame) source() (v value.Value, err error) {
	if f.elem.with != nil {
		return f.elem.with.value(f)
	}
	return f.evalContent()
}

func (f *frame) evalContent() (v value.Value, err error) {
	if f.elem.content != nil && f.content == nil {
		f.content, err = f.elem.content(f)
	}
	return f.content, err
}

// required evaluates an attribute that the element cannot do without.
func (f *frame) required(a *attribute, name string) (value.Value, error) {
	if a == nil {
		return nil, f.missing(name)
	}
	return a.value(f)
}

// moveTo sets `$@` from `in`.
func (f *frame) moveTo(in *attribute) error {
	v, err := in.value(f)
	if err != nil {
		return err
	}
	d, nodes, err := f.elements(in, v, f.onePos[:0])
	if err == nil && d != f.co.document() {
		err = exc.InvalidValue.New(`"in" must name elements of this coroutine's document`)
	}
	if err == nil {
		f.pos = nodes
	}
	return f.raise(in.place, err)
}

func namesElements(v value.Value) bool {
	_, isCollection := v.(*doc.Collection)
	return isCollection || v.Kind() == value.KindString
}

// elements returns what a collection or a selector stands for. It may append to buffer.
func (f *frame) elements(a *attribute, v value.Value, buffer []*edom.Node) (*edom.Document, []*edom.Node, error) {
	if c, ok := v.(*doc.Collection); ok {
		return c.Doc, c.Items, nil
	}
	selector := a.selector
	if selector == nil {
		parsed, err := parseSelector(v)
		if err != nil {
			return nil, nil, f.raise(a.place, err)
		}
		selector = &parsed
	}
	d := f.co.document()
	if d == nil {
		return nil, nil, nil
	}
	nodes := d.Query(selector, f.outer().pos, buffer)
	if len(nodes) == 0 {
		f.warnOfNoMatch(a, selector.String())
	}
	return d, nodes, nil
}

func (f *frame) warnOfNoMatch(a *attribute, selector string) {
	if !f.silently {
		f.warn(a.place, "the selector %q matches nothing", selector)
	}
}

func parseSelector(v value.Value) (edom.Selector, error) {
	if v.Kind() != value.KindString {
		return edom.Selector{}, exc.WrongDataType.New("%s is not a selector or elements", article(v))
	}
	return edom.ParseSelector(v)
}

package interp

import (
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// exec runs an element in a new frame below parent: first its own action, and then its children.
func (co *coroutine) exec(e *element, parent *frame) error {
	f := co.push(e, parent)
	err := f.runAction()
	// An element such as `iterate` runs its children as part of its action. An exception that comes from them
	// is not the element's own: `silently` does not cover it, and the handlers have been tried already.
	if err != nil && !f.branch.entered {
		isIgnored := f.silently && asJump(err) == nil && exc.Ignorable(err)
		if !isIgnored {
			return f.finish(f.rescueOwn(f.raise(e.place, err)))
		}
		f.result = value.Undefined
		err = nil
	}
	if err == nil && len(e.children) > 0 && !e.is(ownsChildren) {
		err = f.runChildren()
	}
	return f.finish(err)
}

// runAction does what the element itself does.
func (f *frame) runAction() error {
	co, e := f.co, f.elem
	if err := co.tick(f); err != nil {
		return err
	}
	if e.in != nil {
		if err := f.moveTo(e.in); err != nil {
			return err
		}
	}
	run := e.run
	if co.drawing != nil {
		run = (*frame).runInView
	}
	if err := run(f); err != nil {
		return err
	}
	// Most coroutines have neither timers nor components.
	if co.changedTimers == nil && co.responsive == nil {
		return nil
	}
	if err := f.useFromTemplates(); err != nil {
		return err
	}
	return co.syncTimers()
}

// finish pops the frame of an element that ended with err, and returns what its parent has to deal with.
func (f *frame) finish(err error) error {
	co, e := f.co, f.elem
	parent := f.parent // Popping clears the frame.
	if isJumpTo(err, f) {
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
		child := children[i]
		if child.is(handler) || f.branch.mode != always && !f.admits(child) {
			continue
		}
		var err error
		switch {
		case child.is(frameless):
			err = f.raise(child.place, f.runContent(child))
		case child.is(followsData):
			err = f.raise(child.place, f.runView(child))
		default:
			err = f.co.exec(child, f)
		}
		if err == nil {
			continue
		}
		if j := asJump(err); j != nil {
			// After `back` to this element, its next child runs. A loop goes on to its next turn instead, and
			// a `return` ends the element, so both of those leave here.
			isLoop := f.input != nil
			if j.target == f && !isLoop && !f.returns {
				continue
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

// source evaluates `with`, or failing that the content. It is nil if there is neither. Content beside `with` is
// evaluated too, for its effects and for `$^`.
func (f *frame) source() (v value.Value, err error) {
	if f.elem.with == nil {
		return f.evalContent()
	}
	v, err = f.elem.with.value(f)
	if err == nil && f.elem.content != nil {
		_, err = f.evalContent()
	}
	return v, err
}

// evalContent evaluates the element's content, once, and makes it `$^`. It returns nil if there is none.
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
	if err != nil {
		return f.raise(in.place, err)
	}
	if d != f.co.document() {
		return f.raise(in.place, exc.InvalidValue.New(`"in" must name elements of this coroutine's document`))
	}
	f.pos = nodes
	return nil
}

// namesElements reports whether v is a collection of elements, or could be a selector.
func namesElements(v value.Value) bool {
	_, isCollection := v.(*doc.Collection)
	return isCollection || v.Kind() == value.KindString
}

// elements returns what v, the value of a, stands for: a collection or a selector. It may append to buffer.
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
	nodes := f.selectNodes(d, selector, f.outer().pos, buffer)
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

package interp

import (
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// This file turns the attributes of a use into its variables.

// A givenAttribute is an attribute of a use, with its value.
type givenAttribute struct {
	name string
	argument
}

// evalCustomAttributes evaluates the attributes of a use. Attrs has those that go into the document.
func (f *frame) evalCustomAttributes() (given []givenAttribute, attrs []edom.Attribute, err error) {
	for i := range f.elem.page.custom.attributes {
		a := &f.elem.page.custom.attributes[i]
		v, err := a.eval(f)
		if err != nil {
			return nil, nil, err
		}
		given = append(given, givenAttribute{a.name, a.written.argument(nil, v)})
		if !edom.IsGlobalAttribute(a.forPage.Key) {
			continue
		}
		attr, isPresent, err := f.globalAttribute(a, v)
		if err != nil {
			return nil, nil, err
		}
		if isPresent {
			attrs = append(attrs, attr)
		}
	}
	return given, attrs, nil
}

func (f *frame) globalAttribute(a *customAttribute, v value.Value) (attr edom.Attribute, isPresent bool, err error) {
	attr = a.forPage
	if a.isText {
		return attr, true, nil
	}
	v, err = f.substitutable(a.place, v)
	if err != nil {
		return attr, false, err
	}
	attr.Val, isPresent = f.co.document().AttrFor(f.elem.page.name.Lower(), attr.Key, v)
	return attr, isPresent, nil
}

// followAttributes keeps the attributes that are written with `&=` up to date.
func (f *frame) followAttributes(u *use) error {
	for i := range f.elem.page.custom.attributes {
		a := &f.elem.page.custom.attributes[i]
		if !a.responsive {
			continue
		}
		t, _, err := f.track(a.eval, func(f *frame, v value.Value) error {
			if !isUnchanged(v, u.attributes[a.name].value) {
				return u.update(f, a.name, v)
			}
			return nil
		})
		if err != nil {
			return err
		}
		t.node = u.host
		u.hold(t)
	}
	return nil
}

// attributeOfTemplate returns the value of an attribute that has been through a template, and so has become text.
// One that is only an expression has that value, and one without any is read as it would be in a page.
func (co *coroutine) attributeOfTemplate(s *markup.String) argument {
	text := s.String()
	if len(s.Holes) == 0 {
		if text == "" { // HTML does not tell `open` from open=""
			return argument{value: value.True}
		}
		if data, ok := syntax.DataInAttribute(text); ok {
			return argument{value: data, text: text}
		}
		return argument{value: markup.Authored(text)}
	}
	if len(s.Holes) > 1 || text != s.Holes[0].Text {
		return argument{value: s}
	}
	if kept := s.Holes[0].Kept(co.runner); kept != nil {
		return argument{value: kept}
	}
	if data, err := syntax.ParseData(s.Holes[0].JSON()); err == nil {
		return argument{value: data, text: s.Holes[0].JSON()}
	}
	return argument{value: value.String(text)}
}

// update sets an attribute from outside: its variable, and the element's own if it is a global one.
func (u *use) update(f *frame, name string, v value.Value) error {
	u.setAttribute(givenAttribute{name, argument{value: v}})
	if !edom.IsGlobalAttribute(strings.ToLower(name)) {
		return nil
	}
	v, err := f.substitutable(f.elem.place, v)
	if err != nil {
		return err
	}
	return f.co.document().Assign(u.host, name, v)
}

func (u *use) setAttribute(a givenAttribute) {
	u.attributes[a.name] = a.argument
	name := u.component.variableFor(a.name)
	u.setVariable(name, nil, a.value)

	// The variable that gives the attribute its default hides it, so that is made again.
	init := u.component.defaults[name]
	if init == nil || u.named(name).in(u.component.root) == nil {
		return
	}
	u.setVariable(name, u.component.root, value.Undefined)
	co := u.caller.co
	if err := u.run(func(f *frame) error { return co.exec(init, f) }); err != nil {
		co.kill(err) // It says `silently`, so only a limit can have stopped it.
	}
}

func (u *use) setVariable(name string, scope *element, v value.Value) {
	co := u.caller.co
	drawing := co.drawing
	co.drawing = nil // The variable is the component's, and not one that a view has made.
	co.bind(destination{name: name, scope: scope, owner: &u.block}, v)
	co.drawing = drawing
}

// attributeValue returns what an attribute of the use was last given, or undefined.
func (u *use) attributeValue(name string) value.Value {
	if a, found := u.attributes[name]; found {
		return a.value
	}
	return value.Undefined
}

// updateUse changes an attribute of a component's element, which is one of the component's variables.
func (f *frame) updateUse(n *edom.Node, p aspect, change edit.Edit) (err error) {
	u := f.co.useOfHost(n)
	isGlobal := edom.IsGlobalAttribute(strings.ToLower(p.name))
	var v value.Value
	switch {
	case isGlobal:
		v, err = f.newAttributeValue(n, p, change)
	case change.Action == edit.Remove:
		v = value.Undefined
	case change.Action == edit.Displace && change.Operator == 0:
		v = change.Source
	default:
		v, err = f.editor().Scalar(u.attributeValue(p.name), change)
	}
	if err != nil {
		return err
	}
	return u.update(f, p.name, v)
}

package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// This file has foreign elements, such as <p>, and their texts: all that goes into the document as written.

// A pageElement is what an element adds to the document.
type pageElement struct {
	name edom.Name
	// attrs are in the source's order. The values of computed ones are blank.
	attrs    []edom.Attribute
	computed []computedAttribute

	custom      *customElement // set if it may be a component
	scopedStyle string         // set for the `style` of a component
}

// constant returns the value of an attribute that has no expression.
func (p *pageElement) constant(name string) (string, bool) {
	for _, a := range p.attrs {
		if a.Key == name {
			return a.Val, true
		}
	}
	return "", false
}

// A computedAttribute is an attribute of the page that has an expression in it.
type computedAttribute struct {
	attribute
	index      int // in pageElement.attrs
	name       string
	responsive bool // it is written with `&=`, and follows what it reads
}

func (c *compiler) pageAttribute(p *pageElement, a *syntax.Attr) {
	text, constant := syntax.Constant(a.Value)
	if !constant && a.Value != nil {
		computed := attribute{place: c.placeOf(a.Value), eval: c.expr(a.Value)}
		if t, ok := a.Value.(*syntax.Text); ok && !isOneHole(t) {
			computed.eval = c.text(t, true)
		}
		p.computed = append(p.computed, computedAttribute{
			attribute:  computed,
			index:      len(p.attrs),
			name:       a.Name,
			responsive: a.Operator == '&',
		})
	}
	p.attrs = append(p.attrs, edom.NewAttribute(a.Name, text))
}

func (a *computedAttribute) evalAttribute(f *frame) (value.Value, error) {
	v, err := a.eval(f)
	if err != nil {
		return nil, err
	}
	return f.substitutable(a.place, v)
}

// attributes evaluates the element's attributes. It starts to track the responsive ones, and returns them in
// follow. The nodes that those are to change do not exist yet, so the caller puts them into *made later.
// In a view, which follows all attributes by itself, made is nil.
func (f *frame) attributes(made *[]*edom.Node) (attrs []edom.Attribute, follow []*tracked, err error) {
	p := f.elem.page
	d := f.co.document()
	attrs = slices.Clone(p.attrs)
	for i := range p.computed {
		a := &p.computed[i]
		var v value.Value
		if a.responsive && d != nil && made != nil {
			var t *tracked
			t, v, err = a.follow(f, made)
			follow = append(follow, t)
		} else {
			v, err = a.evalAttribute(f)
		}
		if err != nil {
			return nil, nil, err
		}
		if d != nil {
			var present bool
			attrs[a.index].Val, present = d.AttrFor(p.name.Lower(), attrs[a.index].Key, v)
			if !present {
				attrs[a.index].Key = "" // It is removed below, when no index is needed any more.
			}
		}
	}
	return slices.DeleteFunc(attrs, func(a edom.Attribute) bool { return a.Key == "" }), follow, nil
}

// isVisitorsToChange reports whether the attribute stands for something that a visitor changes in the browser.
func (a *computedAttribute) isVisitorsToChange() bool {
	return a.name == "value" || a.name == "checked" || a.name == "selected" || a.name == "open"
}

// restateAttribute sends the browser an attribute that has not changed in the document. The visitor may have opened
// a details since, and a field that is given the value that it shows takes that for its default. Nothing in the
// program hears of it.
func (co *coroutine) restateAttribute(n *edom.Node, name string) {
	renderer := co.runner.renderer()
	if renderer == nil || !co.page.shown || !n.Attached() {
		return
	}
	change := edom.Change{Op: edom.RemoveAttr, Target: n, Name: name}
	if text, present := n.Attr(name); present {
		change.Op = edom.SetAttr
		change.Value = text
	}
	renderer.Change(&co.page.Page, change)
}

// readsOnlyData reports whether t can go stale only by a write to its data, rather than by a poll or by any change
// to the document.
func (t *tracked) readsOnlyData() bool {
	r := t.co.responsive
	return !r.polled[t] && !r.onDocument[t]
}

// follow evaluates a responsive attribute, and from then on gives the nodes each new value.
func (a *computedAttribute) follow(f *frame, nodes *[]*edom.Node) (follower *tracked, v value.Value, err error) {
	keepUp := func(f *frame, v value.Value) error {
		p := f.elem.page
		d := f.co.document()
		text, present := d.AttrFor(p.name.Lower(), p.attrs[a.index].Key, v)
		for _, n := range *nodes {
			old, was := n.Attr(a.name)
			switch {
			case present && (!was || old != text):
				d.SetAttr(n, a.name, text)
			case was && !present:
				d.RemoveAttr(n, a.name)
			case a.isVisitorsToChange() && follower.readsOnlyData():
				f.co.restateAttribute(n, a.name)
			}
		}
		return nil
	}
	follower, v, err = f.track(a.evalAttribute, keepUp)
	return follower, v, err
}

// runForeign appends the element to each node at the current position, and runs its children in the new ones.
func runForeign(f *frame) (err error) {
	if f.isDrawing() {
		return f.drawForeign()
	}
	p := f.elem.page
	attrs := p.attrs
	parents := f.pos
	var made *[]*edom.Node
	var follow []*tracked
	if len(p.computed) > 0 {
		made = new([]*edom.Node)
		attrs, follow, err = f.attributes(made)
		if err != nil {
			return err
		}
	}
	f.pos = f.onePos[:0]
	for _, parent := range parents {
		n, err := f.co.document().AppendElement(parent, p.name, attrs)
		if err != nil {
			return err
		}
		f.pos = append(f.pos, n)
	}
	for _, t := range follow {
		*made = slices.Clone(f.pos)
		if len(f.pos) > 0 {
			t.node = f.pos[0]
		}
	}
	return f.runChildren()
}

// copyAttributes gives the attributes of `hvml`, `head` or `body` to the node that the document already has.
func (f *frame) copyAttributes(n *edom.Node) error {
	attrs, _, err := f.attributes(&[]*edom.Node{n})
	for _, a := range attrs {
		name := a.Key
		if a.Namespace != "" {
			name = a.Namespace
		}
		f.co.document().SetAttr(n, name, a.Val)
	}
	return err
}

// showText appends a text of f's element.
func (f *frame) showText(e *element) (err error) {
	d := f.co.document()
	if len(e.text.Holes) > 0 && f.elem.has(responsively) && len(f.pos) > 0 && !f.isDrawing() {
		return f.showResponsively(e)
	}
	text := e.text.Parts[0]
	var other value.Value
	if e.filled != nil {
		text, other, err = e.filled(f)
		if err != nil {
			return err
		}
	}
	if f.isDrawing() {
		return f.drawText(e, text, other)
	}
	if other != nil && markup.IsTrusted(other) {
		return f.appendMarkup(other)
	}
	for _, parent := range f.pos {
		switch {
		case other != nil:
			err = d.InsertText(parent, edom.Append, other)
		case e.filled != nil && d.HoldsCode(parent): // In a script or a style, computed text must be encoded.
			err = d.InsertText(parent, edom.Append, value.String(text))
		default:
			err = d.WriteText(parent, edom.Append, text)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// appendMarkup appends a value, as markup if it is some, at each of f's positions.
func (f *frame) appendMarkup(v value.Value) error {
	if f.isDrawing() {
		d, err := f.drawing()
		if err != nil {
			return err
		}
		return f.drawMarkup(d, f.elem, v)
	}
	for _, parent := range f.pos {
		if err := f.co.document().Insert(parent, edom.Append, v); err != nil {
			return err
		}
	}
	return f.useFromTemplates()
}

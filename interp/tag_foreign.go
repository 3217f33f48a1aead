package interp

import (
	"html"
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// A pageElement is what an element adds to the document.
type pageElement struct {
	name edom.Name
	// attrs are in the source's order. The values of computed ones are blank.
	attrs    []edom.Attribute
	computed []computedAttribute
}

type computedAttribute struct {
	attribute
	index      int
	name       string
	responsive bool
}

func (c *compiler) pageAttribute(p *pageElement, a *syntax.Attr) {
	text, constant := syntax.Constant(a.Value)
	if !constant && a.Value != nil {
		computed := attribute{place: c.placeOf(a.Value), eval: c.expr(a.Value)}
		if t, ok := a.Value.(*syntax.Text); ok && !isOneHole(t) {
			computed.eval = c.text(t, true)
		}
		p.computed = append(p.computed, computedAttribute{computed, len(p.attrs), a.Name, a.Operator == '&'})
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

// attributes evaluates the element's attributes. Those that are responsive are
// tracked, and follow the nodes that end up in *made.
func (f *frame) attributes(made *[]*edom.Node) (attrs []edom.Attribute, follow []*tracked, err error) {
	p, d := f.elem.page, f.co.document()
	attrs = slices.Clone(p.attrs)
	for i := range p.computed {
		a := &p.computed[i]
		var v value.Value
		if a.responsive && d != nil {
			var t *tracked
			t, v, err = f.track(a.evalAttribute, a.keepUp(made))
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
				attrs[a.index].Key = ""
			}
		}
	}
	return slices.DeleteFunc(attrs, func(a edom.Attribute) bool { return a.Key == "" }), follow, nil
}

func (a *computedAttribute) keepUp(nodes *[]*edom.Node) func(*frame, value.Value) error {
	return func(f *frame, v value.Value) error {
		d, p := f.co.document(), f.elem.page
		text, present := d.AttrFor(p.name.Lower(), p.attrs[a.index].Key, v)
		for _, n := range *nodes {
			if old, was := n.Attr(a.name); present && (!was || old != text) {
				d.SetAttr(n, a.name, text)
			} else if was && !present {
				d.RemoveAttr(n, a.name)
			}
		}
		return nil
	}
}

func runForeign(f *frame) (err error) {
	p := f.elem.page
	attrs, parents := p.attrs, f.pos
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

// copyAttributes gives an element that is already there those of a frame element.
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
func (f *frame) showText(e *element) error {
	d := f.co.document()
	if len(e.text.Holes) > 0 && f.elem.has(responsively) && d != nil {
		return f.showResponsively(e)
	}
	text, other, err := e.text.Parts[0], value.Value(nil), error(nil)
	if e.filled != nil {
		text, other, err = e.filled(f)
	}
	for i := 0; err == nil && i < len(f.pos); i++ {
		parent := f.pos[i]
		switch {
		case other != nil && markup.IsTrusted(other):
			err = d.Insert(parent, edom.Append, other)
		case other != nil:
			err = d.InsertText(parent, edom.Append, other)
		case e.filled != nil && d.HoldsCode(parent):
			err = d.InsertText(parent, edom.Append, value.String(text))
		default:
			err = d.WriteText(parent, edom.Append, text)
		}
	}
	return err
}

// showResponsively keeps a text, and only it, up to date.
func (f *frame) showResponsively(e *element) error {
	text := &liveText{parents: slices.Clone(f.pos)}
	t, v, err := f.track(e.content, text.show)
	if err != nil || len(f.pos) == 0 {
		return err
	}
	text.tracked = t
	return text.show(f, v)
}

// A liveText is a responsive text in each of the elements that show it.
type liveText struct {
	tracked *tracked
	parents []*edom.Node
	nodes   []*edom.Node
	whole   bool // it has held markup, and so is all of its parents' content
}

func (l *liveText) show(f *frame, v value.Value) (err error) {
	d := f.co.document()
	switch {
	case !markup.IsTrusted(v):
	case len(f.elem.children) == 1:
		l.whole = true
	case d.TrustAll:
		v = value.String(html.UnescapeString(value.Stringify(v)))
	default:
		return exc.NotAllowed.New("a responsive text that holds markup must be all of its element's content")
	}
	for i := 0; err == nil && i < len(l.parents); i++ {
		parent := l.parents[i]
		switch {
		case l.whole:
			l.tracked.node, err = parent, d.Insert(parent, edom.Replace, v)
		case i < len(l.nodes):
			d.SetData(l.nodes[i], d.TextFor(parent, v))
		default:
			l.tracked.node, err = d.AppendText(parent, d.TextFor(parent, v))
			l.nodes = append(l.nodes, l.tracked.node)
		}
	}
	return err
}

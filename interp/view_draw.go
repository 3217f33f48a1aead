package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// drawing returns the drawing for f's position, of which it must have at least one.
func (f *frame) drawing() (*drawing, error) {
	if len(f.pos) > 1 {
		return nil, exc.NotAllowed.New(`in a responsive view, "in" must name one element, not %d`, len(f.pos))
	}
	return f.co.drawing.in(f.pos[0])
}

// isDrawing reports whether what f builds is to be part of a view.
func (f *frame) isDrawing() bool { return f.co.drawing != nil && len(f.pos) > 0 }

// drawForeign is runForeign in a view.
func (f *frame) drawForeign() error {
	d, err := f.drawing()
	if err != nil {
		return err
	}
	attrs, _, err := f.attributes(nil)
	if err != nil {
		return err
	}
	inner, err := d.element(f.keyOf(elementPart, f.elem), f.elem.page.name, attrs)
	if err != nil {
		return err
	}
	return f.drawInside(inner, func(f *frame) error {
		if err := f.followFields(); err != nil {
			return err
		}
		return f.runChildren()
	})
}

// drawInside moves f into the element that inner is drawing, does some work there, and finishes the element.
func (f *frame) drawInside(inner *drawing, work func(*frame) error) error {
	f.pos = append(f.onePos[:0], inner.at)
	outer := f.co.drawing
	f.co.drawing = inner
	err := work(f)
	f.co.drawing = outer
	inner.close()
	return err
}

// followFields lets `&=` do in a view what it does anywhere: write to a field whenever the data is set. The view
// itself writes only what differs from its last run, so setting "" again would not clear what has been typed since.
func (f *frame) followFields() error {
	for i := range f.elem.page.computed {
		a := &f.elem.page.computed[i]
		if !a.responsive || !a.isVisitorsToChange() {
			continue
		}
		key := f.keyOf(effectPart, f.elem)
		key.name = a.name
		e := f.co.drawing.takeEffect(key)
		wasSet := e.follower != nil && e.follower.stale
		e.end()
		t, v, err := a.follow(f, &[]*edom.Node{f.pos[0]})
		if err != nil {
			return err
		}
		e.follower = t
		if wasSet {
			_ = t.apply(f, v) // it cannot fail
		}
	}
	return nil
}

// element draws an element, and begins the drawing of its content.
func (d *drawing) element(key partKey, name edom.Name, attrs []edom.Attribute) (*drawing, error) {
	d, err := d.forRows(name.Lower() == "tr")
	if err != nil {
		return nil, err
	}
	p := d.take(key)
	if p.node == nil {
		p.attrs = attrs
		p.node, err = d.document().ElementAfter(d.parent, d.last, name, attrs)
		if err != nil {
			return nil, err
		}
	}
	d.last = p.node
	inner := newDrawing(d.view, p, p.node, p.node)
	inner.outer = d
	inner.attrs = attrs
	if inner.hasLostContent() {
		inner.clearContent()
	}
	return inner, nil
}

// hasLostContent reports whether all that the last run put into the element has been replaced by hand.
func (d *drawing) hasLostContent() (lost bool) {
	for _, p := range d.old {
		for n := range p.nodes() {
			if n.Attached() {
				return false
			}
			lost = true
		}
	}
	return lost
}

func (d *drawing) clearContent() {
	d.of.hasOnlyText = false
	d.of.text = ""
	_ = d.document().WriteText(d.parent, edom.Replace, "") // to remove nodes passes no limit
}

// finishElement gives an element its attributes, once its children have run.
func (d *drawing) finishElement() {
	p := d.of
	if p.hasOnlyText && !d.hasOnlyText {
		d.clearContent()
	}
	d.document().ChangeAttrs(p.node, p.attrs, d.attrs)
	p.attrs = d.attrs
}

// forRows returns the drawing that a table's rows, or else any other content, goes into. Rows that are put straight
// into a table get the tbody that a browser would imply.
func (d *drawing) forRows(areRows bool) (*drawing, error) {
	if !areRows || !d.parent.Is("table") {
		d.closeRowGroup()
		return d, nil
	}
	if d.rowGroup == nil {
		body, err := d.element(partKey{kind: elementPart, name: "tbody"}, edom.NewName("tbody"), nil)
		if err != nil {
			return nil, err
		}
		body.at = d.at
		d.rowGroup = body
	}
	return d.rowGroup, nil
}

// forContentOf is forRows for all that a verb will build.
func (d *drawing) forContentOf(e *element) (*drawing, error) {
	return d.forRows(d.parent.Is("table") && e.mayBuildTableRows())
}

func (d *drawing) closeRowGroup() {
	if d.rowGroup != nil {
		d.rowGroup.close()
		d.rowGroup = nil
	}
}

// mayBuildTableRows guesses from the source whether a verb in a table builds rows, or else sections such as thead.
func (e *element) mayBuildTableRows() bool {
	first := e.firstForeign()
	return first == nil || !slices.Contains([]string{"caption", "colgroup", "thead", "tbody", "tfoot"}, first.tag)
}

// firstForeign returns the first foreign element that e builds by its own children, or nil.
func (e *element) firstForeign() *element {
	for _, child := range e.children {
		if child.page != nil {
			return child
		}
		if child.isDeclaration() {
			continue
		}
		if first := child.firstForeign(); first != nil {
			return first
		}
	}
	return nil
}

// drawText is showText in a view, for a text that has been evaluated.
func (f *frame) drawText(e *element, text string, other value.Value) error {
	d, err := f.drawing()
	if err != nil {
		return err
	}
	doc := d.document()
	switch {
	case other != nil && markup.IsTrusted(other):
		return f.drawMarkup(d, e, other)
	case other != nil:
		text = doc.TextFor(d.parent, other)
	case e.filled != nil && doc.HoldsCode(d.parent):
		text = doc.TextFor(d.parent, value.String(text))
	}
	if d.of.key.elem == f.elem && d.of.key.kind == elementPart && len(f.elem.children) == 1 {
		return d.onlyText(text)
	}
	return d.text(f.keyOf(textPart, e), text)
}

func (d *drawing) text(key partKey, text string) (err error) {
	if d.parent.Is("table") && text != "" && strings.TrimSpace(text) == "" {
		return nil // The space between two rows must not part them.
	}
	d.closeRowGroup()
	p := d.take(key)
	if p.node == nil {
		p.node, err = d.document().TextAfter(d.parent, d.last, text)
		if err != nil {
			return err
		}
	} else if p.text != text {
		d.document().SetData(p.node, text)
	}
	p.text = text
	d.last = p.node
	return nil
}

// onlyText draws a text that is all of an element's content.
func (d *drawing) onlyText(text string) error {
	p := d.of
	d.dropOld(len(d.old))
	d.hasOnlyText = true
	p.hasOnlyText = true
	if p.text == text {
		return nil
	}
	p.text = text
	return d.document().WriteText(d.parent, edom.Replace, text)
}

// drawMarkup draws a value for the element e: as nodes if it is markup, and otherwise as text.
func (f *frame) drawMarkup(d *drawing, e *element, v value.Value) error {
	doc := d.document()
	s := doc.Markup(d.parent, v)
	if s == nil {
		return d.text(f.keyOf(textPart, e), doc.TextFor(d.parent, v))
	}
	fragment, err := edom.Parse(s, d.parent)
	if err != nil {
		return err
	}
	if err := f.drawFragment(d, e, fragment, true); err != nil {
		return err
	}
	return doc.TellWatchers(v)
}

// drawFragment draws parsed markup. It uses components only if the markup is the author's, and not a copy of nodes.
func (f *frame) drawFragment(d *drawing, e *element, fragment edom.Fragment, isAuthored bool) error {
	for piece := range fragment.Pieces() {
		var err error
		if piece.IsText() {
			err = d.text(f.keyOf(textPart, e), piece.Text(d.parent))
		} else {
			err = f.drawPiece(d, e, piece, isAuthored)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *frame) drawPiece(d *drawing, e *element, piece edom.Piece, isAuthored bool) error {
	if err := f.co.Step(); err != nil {
		return err
	}
	name, attrs, err := piece.Element()
	if err != nil {
		return err
	}
	key := f.keyOf(elementPart, e)
	key.name = name.Lower()
	isComponent := isAuthored && name.IsCustom() && f.co.hasComponent(name.Lower())
	if isComponent {
		attrs = edom.GlobalAttributes(attrs)
	}
	inner, err := d.element(key, name, attrs)
	if err != nil {
		return err
	}
	defer inner.close()
	if isComponent {
		return f.usePiece(inner.at, piece, inner.of)
	}
	if text, ok := piece.OnlyText(inner.parent); ok {
		return inner.onlyText(text)
	}
	return f.drawFragment(inner, e, piece.Content(), isAuthored)
}

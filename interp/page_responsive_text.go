package interp

import (
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/interp/value"
)

// A liveText is a text of an element that says `hvml:responsively`, in one node that shows it.
//
// It changes only itself, and what stands beside it stays. If an `update` replaces the element's content, a text
// that was all of that comes back with its next change, and any other has gone for good.
type liveText struct {
	tracked *tracked
	elem    *element // the text
	parent  *edom.Node
	node    *edom.Node // has the text; or while the value is markup, is empty and comes before that
	markup  *view      // draws the markup, which is so compared with the last; nil until there has been some
}

// showResponsively appends a text and keeps it up to date.
func (f *frame) showResponsively(e *element) error {
	for _, parent := range f.pos {
		text := &liveText{elem: e, parent: parent}
		t, v, err := f.track(e.content, text.show)
		if err != nil {
			return err
		}
		text.tracked = t
		if err := text.show(f, v); err != nil {
			return err
		}
	}
	return nil
}

func (l *liveText) show(f *frame, v value.Value) (err error) {
	d := f.co.document()
	if !l.parent.Attached() && l.node != nil && l.node.Attached() { // HFL has given the element another tag.
		l.parent = l.node.Parent()
	}
	isMarkup := markup.IsTrusted(v) && !d.HoldsCode(l.parent)
	text := ""
	if !isMarkup {
		text = d.TextFor(l.parent, v)
	}
	if l.node != nil && l.node.Attached() {
		d.SetData(l.node, text)
	} else if err := l.appendNode(d, text); err != nil {
		return err
	}
	if !isMarkup && l.markup == nil {
		return nil
	}
	if !isMarkup {
		v = nil
	}
	return l.drawMarkup(f, v)
}

// appendNode makes the text's node, the first time or after an `update` has replaced it.
func (l *liveText) appendNode(d *edom.Document, text string) (err error) {
	if l.node != nil {
		l.markup = nil
		if err := d.WriteText(l.parent, edom.Replace, ""); err != nil {
			return err
		}
	}
	l.node, err = d.AppendText(l.parent, text)
	l.tracked.node = l.node
	if len(l.elem.parent.children) == 1 {
		l.tracked.holder = l.parent
	}
	return err
}

// drawMarkup puts v, or with nil nothing, after the text's node.
func (l *liveText) drawMarkup(f *frame, v value.Value) (err error) {
	if !l.node.Attached() {
		return nil
	}
	if l.markup == nil {
		l.markup = &view{frame: l.tracked.frame, part: &part{key: partKey{kind: groupPart}, node: l.node}}
	}
	parent := l.node.Parent()
	d := newDrawing(l.markup, l.markup.part, parent, parent)
	d.last = l.node
	defer d.close()
	if v == nil {
		return nil
	}
	return f.drawMarkup(d, l.elem, v)
}

package interp

import (
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// This file has `update` of the document, in a view.

// drawUpdate is an `update` of one element, in a view. A view must be able to take back what it has done, or
// else to do it again without harm.
func (f *frame) drawUpdate(n *edom.Node, what aspect, change edit.Edit) error {
	f.co.tracking.readAll(change.Source)
	open := f.co.drawing.ofElement(n)
	isContent := what.name == ""
	appends := change.Action == edit.Append || change.Action == edit.Add
	displaces := change.Action == edit.Displace && change.Operator == 0
	if isContent && displaces && open == nil && n.Holds(f.co.drawing.view.part.node) {
		return f.displaceOwnContent(n, what, change)
	}
	switch {
	case open != nil && !isContent:
		draft := n.Draft(open.attrs)
		err := f.updateAttribute(f.co.document(), draft, what, change)
		open.attrs = draft.Attributes()
		return err
	case isContent && (appends || displaces && open != nil):
		d, err := f.co.drawing.in(n)
		if err != nil {
			return err
		}
		if displaces {
			open.dropDrawn(f.co.drawing, nil)
		}
		return f.drawSource(d, what, change)
	case displaces || isClassAddition(what, change):
		return f.changeOutside(n, what, change)
	}
	return errCannotUndo(f.elem)
}

// displaceOwnContent serves an `update` that replaces the content of the element that the view stands in, which must
// not remove the view itself.
func (f *frame) displaceOwnContent(n *edom.Node, what aspect, change edit.Edit) error {
	v := f.co.drawing.view
	marker := v.part.node
	if marker.Parent() != n || v.row != nil || v.within != nil && marker.Previous() != nil {
		return errCannotUndo(f.elem)
	}
	for marker.Previous() != nil {
		f.co.document().Discard(marker.Previous())
	}
	d, err := f.co.drawing.in(n)
	if err != nil {
		return err
	}
	outermost := d
	for outermost.outer != nil {
		outermost = outermost.outer
	}
	outermost.dropDrawn(f.co.drawing, marker)
	return f.drawSource(d, what, change)
}

func errCannotUndo(e *element) error {
	return exc.NotAllowed.New("a responsive view could not take this <%s> back; there it may append content, "+
		"displace something, add a class, or change the attributes of an element that it builds", e.tag)
}

// ofElement returns the drawing of an element that this run of the view is inside, or nil.
func (d *drawing) ofElement(n *edom.Node) *drawing {
	for d != nil && (d.of.node != n || d.of.key.kind != elementPart) {
		d = d.outer
	}
	return d
}

// dropDrawn removes the nodes that the run has put into d's element so far. Innermost is the current drawing,
// and start is the node after which to go on, or nil.
func (d *drawing) dropDrawn(innermost *drawing, start *edom.Node) {
	var drop func(of *part)
	drop = func(of *part) {
		for _, p := range of.parts {
			if p.key.kind == groupPart && p.view == nil {
				drop(p)
			} else if p.node != nil {
				p.drop(d.document())
			}
		}
	}
	d.closeRowGroup()
	drop(d.of)
	for open := innermost; open != d.outer; open = open.outer {
		if open.parent == d.parent {
			open.last = start
		}
	}
}

// drawSource draws what an `update` puts into an element.
func (f *frame) drawSource(d *drawing, what aspect, change edit.Edit) error {
	items := []value.Value{change.Source}
	if _, isList := change.Source.(value.List); isList && !change.Wholly && what.kind == "content" {
		items = edit.Members(change.Source)
	}
	for _, item := range items {
		item, err := f.expanded(item)
		if err == nil {
			err = f.drawItem(d, what, item)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *frame) drawItem(d *drawing, what aspect, item value.Value) error {
	switch {
	case item == value.Undefined:
		return nil
	case what.kind == "dataContent":
		item = value.String(typedText(item))
	}
	var nodes []*edom.Node
	switch item := item.(type) {
	case *doc.Collection:
		nodes = item.Items
	case *doc.Loaded:
		nodes = contentOf(item.Doc)
	}
	switch {
	case what.kind != "content" || d.document().HoldsCode(d.parent):
		return d.text(f.keyOf(textPart, f.elem), d.document().TextFor(d.parent, shown(item)))
	case item.Kind() == value.KindNative && nodes != nil:
		return f.drawFragment(d, f.elem, edom.FragmentOf(nodes), false)
	case namesElements(item) && item.Kind() != value.KindString:
		return nil // The collection is empty.
	}
	f.warnIfMarkup(item)
	return f.drawMarkup(d, f.elem, shown(item))
}

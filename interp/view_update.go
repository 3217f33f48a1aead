package interp

import (
	"slices"
	"strings"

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

func isClassAddition(what aspect, change edit.Edit) bool {
	return what == aspect{"attr", "class"} && change.Operator == '+'
}

// An outsideChange is what a view has done to an element that it did not build. It is taken back when the view no
// longer comes to that `update`.
type outsideChange struct {
	doc  *edom.Document
	node *edom.Node
	what aspect

	before       string       // the attribute, if it was there
	wasThere     bool         // whether it was
	content      []*edom.Node // or else the nodes that were replaced
	after        string       // what the view left; if that has been changed since, the change stays
	addedClasses []string     // set in place of all those if the view only added classes
}

// changeOutside makes such a change, unless the last run made the same.
func (f *frame) changeOutside(n *edom.Node, what aspect, change edit.Edit) error {
	key := f.keyOf(effectPart, f.elem)
	key.name = change.Position
	e := f.co.drawing.takeEffect(key)
	source, err := f.argumentByContent(nil, change.Source)
	if err != nil {
		return err
	}
	d := f.co.document()
	arguments := []argument{source, {value: doc.Collect(d, []*edom.Node{n})}}
	if slices.EqualFunc(e.arguments, arguments, argument.equals) {
		return nil
	}
	e.arguments = arguments
	addsClass := isClassAddition(what, change)
	if e.outside == nil || e.outside.node != n || addsClass {
		e.outside.takeBack()
		e.outside = &outsideChange{doc: d, node: n, what: what}
		e.outside.remember()
	}
	err = f.updateNode(d, n, what, change)
	c := e.outside
	c.after, _ = c.read()
	if addsClass {
		wasThere := func(class string) bool { return slices.Contains(strings.Fields(c.before), class) }
		c.addedClasses = append([]string{}, slices.DeleteFunc(strings.Fields(c.after), wasThere)...)
	}
	return err
}

func (c *outsideChange) read() (text string, isThere bool) {
	switch c.what.kind {
	case "attr":
		return c.node.Attr(c.what.name)
	case "style":
		text, _ = c.node.Style(c.what.name)
		return text, text != ""
	}
	return c.node.Text(), true
}

func (c *outsideChange) remember() {
	if c.what.name != "" {
		c.before, c.wasThere = c.read()
		return
	}
	for child := c.node.First(); child != nil; child = child.Next() {
		snapshot := child
		if child.IsText() { // A text's node may be used again for the new text.
			snapshot = edom.DetachedText(child.Text())
		}
		c.content = append(c.content, snapshot)
	}
}

// takeBack may be called on nil.
func (c *outsideChange) takeBack() {
	if c == nil || !c.node.Attached() {
		return
	}
	now, _ := c.read()
	switch {
	case c.addedClasses != nil:
		isAdded := func(class string) bool { return slices.Contains(c.addedClasses, class) }
		rest := slices.DeleteFunc(strings.Fields(now), isAdded)
		c.restoreAttribute(strings.Join(rest, " "), len(rest) > 0 || c.wasThere)
	case now != c.after:
	case c.what.kind == "attr":
		c.restoreAttribute(c.before, c.wasThere)
	case c.what.kind == "style":
		_, declarations := c.node.Style(c.what.name)
		if c.wasThere {
			declarations = append(declarations, c.what.name+": "+c.before)
		}
		c.doc.SetAttr(c.node, "style", strings.Join(declarations, "; "))
	default:
		_ = c.doc.CopyIn(c.node, edom.Replace, c.content) // If it no longer fits the limits, it stays away.
	}
}

func (c *outsideChange) restoreAttribute(text string, isThere bool) {
	if isThere {
		c.doc.SetAttr(c.node, c.what.name, text)
	} else {
		c.doc.RemoveAttr(c.node, c.what.name)
	}
}

// size is about the bytes that c holds. It may be called on nil.
func (c *outsideChange) size() (bytes int) {
	if c == nil {
		return 0
	}
	for _, n := range c.content {
		bytes += n.Size()
	}
	return bytes + len(c.before) + len(c.after)
}

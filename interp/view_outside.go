package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/internal/lib/doc"
)

// This file has what views do to elements that they did not build, and takes that back.
//
// Several `update`s may be about the same thing, such as a default and its exception, or the branches of a `test`.
// They come and go in any order, so what was there before the first is kept in a record that they share.

// An override is that record, for one element's content or for one of its attributes or styles.
type override struct {
	overrideKey
	co *coroutine

	// displacements are in the order of the source. As in a fresh run, the last one is shown.
	displacements []*outsideChange
	before        string          // the attribute, if it was there
	wasThere      bool            // whether it was
	content       []*edom.Node    // or else the nodes that were replaced
	given         *givenAttribute // what a component had as that attribute, if the element is one
	after         string          // what the views left; if that has been changed since, the change stays

	classes      []*addedClass // that are added to whatever else the attribute has
	hadAttribute bool          // the element had a `class` without those
}

type overrideKey struct {
	node *edom.Node
	what aspect
}

type addedClass struct {
	name     string
	wantedBy int  // how many changes add it
	wasThere bool // the element has it without them
}

// An outsideChange is one `update`'s share in an override. It is taken back when the view no longer comes to it.
type outsideChange struct {
	of     *override
	effect *effect
	view   *view

	order   []int    // the serials of the elements that entered groups on the way to it, and then its own
	classes []string // set if it adds classes, and does not displace
}

func isClassAddition(what aspect, change edit.Edit) bool {
	return what == aspect{"attr", "class"} && change.Operator == '+'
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
	arguments := []argument{source, {value: doc.Collect(f.co.document(), []*edom.Node{n})}}
	if slices.EqualFunc(e.arguments, arguments, argument.equals) {
		return nil
	}
	e.arguments = arguments
	addsClass := isClassAddition(what, change)
	if e.outside == nil || e.outside.of.node != n || addsClass {
		e.outside.takeBack()
		e.outside = &outsideChange{of: f.co.override(n, what), effect: e, view: f.co.drawing.view}
	}
	if addsClass {
		return e.outside.addClasses(f, change)
	}
	return e.outside.displace(f, change)
}

// override returns the record for that, and makes it if need be.
func (co *coroutine) override(n *edom.Node, what aspect) *override {
	r := co.responsive
	key := overrideKey{n, what}
	if r.overrides[key] == nil {
		if r.overrides == nil {
			r.overrides = map[overrideKey]*override{}
		}
		r.overrides[key] = &override{overrideKey: key, co: co}
	}
	return r.overrides[key]
}

func (c *outsideChange) displace(f *frame, change edit.Edit) error {
	o := c.of
	if len(o.displacements) == 0 {
		o.remember()
	}
	if c.order == nil {
		c.order = f.sourceOrder()
		at := len(o.displacements)
		for at > 0 && slices.Compare(o.displacements[at-1].order, c.order) > 0 {
			at--
		}
		o.displacements = slices.Insert(o.displacements, at, c)
	}
	if c != o.shown() {
		return nil
	}
	err := f.updateNode(f.co.document(), o.node, o.what, change)
	o.addClassesAgain()
	o.after, _ = o.read()
	return err
}

func (f *frame) sourceOrder() []int {
	order := []int{f.elem.serial}
	for entered := f.invocation; entered != nil; entered = entered.outer {
		order = append(order, entered.elem.serial)
	}
	slices.Reverse(order)
	return order
}

func (c *outsideChange) addClasses(f *frame, change edit.Edit) error {
	o := c.of
	draft := o.node.Draft(nil)
	err := f.updateAttribute(f.co.document(), draft, o.what, change)
	names, _ := draft.Attr("class")
	c.classes = strings.Fields(names)
	if len(o.classes) == 0 {
		_, o.hadAttribute = o.node.Attr("class")
	}
	for _, name := range c.classes {
		if o.class(name) == nil {
			o.classes = append(o.classes, &addedClass{name: name, wasThere: o.ensureClass(name)})
		}
		o.class(name).wantedBy++
	}
	return err
}

// ensureClass gives the element a class, and reports whether it had that already.
func (o *override) ensureClass(name string) (wasThere bool) {
	text, _ := o.node.Attr("class")
	if slices.Contains(strings.Fields(text), name) {
		return true
	}
	o.setAttribute(strings.TrimSpace(text+" "+name), true)
	return false
}

// addClassesAgain is called after the whole attribute has been replaced.
func (o *override) addClassesAgain() {
	_, o.hadAttribute = o.node.Attr("class")
	for _, class := range o.classes {
		class.wasThere = o.ensureClass(class.name)
	}
}

func (o *override) releaseClass(class *addedClass) {
	class.wantedBy--
	if class.wantedBy > 0 {
		return
	}
	o.classes = slices.DeleteFunc(o.classes, func(other *addedClass) bool { return other == class })
	if !class.wasThere && o.node.Attached() {
		text, _ := o.node.Attr("class")
		rest := slices.DeleteFunc(strings.Fields(text), func(name string) bool { return name == class.name })
		o.setAttribute(strings.Join(rest, " "), len(rest) > 0 || o.hadAttribute)
	}
}

// takeBack may be called on nil.
func (c *outsideChange) takeBack() {
	if c == nil {
		return
	}
	o := c.of
	for _, name := range c.classes {
		o.releaseClass(o.class(name))
	}
	wasShown := c == o.shown()
	if i := slices.Index(o.displacements, c); i >= 0 {
		o.displacements = slices.Delete(o.displacements, i, i+1)
	}
	if wasShown {
		o.showNext()
	}
	overrides := o.co.responsive.overrides
	if len(o.displacements) == 0 && len(o.classes) == 0 && overrides[o.overrideKey] == o {
		delete(overrides, o.overrideKey)
	}
}

// shown returns the displacement that hides all the others, or nil.
func (o *override) shown() *outsideChange {
	if len(o.displacements) == 0 {
		return nil
	}
	return o.displacements[len(o.displacements)-1]
}

// showNext brings back what a displacement that has gone was hiding.
func (o *override) showNext() {
	next := o.shown()
	if next == nil {
		o.restore()
		return
	}
	next.effect.arguments = nil // so that it acts again
	next.view.inputs.markStale()
}

// read returns what the element has now, but for the classes that were added.
func (o *override) read() (text string, isThere bool) {
	switch {
	case len(o.classes) > 0:
		text, _ = o.node.Attr("class")
		own := slices.DeleteFunc(strings.Fields(text), func(name string) bool {
			return o.class(name) != nil && !o.class(name).wasThere
		})
		return strings.Join(own, " "), o.hadAttribute
	case o.what.kind == "attr":
		return o.node.Attr(o.what.name)
	case o.what.kind == "style":
		text, _ = o.node.Style(o.what.name)
		return text, text != ""
	}
	return o.node.Text(), true
}

func (o *override) remember() {
	if u := o.co.useOfHost(o.node); u != nil && o.what.kind == "attr" {
		o.given = &givenAttribute{o.what.name, argument{value: u.attributeValue(o.what.name)}}
	}
	if o.what.name != "" {
		o.before, o.wasThere = o.read()
		return
	}
	o.content = nil
	for child := o.node.First(); child != nil; child = child.Next() {
		snapshot := child
		if child.IsText() { // A text's node may be used again for the new text.
			snapshot = edom.DetachedText(child.Text())
		}
		o.content = append(o.content, snapshot)
	}
}

func (o *override) restore() {
	d := o.co.document()
	now, _ := o.read()
	switch {
	case now != o.after || !o.node.Attached():
	case o.what.kind == "attr":
		o.setAttribute(o.before, o.wasThere)
		o.addClassesAgain()
		if u := o.co.useOfHost(o.node); u != nil && o.given != nil {
			u.setAttribute(*o.given)
		}
	case o.what.kind == "style":
		_, declarations := o.node.Style(o.what.name)
		if o.wasThere {
			declarations = append(declarations, o.what.name+": "+o.before)
		}
		d.SetAttr(o.node, "style", strings.Join(declarations, "; "))
	default:
		_ = d.CopyIn(o.node, edom.Replace, o.content) // If it no longer fits the limits, it stays away.
	}
}

func (o *override) setAttribute(text string, isThere bool) {
	if isThere {
		o.co.document().SetAttr(o.node, o.what.name, text)
	} else {
		o.co.document().RemoveAttr(o.node, o.what.name)
	}
}

func (o *override) class(name string) *addedClass {
	for _, class := range o.classes {
		if class.name == name {
			return class
		}
	}
	return nil
}

// size is about the bytes that c holds. It may be called on nil.
func (c *outsideChange) size() (bytes int) {
	if c == nil {
		return 0
	}
	bytes = recordSize + len(c.order)*valueSize
	if c != c.of.shown() { // What they share is counted once.
		return bytes
	}
	for _, n := range c.of.content {
		bytes += n.Size()
	}
	return bytes + len(c.of.before) + len(c.of.after)
}

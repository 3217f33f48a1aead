package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// A use is one element that stands for a component, such as <step-counter start=2>. The component's file runs
// once inside that element, on a stack of its own and with variables of its own. It ends when the element leaves
// the document.
//
//	component_file.go       finding and compiling the file
//	component_attribute.go  its attributes, which are its variables
//	component_style.go      its style
//	component_slot.go       the element's content
//	component_selector.go   what the component's selectors can reach
type use struct {
	block
	component *component
	host      *edom.Node // the element, which is $_HOST
	caller    *frame     // a copy of the stack where it was used; the content runs there

	attributes map[string]argument // the last value of each that was given
	timers     *timers             // its own $TIMERS, made when first used

	// Its content is the children of the caller's element, unless it was written in a template.
	isFromTemplate bool
	fragments      map[string]edom.Fragment // the template's content, by the name of its slot
	slots          []*slot                  // where the content is shown
	isInView       bool                     // a view drew it, so its content follows too
}

// runCustom runs a foreign element whose tag has a hyphen. It is a component if the site has a file for it.
func runCustom(f *frame) error {
	if len(f.pos) == 0 {
		return runForeign(f)
	}
	c, err := f.co.component(f.elem.page.name.Lower())
	if err != nil {
		return err
	}
	if c == nil {
		f.warnIfMisspelt()
		return runForeign(f)
	}
	if f.isDrawing() {
		return f.drawUse(c)
	}
	for _, parent := range slices.Clone(f.pos) {
		if err := f.appendUse(c, parent); err != nil {
			return err
		}
	}
	return nil
}

func (f *frame) appendUse(c *component, parent *edom.Node) error {
	f.pos = append(f.onePos[:0], parent)
	given, attrs, err := f.evalCustomAttributes()
	if err != nil {
		return err
	}
	if err := f.checkDepth(c, parent); err != nil {
		return err
	}
	host, err := f.co.document().AppendElement(parent, f.elem.page.name, attrs)
	if err != nil {
		return err
	}
	f.pos[0] = host
	u := f.newUse(c, host)
	if err := f.followAttributes(u); err != nil {
		return err
	}
	if err := f.runDeclarations(); err != nil {
		return err
	}
	return u.start(f, given)
}

// drawUse is appendUse in a view, where the use may be there already.
func (f *frame) drawUse(c *component) error {
	d, err := f.drawing()
	if err != nil {
		return err
	}
	given, attrs, err := f.evalCustomAttributes()
	if err != nil {
		return err
	}
	if err := f.checkDepth(c, d.parent); err != nil {
		return err
	}
	inner, err := d.element(f.keyOf(elementPart, f.elem), f.elem.page.name, attrs)
	if err != nil {
		return err
	}
	if err := f.drawInside(inner, (*frame).runDeclarations); err != nil {
		return err
	}
	p := inner.of
	if p.use != nil {
		return p.use.renew(f, given)
	}
	p.use = f.newUse(c, p.node)
	p.use.isInView = true
	return p.startUse(f, given)
}

// startUse starts the component of a part. If that fails, the next run of the view makes the element anew.
func (p *part) startUse(f *frame, given []givenAttribute) error {
	err := p.use.start(f, given)
	if err != nil {
		p.key.name = "failed"
	}
	return err
}

// checkDepth finds a component that uses itself without end, before the document's own limit does.
func (f *frame) checkDepth(c *component, parent *edom.Node) error {
	const margin = 16 // for the elements between one use and the next
	limit := f.co.engine().limits.Nesting
	if parent.Depth()+min(margin, limit/4) < limit {
		return nil
	}
	for u := f.use(); u != nil; u = u.caller.use() {
		if u.component == c {
			const message = "<%s> uses itself so deeply that the document would nest beyond %d (--max-nesting); " +
				"is there no <test> to stop it?"
			return exc.MaxRecursionDepth.New(message, c.name, limit)
		}
	}
	return nil
}

// useFromTemplates starts the components of the markup that f has just put into the document.
func (f *frame) useFromTemplates() error {
	d := f.co.document()
	if d == nil || len(d.Uses) == 0 {
		return nil
	}
	uses := d.Uses
	d.Uses = nil
	for _, found := range uses {
		if !found.Host.Attached() {
			continue
		}
		if err := f.usePiece(found.Host, found.Piece, nil); err != nil {
			return err
		}
	}
	return nil
}

// usePiece starts a component that a template has. In a view, p is the element's part, and may have the use already.
func (f *frame) usePiece(host *edom.Node, piece edom.Piece, p *part) error {
	c, err := f.co.component(strings.ToLower(host.Tag()))
	if err != nil {
		return err
	}
	if err := f.checkDepth(c, host.Parent()); err != nil {
		return err
	}
	var given []givenAttribute
	for name, written := range piece.Attributes() {
		given = append(given, givenAttribute{name, f.co.attributeOfTemplate(written)})
	}
	if p != nil && p.use != nil {
		p.use.fragments = piece.Content().Slots()
		return p.use.renew(f, given)
	}
	u := f.newUse(c, host)
	u.isFromTemplate = true
	u.fragments = piece.Content().Slots()
	if p == nil {
		return u.start(f, given)
	}
	u.isInView = true
	p.use = u
	return p.startUse(f, given)
}

func (f *frame) newUse(c *component, host *edom.Node) *use {
	u := &use{block: f.newBlock(c.root), component: c, host: host, caller: &frame{co: f.co}}
	u.use = u
	u.invocation = nil
	f.co.anchor(host, u)
	if f.co.drawing == nil {
		f.owner.hold(u)
	}
	return u
}

// start runs the component's file. F is the frame that uses it.
func (u *use) start(f *frame, given []givenAttribute) (err error) {
	co := f.co
	u.caller, err = f.capture()
	if err != nil {
		return err
	}
	u.setVariable("_HOST", nil, doc.Collect(co.document(), []*edom.Node{u.host}))
	u.attributes = make(map[string]argument, len(given))
	for _, a := range given {
		u.setAttribute(a)
	}
	u.warnOfUnusedInput(f)
	return u.run((*frame).runChildren)
}

// run does some work in a frame for the component's root. That is no part of any view that has drawn the element.
func (u *use) run(work func(*frame) error) error {
	co := u.caller.co
	drawing, tracking := co.drawing, co.tracking
	co.drawing, co.tracking = nil, nil
	f := co.push(u.component.root, nil)
	f.owner = &u.block
	f.pos = append(f.onePos[:0], u.host)
	err := work(f)
	if isJumpTo(err, f) {
		err = nil
	}
	co.pop()
	co.drawing, co.tracking = drawing, tracking
	return err
}

// renew is called for each later run of the view that drew the use. It passes on what has changed.
func (u *use) renew(f *frame, given []givenAttribute) (err error) {
	u.caller, err = f.capture()
	if err != nil {
		return err
	}
	for name := range u.attributes {
		if !slices.ContainsFunc(given, func(a givenAttribute) bool { return a.name == name }) {
			u.setAttribute(givenAttribute{name, argument{value: value.Undefined}})
		}
	}
	for _, a := range given {
		if !a.equals(u.attributes[a.name]) {
			u.setAttribute(a)
		}
	}
	u.renewSlots()
	return nil
}

func (u *use) end() {
	if u.ended {
		return
	}
	u.release()
	u.timers.close()
	delete(u.caller.co.responsive.anchored, u.host)
}

// useOfHost returns the use whose element n is, or nil.
func (co *coroutine) useOfHost(n *edom.Node) *use {
	if co.responsive == nil {
		return nil
	}
	u, _ := co.responsive.anchored[n].(*use)
	return u
}

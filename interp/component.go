package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// A use is one element that stands for a component, such as <step-counter start=2>. The component's file runs
// once inside that element, on a stack of its own and with variables of its own. It ends when the element leaves
// the document.
//
//	component_file.go       finding and compiling the file, and its style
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

// A givenAttribute is an attribute of a use, with its value.
type givenAttribute struct {
	name string
	argument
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
	f.pos = append(f.onePos[:0], inner.at)
	outer := f.co.drawing
	f.co.drawing = inner
	err = f.runDeclarations()
	f.co.drawing = outer
	inner.close()
	if err != nil {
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

// evalCustomAttributes evaluates the attributes of a use. Attrs has those that go into the document.
func (f *frame) evalCustomAttributes() (given []givenAttribute, attrs []edom.Attribute, err error) {
	for i := range f.elem.page.custom.attributes {
		a := &f.elem.page.custom.attributes[i]
		v, err := a.eval(f)
		if err != nil {
			return nil, nil, err
		}
		evaluated, err := f.newArgument(nil, v, a.writesData)
		if err != nil {
			return nil, nil, err
		}
		given = append(given, givenAttribute{a.name, evaluated})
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
			if a.writesData || !isUnchanged(v, u.attributes[a.name].value) {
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

func (f *frame) newUse(c *component, host *edom.Node) *use {
	u := &use{block: f.newBlock(c.root), component: c, host: host, caller: &frame{co: f.co}}
	u.block.use = u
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
	u.setVariable("_HOST", doc.Collect(co.document(), []*edom.Node{u.host}))
	u.attributes = make(map[string]argument, len(given))
	for _, a := range given {
		u.setAttribute(a)
	}
	u.warnOfUnusedInput(f)

	// The file runs once, even if a view has drawn the element.
	drawing, tracking := co.drawing, co.tracking
	co.drawing, co.tracking = nil, nil
	inner := co.push(u.component.root, nil)
	inner.owner = &u.block
	inner.pos = append(inner.onePos[:0], u.host)
	err = inner.runChildren()
	if isJumpTo(err, inner) {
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
	u.setVariable(u.component.variableFor(a.name), a.value)
}

func (u *use) setVariable(name string, v value.Value) {
	co := u.caller.co
	drawing := co.drawing
	co.drawing = nil // The variable is the component's, and not one that a view has made.
	co.bind(destination{name: name, owner: &u.block}, v)
	co.drawing = drawing
}

func (u *use) end() {
	if u.ended {
		return
	}
	u.release()
	u.timers.close()
	delete(u.caller.co.responsive.anchored, u.host)
}

package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
)

// A slot is one place where a component shows the content of its use. The `slot` element itself does not go into
// the document, since HTML allows it in few places.
type slot struct {
	use        *use
	name       string
	start, end *edom.Node // empty texts, between which the content stands
	view       *view      // that draws it, if the use or the `slot` is in one
}

// runSlotElement runs a `slot`. Outside a component that is HTML's own element.
func runSlotElement(f *frame) error {
	u := f.use()
	if u == nil {
		return runForeign(f)
	}
	name, err := f.slotName()
	if err != nil {
		return err
	}
	if !u.hasContentFor(name) {
		return f.runChildren()
	}
	for _, at := range f.pos {
		if u.isInView && !f.isLeftBehind() || f.co.drawing != nil {
			err = f.drawSlot(u, name, at)
		} else {
			err = u.appendSlot(name, at)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *frame) slotName() (string, error) {
	p := f.elem.page
	for i := range p.computed {
		if p.computed[i].name == "name" {
			return p.computed[i].text(f)
		}
	}
	name, _ := p.constant("name")
	return name, nil
}

func (u *use) hasContentFor(name string) bool {
	if u.isFromTemplate {
		_, found := u.fragments[name]
		return found
	}
	return u.caller.elem.page.custom.content[name] != nil
}

// contentFrame returns a frame in which the content for a slot runs at a position, with the caller's variables.
func (u *use) contentFrame(name string, at *edom.Node) *frame {
	f := *u.caller
	f.snapshot = nil
	f.branch = branch{}
	f.pos = []*edom.Node{at}
	if !u.isFromTemplate {
		f.elem = u.caller.elem.page.custom.content[name]
	}
	return &f
}

func (u *use) addSlot(s *slot) {
	if len(u.slots) == cap(u.slots) {
		u.slots = slices.DeleteFunc(u.slots, func(old *slot) bool { return !old.start.Attached() })
	}
	u.slots = append(u.slots, s)
}

// appendSlot shows content once.
func (u *use) appendSlot(name string, at *edom.Node) (err error) {
	f := u.contentFrame(name, at)
	d := f.co.document()
	s := &slot{use: u, name: name}
	s.start, err = d.AppendText(at, "")
	if err != nil {
		return err
	}
	u.addSlot(s)
	if u.isFromTemplate {
		err = d.AppendFragment(at, u.fragments[name])
		if err == nil {
			err = f.useFromTemplates()
		}
	} else {
		err = f.runChildren()
	}
	if err != nil && !isJumpTo(err, f) {
		return err
	}
	s.end, err = d.AppendText(at, "")
	return err
}

// drawSlot shows content as a view. That stands in the component, but sees the variables of the caller.
func (f *frame) drawSlot(u *use, name string, at *edom.Node) error {
	return f.placeView(f.elem, at, func(v *view) error {
		if v.slot == nil {
			depth := v.depth
			v.block = u.caller.newBlock(u.caller.elem)
			v.depth = depth
			v.slot = &slot{use: u, start: v.part.node, view: v}
			u.addSlot(v.slot)
		}
		v.slot.name = name
		v.frame = u.caller
		return v.update(false)
	})
}

func (v *view) runSlot() (err error) {
	u := v.slot.use
	d := v.frame.co.drawing
	if u.hasContentFor(v.slot.name) {
		f := u.contentFrame(v.slot.name, v.at)
		f.owner = &v.block
		if u.isFromTemplate {
			err = f.drawFragment(d, f.elem, u.fragments[v.slot.name], true)
		} else {
			err = f.runChildren()
		}
		if err != nil && !isJumpTo(err, f) {
			return err
		}
	}
	err = d.text(partKey{kind: textPart, name: "end"}, "")
	v.slot.end = d.last
	return err
}

// renewSlots has the content run again, after the view round the use has. That is left to the next refresh, since
// the component's own views come first, and may remove a slot.
func (u *use) renewSlots() {
	for _, s := range u.slots {
		if !s.view.ended && s.view.inputs != nil {
			s.view.frame = u.caller
			s.view.inputs.markStale()
		}
	}
}

// holds reports whether n is the slot's content, or is inside that.
func (s *slot) holds(n *edom.Node) bool {
	parent := s.start.Parent()
	for n != nil && n.Parent() != parent {
		n = n.Parent()
	}
	for ; n != nil && parent != nil && n != s.end; n = n.Previous() {
		if n == s.start {
			return true
		}
	}
	return false
}

// runDeclarations runs those children of a use that are not content, such as an `observe` of the element itself.
func (f *frame) runDeclarations() error {
	for _, child := range f.elem.children {
		if child.isDeclaration() && !child.is(handler) {
			if err := f.co.exec(child, f); err != nil {
				return err
			}
		}
	}
	return nil
}

// isDeclaration reports whether e is a verb whose children, if any, do not run where it stands.
func (e *element) isDeclaration() bool {
	if e.page != nil || e.text != nil {
		return false
	}
	switch e.tag {
	case "define", "archetype", "archedata", "observe":
		return true
	case "init", "bind":
		return len(e.children) == 0
	}
	return e.is(handler)
}

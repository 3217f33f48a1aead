package live

import (
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
)

// An insertion is a new element that has not been written into the batch yet.
//
// A program builds an element empty, and then fills it piece by piece. To send each piece would take more bytes, and
// a browser would see a script without its code, or a select without its options. So the element is held back for as
// long as all changes are inside it, and then goes out as one tree.
type insertion struct {
	page   *render.Page
	change edom.Change
}

// holdBack reports whether a change needs no operation now: it is inside the insertion, or has become the insertion.
func (s *Session) holdBack(p *render.Page, c edom.Change) bool {
	changed := c.Parent
	if changed == nil {
		changed = c.Target
	}
	if held := s.out.insertion; held != nil && held.change.First.Holds(changed) {
		return true
	}
	addsOneElement := c.Op <= edom.After && c.Count == 1 && !c.First.IsText() && !c.Moved
	if !addsOneElement {
		return false
	}
	s.writeInsertion()
	s.writeSeen()
	s.out.insertion = &insertion{p, c}
	return true
}

// writeInsertion must be called before anything else is added to the batch.
func (s *Session) writeInsertion() {
	if held := s.out.insertion; held != nil {
		s.out.insertion = nil
		s.writeChange(held.page, held.change)
	}
}

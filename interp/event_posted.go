package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/syntax"
)

// A handler may trust the data of an event that its own program fires, such as a component's to the page. But any
// visitor can call HVML.post, with any data. So unless a page is known to post, what is posted does not reach the
// observers of events that the session's programs fire.

// anyEventName stands for the name of an event that is computed.
const anyEventName = ""

// noteFire records the event of a `fire` that may be on elements.
func (c *compiler) noteFire(n *syntax.Element) {
	if table, _ := c.tableOf(attributeValue(n, "on"), 0); table != nil && table.Name == "CRTN" {
		return
	}
	name, isConstant := syntax.Constant(attributeValue(n, "for"))
	if !isConstant {
		name = anyEventName
	}
	c.names.fired = append(c.names.fired, name)
}

func (s *session) noteFires(p *Program) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, name := range p.fires {
		if !slices.Contains(s.fires, name) {
			s.fires = append(s.fires, name)
		}
	}
}

func (s *session) mayFireFor(o *observer) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.ContainsFunc(s.fires, func(name string) bool {
		return name == anyEventName || o.pattern.Matches(name)
	})
}

// admitsPost reports whether an observer may have an event from a page that is not known to post, and logs it if not.
func (co *coroutine) admitsPost(o *observer) bool {
	if !co.runner.session.mayFireFor(o) {
		return true
	}
	f := &frame{co: co}
	f.advise(o.elem.place, "an event from HVML.post was dropped, since the program fires this event itself; "+
		"name HVML.post in one of the page's own scripts, if only in a comment")
	return false
}

package live

import (
	"slices"
	"strconv"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
)

// Patches carry trees rather than HTML, so no parser stands between the
// server's document and the browser's.

// following reports whether changes are being written down for the browser.
func (s *Session) following() bool { return s.painted && !s.closed && !s.out.stale }

// Show implements render.Renderer.
func (s *Session) Show(p *render.Page) {
	s.pages = append(slices.DeleteFunc(s.pages, func(old *render.Page) bool { return old.Window == p.Window }), p)
	if s.following() {
		s.writePage(p)
	}
}

// Hide implements render.Renderer.
func (s *Session) Hide(p *render.Page) {
	s.pages = slices.DeleteFunc(s.pages, func(old *render.Page) bool { return old == p })
	if s.following() {
		s.open(p, "close")
		s.closeOp()
	}
}

// Listen implements render.Renderer.
func (s *Session) Listen(p *render.Page, f render.Filter, on bool) {
	if s.following() && (f.Node == nil || f.Node.Attached()) {
		s.open(p, map[bool]string{true: "on", false: "off"}[on])
		s.out.ops = appendFilter(append(s.out.ops, ','), p.Doc, f)
		s.closeOp()
	}
}

// Change implements render.Renderer.
func (s *Session) Change(p *render.Page, c edom.Change) {
	if !s.following() {
		return
	}
	if touchesFields(c) {
		s.writeSeen()
	}
	s.open(p, [...]string{
		edom.Append: "a", edom.Prepend: "p", edom.Before: "b", edom.After: "f", edom.Replace: "r",
		edom.Remove: "x", edom.SetAttr: "s", edom.RemoveAttr: "s", edom.SetData: "t",
	}[c.Op])
	ops := appendNumber(s.out.ops, uint64(p.Doc.Handle(c.Target)))
	switch c.Op {
	case edom.SetAttr:
		ops = appendString(appendString(ops, c.Name), s.registry.rewriteURL(c.Name, c.Value))
	case edom.RemoveAttr:
		ops = appendString(ops, c.Name)
	case edom.SetData:
		ops = appendTextRun(ops, p.Doc, c.First)
	default:
		for n, i := c.First, 0; i < c.Count; n, i = n.Next(), i+1 {
			ops = s.appendNode(append(ops, ','), p.Doc, n)
		}
	}
	s.out.ops = ops
	s.closeOp()
}

// touchesFields reports whether a change could overwrite what is being typed.
func touchesFields(c edom.Change) bool {
	if c.Op == edom.SetAttr || c.Op == edom.RemoveAttr {
		return c.Name == "value" || c.Name == "checked" || c.Name == "selected"
	}
	return c.Target.Is("textarea") || c.Count > 1 || c.First != nil && !c.First.IsText()
}

// open starts an operation on a page, or with nil on none.
func (s *Session) open(p *render.Page, name string) {
	out := &s.out
	if p != nil && p != out.page {
		out.page, out.ops = p, append(appendNumber(append(out.ops, `,["page"`...), uint64(p.ID)), ']')
	}
	out.ops = append(append(append(out.ops, `,["`...), name...), '"')
}

func (s *Session) closeOp() {
	s.out.ops = append(s.out.ops, ']')
	s.checkBacklog()
}

// writeSeen says which event the program had reached when it made what follows.
func (s *Session) writeSeen() {
	if s.in.seen > s.out.seen {
		s.out.seen = s.in.seen
		s.open(nil, "seen")
		s.out.ops = append(appendNumber(s.out.ops, s.in.seen), ']')
	}
}

func (s *Session) writePage(p *render.Page) {
	s.writeSeen()
	s.open(p, "show")
	ops := appendString(appendString(s.out.ops, p.Window), p.Title)
	ops = s.appendNode(append(ops, ','), p.Doc, p.Doc.Root())
	s.out.ops = append(appendFilters(append(ops, ','), p), ']')
}

func (s *Session) writeDialogs() {
	for _, p := range s.pages {
		if p.Window != "" {
			s.writePage(p)
		}
	}
}

func (s *Session) writeEnd() {
	if s.following() {
		s.open(nil, "end")
		s.out.ops = strconv.AppendBool(append(s.out.ops, ','), s.failed)
		s.closeOp()
	}
}

func (s *Session) writeSeenIfFollowing() {
	if s.following() {
		s.writeSeen()
	}
}

// writeOvertaken reports events that have finished before an earlier one, such
// as a dialog's while the click that opened it waits for its answer.
func (s *Session) writeOvertaken(isSnapshot bool) {
	finished := s.in.received - uint64(len(s.in.pending))
	if finished > s.in.done() && (finished != s.out.finished || isSnapshot) {
		s.open(nil, "done")
		s.out.ops = appendNumber(s.out.ops, s.in.received)
		for _, number := range s.in.pending {
			s.out.ops = appendNumber(s.out.ops, number)
		}
		s.out.ops = append(s.out.ops, ']')
	}
	s.out.finished = finished
}

// writeSnapshot writes all that the browser should have, whatever it has now.
func (s *Session) writeSnapshot() {
	out := &s.out
	out.stale, out.page, out.seen = false, nil, 0
	s.registry.config.Metrics.Resends.Inc()
	s.open(nil, "reset")
	for _, p := range s.pages {
		out.ops = appendNumber(out.ops, uint64(p.ID))
	}
	out.ops = append(out.ops, ']')
	s.writePage(s.tab())
	s.writeDialogs()
	s.writeEffects()
	if s.ended {
		out.ops = append(strconv.AppendBool(append(out.ops, `,["end",`...), s.failed), ']')
	}
}

package live

import (
	"slices"
	"strconv"

	"github.com/hvml-live/hvml/internal/dom/browser"
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
)

// This file writes the operations of a batch, and static/patch.js applies them.
//
// To add one, call beginOp with its name, append its arguments to s.out.ops, and call
// endOp. Then give it an entry in static/patch.js and a row in docs/protocol.md. If a
// snapshot could not stand in for it, it is an effect, and goes in effect.go.

// isRecording reports whether changes are being written down for the browser. If they
// are not, the first paint or a snapshot will carry them, or the session has closed.
func (s *Session) isRecording() bool { return s.painted && !s.closed && !s.out.stale }

// Show implements render.Renderer.
func (s *Session) Show(p *render.Page) {
	s.pages = slices.DeleteFunc(s.pages, func(old *render.Page) bool { return old.Window == p.Window })
	s.pages = append(s.pages, p)
	switch {
	case !s.isRecording() || s.isUnsent(p):
	case p.InPane:
		s.panes.unsent = append(s.panes.unsent, p)
	default:
		s.writePage(p)
	}
}

// Hide implements render.Renderer.
func (s *Session) Hide(p *render.Page) {
	s.pages = slices.DeleteFunc(s.pages, func(old *render.Page) bool { return old == p })
	if s.isRecording() && !p.InPane { // panes are brought up to date at the end of the batch
		s.beginOp(p, "close")
		s.endOp()
	}
}

// Listen implements render.Renderer.
func (s *Session) Listen(p *render.Page, f render.Filter, on bool) {
	if !s.isRecording() || s.isUnsent(p) || isForRemovedNode(f) {
		return
	}
	if on {
		s.beginOp(p, "on")
	} else {
		s.beginOp(p, "off")
	}
	s.out.ops = appendFilter(append(s.out.ops, ','), p.Doc, f)
	s.endOp()
}

// Change implements render.Renderer.
func (s *Session) Change(p *render.Page, c edom.Change) {
	if !s.isRecording() {
		return
	}
	s.moveToFrameIfNeeded(p, c)
	if s.isUnsent(p) || s.holdBack(p, c) {
		return
	}
	if touchesFields(c) {
		s.writeSeen()
	}
	s.writeChange(p, c)
	s.checkBacklog()
}

func (s *Session) writeChange(p *render.Page, c edom.Change) {
	s.beginOp(p, opName(c.Op))
	ops := appendNumber(s.out.ops, uint64(p.Doc.Handle(c.Target)))
	switch c.Op {
	case edom.SetAttr:
		ops = appendString(ops, browser.ParsedAttribute(c.Target, c.Name))
		ops = appendString(ops, s.mapAttribute(c.Target, c.Name, c.Value))
	case edom.RemoveAttr:
		ops = appendString(ops, browser.ParsedAttribute(c.Target, c.Name))
	case edom.SetData:
		ops = s.appendTextRun(ops, p.Doc, c.First)
	case edom.Reorder:
		next := uint32(0)
		if c.Next != nil {
			next = p.Doc.Handle(c.Next)
		}
		ops = appendNumber(ops, uint64(next))
	default:
		n := c.First
		for range c.Count {
			ops = s.appendNode(append(ops, ','), p.Doc, n)
			n = n.Next()
		}
	}
	ops = append(ops, ']')
	s.out.ops = ops
}

// opName returns the name of an operation on an element. These are the most
// frequent, so each has one letter.
func opName(op edom.Op) string {
	return [...]string{
		edom.Append:     "a",
		edom.Prepend:    "p",
		edom.Before:     "b",
		edom.After:      "f",
		edom.Replace:    "r",
		edom.Remove:     "x",
		edom.SetAttr:    "s",
		edom.RemoveAttr: "s", // without a value
		edom.SetData:    "t",
		edom.Reorder:    "m",
	}[op]
}

// touchesFields reports whether a change could overwrite what is being typed.
func touchesFields(c edom.Change) bool {
	if c.Op == edom.SetAttr || c.Op == edom.RemoveAttr {
		return c.Name == "value" || c.Name == "checked" || c.Name == "selected"
	}
	mayBringElements := c.Count > 1 || (c.First != nil && !c.First.IsText())
	return mayBringElements || c.Target.Is("textarea")
}

// beginOp starts an operation on a page, or with nil on none. If the last operation
// was on another page, it first writes the "page" operation that switches.
func (s *Session) beginOp(p *render.Page, name string) {
	s.writeInsertion()
	out := &s.out
	if p != nil && p != out.page && !p.InFrame {
		out.page = p
		out.ops = append(out.ops, `,["page"`...)
		out.ops = appendNumber(out.ops, uint64(p.ID))
		out.ops = append(out.ops, ']')
	}
	out.ops = appendOpStart(out.ops, p, name)
}

// endOp ends an operation, and drops the backlog if that has grown too large. What
// can be part of a snapshot writes its own "]" instead, so as not to drop itself.
func (s *Session) endOp() {
	s.out.ops = append(s.out.ops, ']')
	s.checkBacklog()
}

// writeSeen says which event the program had reached when it made what follows. The
// renderer skips a write to a field that the visitor has edited since that event.
func (s *Session) writeSeen() {
	if s.in.seen > s.out.seen {
		s.out.seen = s.in.seen
		s.beginOp(nil, "seen")
		s.out.ops = append(appendNumber(s.out.ops, s.in.seen), ']')
	}
}

// writePage writes a whole document.
func (s *Session) writePage(p *render.Page) {
	s.writeSeen()
	s.beginOp(p, "show")
	window := p.Window
	if p.InFrame {
		window = "" // the renderer in its frame has it for the tab
	}
	if window != "" {
		s.out.hasShownNamed = true
	}
	ops := appendString(s.out.ops, window)
	if p.InPane {
		ops = append(ops, ",null"...) // its title is in the layout
	} else {
		ops = appendString(ops, p.Title)
	}
	ops = s.appendNode(append(ops, ','), p.Doc, p.Doc.Root())
	ops = appendFilters(append(ops, ','), p)
	ops = append(ops, ']')
	s.out.ops = ops
}

func (s *Session) writeDialogs() {
	for _, p := range s.pages {
		if p.Window != "" && !p.InPane {
			s.writePage(p)
		}
	}
}

// writeEnd says that the program has ended.
func (s *Session) writeEnd() {
	s.beginOp(nil, "end")
	s.out.ops = strconv.AppendBool(append(s.out.ops, ','), s.failed)
	s.out.ops = append(s.out.ops, ']')
}

// writeOvertaken reports events that have finished before an earlier one, such
// as a dialog's while the click that opened it waits for its answer.
func (s *Session) writeOvertaken(isSnapshot bool) {
	finished := s.in.received - uint64(len(s.in.pending))
	anyOvertook := finished > s.in.done()
	isNews := finished != s.out.finished || isSnapshot
	if anyOvertook && isNews {
		s.beginOp(nil, "done")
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
	out.stale = false
	// The batches that told the browser these two may have been dropped.
	out.page = nil
	out.seen = 0
	s.registry.config.Metrics.Resends.Inc()
	s.beginOp(nil, "reset")
	for _, p := range s.pages {
		out.ops = appendNumber(out.ops, uint64(p.ID))
	}
	out.ops = append(out.ops, ']')
	s.writePage(s.tab())
	s.writeAllPanes(true)
	s.writeDialogs()
	s.writeEffects()
	if s.ended {
		s.writeEnd()
	}
}

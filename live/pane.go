package live

import (
	"encoding/json"
	"slices"

	"github.com/hvml-live/hvml/internal/dom/render"
)

// This file sends the workspace and the pages of its panes, and static/workspace shows them. Such a page
// is in a shadow root, as a dialog's is, unless it needs a frame; pane_frame.go is about those.

// panes is what a session keeps once its program has had a pane.
type panes struct {
	workspace render.Workspace
	isChanged bool // the workspace has yet to be sent as it is now

	// A new page is sent at the end of the batch, when the program has built it and it is known whether it
	// needs a frame.
	unsent      []*render.Page
	heldEffects []effect // on those pages, which must follow them

	sent []sentPane // what the browser has

	// hasForeignBase is set once a frame has had a <base> that may name another server, in its head or its body.
	hasForeignBase bool
}

type sentPane struct {
	page    *render.Page
	inFrame bool
}

// Arrange implements render.Renderer.
func (s *Session) Arrange(w render.Workspace) {
	if s.panes == nil && len(w.Panes) == 0 {
		return
	}
	if s.panes == nil {
		s.panes = &panes{}
	}
	s.panes.workspace = w
	s.panes.isChanged = true
}

func (s *Session) hasPanes() bool { return s.panes != nil && len(s.panes.workspace.Panes) > 0 }

// isUnsent reports whether a page is waiting to be sent whole, so that its changes need not be. It may be nil.
func (s *Session) isUnsent(p *render.Page) bool {
	return p != nil && p.InPane && slices.Contains(s.panes.unsent, p)
}

// writeWorkspace sends the layout if it has changed.
func (s *Session) writeWorkspace() {
	if !s.panes.isChanged {
		return
	}
	s.panes.isChanged = false
	layout, _ := json.Marshal(s.panes.workspace) // it has only strings and booleans
	s.out.ops = append(s.out.ops, `,["in",0,"arrange",`...)
	s.out.ops = append(append(s.out.ops, layout...), ']')
}

// writePaneChanges ends a batch with the layout, and with the pages that have gone from panes or come to them.
func (s *Session) writePaneChanges() {
	ps := s.panes
	if ps == nil {
		return
	}
	s.writeWorkspace()
	unsent := slices.DeleteFunc(ps.unsent, func(p *render.Page) bool { return !slices.Contains(s.pages, p) })
	ps.unsent = nil
	for _, p := range unsent {
		s.writeSeen() // the page that it covers keeps the edits that the program has not seen
		s.placeInFrameIfNeeded(p)
	}
	ps.sent = slices.DeleteFunc(ps.sent, func(old sentPane) bool {
		// A page takes over from one of its own kind without a "close", so that it can be given the focus.
		next := slices.IndexFunc(unsent, func(p *render.Page) bool { return p.Window == old.page.Window })
		stays := next < 0 && slices.Contains(s.pages, old.page)
		isTakenOver := next >= 0 && unsent[next].InFrame == old.inFrame
		if !stays && !isTakenOver {
			s.writeClose(old)
		}
		return !stays
	})
	for _, p := range unsent {
		s.writePane(p)
		if p.InFrame && slices.Contains(s.out.covered, p.ID) {
			s.writePage(p) // its frame has been kept, and the tree brings that up to date
		}
	}
	for _, e := range ps.heldEffects {
		s.out.ops = e.appendTo(s.out.ops)
	}
	ps.heldEffects = nil
}

// writeAllPanes is for the first batch and for snapshots.
func (s *Session) writeAllPanes(isSnapshot bool) {
	if s.panes == nil {
		return
	}
	*s.panes = panes{workspace: s.panes.workspace, isChanged: true} // all effects are about to be written too
	s.writeWorkspace()
	for _, p := range s.pages {
		if !p.InPane {
			continue
		}
		s.placeInFrameIfNeeded(p)
		s.writePane(p)
		// What the browser has of the page is not known. If it is in a frame already, the tree reshapes it.
		if isSnapshot && p.InFrame {
			s.writeClose(sentPane{page: p, inFrame: false})
			s.writePage(p)
		}
	}
}

func (s *Session) writePane(p *render.Page) {
	s.panes.sent = append(s.panes.sent, sentPane{page: p, inFrame: p.InFrame})
	if p.InFrame {
		s.writeFrame(p)
	} else {
		s.writePage(p)
	}
}

// writeClose takes a page out of its pane. The page may have been given a frame since it was sent.
func (s *Session) writeClose(old sentPane) {
	s.beginOp(&render.Page{ID: old.page.ID, InFrame: old.inFrame}, "close")
	s.out.ops = append(s.out.ops, ']')
}

package live

import "slices"

// The browser loads a module to show dialogs and panes. That keeps the elements of a page that another covers,
// so that it comes back with its typing and scrolling. This file tells it of the module, and of those pages.

// maxKeptPages is how many covered pages a window keeps. One further down is built again when it is uncovered.
const maxKeptPages = 20

// writeWindows ends a batch with the module's address and the pages to keep, unless the browser knows them.
// A snapshot repeats them, because the batch that had them may have been dropped.
func (s *Session) writeWindows(isSnapshot bool) {
	if !s.out.hasShownNamed && s.panes == nil {
		return
	}
	ids := []int{}
	for _, front := range s.pages {
		if front.Window == "" {
			continue
		}
		for p, depth := front.Below, 0; p != nil && depth < maxKeptPages; p, depth = p.Below, depth+1 {
			ids = append(ids, p.ID)
		}
	}
	isKnown := s.out.covered != nil && slices.Equal(ids, s.out.covered)
	if isKnown && !isSnapshot {
		return
	}
	s.out.covered = ids
	s.beginOp(nil, "windows")
	s.out.ops = appendString(s.out.ops, s.registry.config.WorkspaceURL)
	for _, id := range ids {
		s.out.ops = appendNumber(s.out.ops, uint64(id))
	}
	s.out.ops = append(s.out.ops, ']')
}

package interp

import (
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp/value"
)

// Notify implements render.Session.
func (s *session) Notify(shown *render.Page, state string) {
	r := s.main
	if state == "pageLoaded" {
		r.attached = true
	}
	if state == "pageActivated" && shown != nil {
		r.activate(shown.Window)
	}
	if r.hasBlankTab && (shown == nil || shown.Window == "") {
		r.notify(s.first.page, state) // the main program's page is in no window
	}
	// A dialog gains and loses the focus together with the tab. A pane is told by itself.
	isTabFocus := shown != nil && shown.Window == "" && (state == "pageActivated" || state == "pageDeactivated")
	var pages []*page
	for window, stack := range r.windows {
		if shown == nil || window == shown.Window || isTabFocus && r.workspace.isDialog(window) {
			pages = append(pages, stack...)
		}
	}
	// A page that another covers is told only that the visitor has gone.
	concernsCovered := state == "pageClosed" || state == "connLost"
	for _, p := range pages {
		switch {
		case state == "pageLoaded":
			r.announceLoad(p)
		case state == "pageClosed" && !p.isInTab():
			r.closePage(p)
		case p.shown || concernsCovered:
			r.notify(p, state)
		}
	}
}

// notify raises "rdrState:STATE" for each coroutine of a page, on both $CRTN and $RDR.
func (r *runner) notify(p *page, state string) {
	tables := r.session.engine.tables
	name := "rdrState:" + state
	for _, co := range p.members {
		co.enqueueIfObserved(tables.crtn, name, value.Undefined)
		co.enqueueIfObserved(tables.rdr, name, value.Undefined)
	}
}

// announceLoad raises "rdrState:pageLoaded" once the browser has the page and the first run is over.
// Either may come first, so both call it.
func (r *runner) announceLoad(p *page) {
	if p.built && p.shown && p.owner.observing.live > 0 {
		r.ensureTab() // this page is staying, so it must be seen even if the main program has none
	}
	if r.attached && p.built && p.shown && !p.loadAnnounced {
		p.loadAnnounced = true
		r.notify(p, "pageLoaded")
	}
}

// closePage ends the coroutines of a named window's page, after they have handled "rdrState:pageClosed".
func (r *runner) closePage(p *page) {
	r.notify(p, "pageClosed")
	for _, co := range p.members {
		co.enqueue(&queuedEvent{work: func() error {
			co.exited = true
			return nil
		}})
	}
}

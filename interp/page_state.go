package interp

import (
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp/value"
)

// Notify implements render.Program.
func (s *session) Notify(shown *render.Page, state string) {
	r := s.main
	r.attached = r.attached || state == "pageLoaded"
	if shown != nil && state == "pageActivated" {
		r.activate(shown.Window)
	}
	var pages []*page
	for _, stack := range r.windows {
		pages = append(pages, stack...)
	}
	for _, p := range pages {
		switch {
		case shown != nil && p.Window != shown.Window:
		case state == "pageLoaded":
			r.announceLoad(p)
		case state == "pageClosed" && p.Window != "":
			r.closePage(p)
		case p.shown || state == "pageClosed" || state == "connLost":
			r.notify(p, state)
		}
	}
}

// notify raises a state of the renderer, which $CRTN and $RDR both have.
func (r *runner) notify(p *page, state string) {
	own := r.session.engine.tables
	for _, co := range p.members {
		for _, source := range [...]value.Value{own.crtn, own.rdr} {
			if len(co.observers[source]) > 0 {
				co.enqueue(&queuedEvent{name: "rdrState:" + state, payload: value.Undefined, source: source})
			}
		}
	}
}

func (r *runner) announceLoad(p *page) {
	if r.attached && p.built && p.shown && !p.announced {
		p.announced = true
		r.notify(p, "pageLoaded")
	}
}

package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
)

// A page is a document and the coroutines that share it. Only their runner may touch it.
type page struct {
	render.Page              // what the renderer sees of it; Doc is nil for the target void
	owner       *coroutine   // the one that opened it, even after that has ended
	members     []*coroutine // the owner and those that inherited the page, until each ends
	target      string       // the `target` of `hvml`, such as "html" or "void"
	selector    string       // the rest of a target such as "html:li"

	lastActivation int  // on the oldest page of a window: the screen's activationCount when it last got the focus
	shown          bool // it is the front page of its window
	built          bool // its owner's first run is over
	loadAnnounced  bool // "rdrState:pageLoaded" has been raised
	mirroring      bool // the change under way came from the browser, and must not be sent back
}

// screen is the part of a runner that faces the renderer. A runner without one keeps its windows all the
// same, so that programs get the same events.
type screen struct {
	windows         map[string][]*page // the pages of each window, oldest first; the last hides the others
	groups          []string           // the groups of windows that the program has laid out
	pageCount       int                // how many pages have been opened, for numbering them
	activationCount int                // how often a window has been opened or got the focus
	attached        bool               // the browser has loaded the page, or no browser is coming

	// These decide when changes are sent; see flush.
	working       []*coroutine // those that are halfway through changing a page
	flushDeadline *alarm       // ends the wait for them; nil if there is none
	painted       bool         // the first paint has been made
}

func (co *coroutine) ownsPage() bool { return co.page != nil && co.page.owner == co }

// openPage makes p the coroutine's page, and shows it in a window if its launch asks for one.
func (r *runner) openPage(co *coroutine, p *page) {
	r.pageCount++
	p.ID = r.pageCount
	p.Window = co.launch.window
	p.Title = co.launch.title
	p.owner = co
	p.members = []*coroutine{co}
	co.page = p
	if p.Doc == nil {
		return
	}
	co.Confine(p.Doc)
	p.Doc.OnChange = func(c edom.Change) { r.changed(p, c) }
	if co.launch.hasWindow {
		r.addToWindow(p)
	}
}

// addToWindow shows p in front of any page that its window has.
func (r *runner) addToWindow(p *page) {
	if r.windows == nil {
		r.windows = map[string][]*page{}
	}
	stack := r.windows[p.Window]
	if len(stack) > 0 {
		covered := stack[len(stack)-1]
		covered.shown = false
		r.notify(covered, "pageSuppressed")
	}
	r.windows[p.Window] = append(stack, p)
	r.activate(p.Window)
	r.show(p)
}

func (r *runner) show(p *page) {
	p.shown = true
	if renderer := r.renderer(); renderer != nil {
		renderer.Show(&p.Page)
	}
}

// leavePage takes an ended coroutine from its page. The last to leave takes the page from its window.
func (r *runner) leavePage(co *coroutine) {
	p := co.page
	if p == nil {
		return
	}
	p.members = slices.DeleteFunc(p.members, func(member *coroutine) bool { return member == co })
	if len(p.members) == 0 && slices.Contains(r.windows[p.Window], p) {
		r.removeFromWindow(p)
	}
}

// removeFromWindow uncovers the page that was in the window before p. If there was none, a dialog
// closes, but the browser's tab goes on showing p.
func (r *runner) removeFromWindow(p *page) {
	stack := slices.DeleteFunc(r.windows[p.Window], func(other *page) bool { return other == p })
	r.windows[p.Window] = stack
	if !p.shown || r.session.stopped.Load() {
		return
	}
	switch {
	case len(stack) > 0:
		p.shown = false
		uncovered := stack[len(stack)-1]
		r.show(uncovered)
		r.notify(uncovered, "pageRestored")
		r.notify(uncovered, "pageReloaded")
	case p.isInDialog():
		p.shown = false
		if renderer := r.renderer(); renderer != nil {
			renderer.Hide(&p.Page)
		}
		delete(r.windows, p.Window)
	}
}

// isInDialog reports whether p's window is any but the browser's tab.
func (p *page) isInDialog() bool { return p.Window != "" }

// pageFor returns the page that the renderer knows as shown, or nil if it has left its window.
func (r *runner) pageFor(shown *render.Page) *page {
	for _, p := range r.windows[shown.Window] {
		if &p.Page == shown {
			return p
		}
	}
	return nil
}

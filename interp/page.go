package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
)

// A page is a document and the coroutines that share it. Only their runner may touch it.
type page struct {
	render.Page              // what the renderer sees of it; Doc is nil for the target void
	owner       *coroutine   // the one that opened it; it may have ended, and is nil once all members have
	members     []*coroutine // the owner and those that inherited the page, until each ends
	target      string       // the `target` of `hvml`, such as "html" or "void"
	selector    string       // the rest of a target such as "html:li"

	shown         bool // it is the front page of its window
	built         bool // its owner's first run is over
	loadAnnounced bool // "rdrState:pageLoaded" has been raised
	mirroring     bool // the change under way came from the browser, and must not be sent back
}

// screen is the part of a runner that faces the renderer. A runner without one keeps its windows all the
// same, so that programs get the same events.
type screen struct {
	windows         map[string][]*page // the pages of each window, oldest first; the last hides the others
	workspace       *workspace         // the layout and the named windows; nil until the program has either
	pageCount       int                // how many pages have been opened, for numbering them
	activationCount int                // how often a window has been opened or got the focus
	tabActivation   int                // activationCount when the browser's tab last got the focus
	hasBlankTab     bool               // the main program has no document, and a blank one stands in for it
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
	p.owner = co
	p.members = []*coroutine{co}
	co.page = p
	if p.Doc == nil {
		return
	}
	co.Confine(p.Doc)
	p.Doc.OnChange = func(c edom.Change) { r.changed(p, c) }
	p.Doc.OnLeave = p.noteDeparture
	p.Doc.IsComponent = r.hasComponent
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
		p.Below = &covered.Page
		r.notify(covered, "pageSuppressed")
	}
	r.windows[p.Window] = append(stack, p)
	if !p.isInTab() {
		r.enterWindow(p, p.owner.launch)
		r.arrange()
	}
	r.activate(p.Window)
	r.show(p)
}

func (r *runner) show(p *page) {
	p.shown = true
	if w := r.workspace.find(p.Window); w != nil {
		p.Title = w.Title
	}
	if renderer := r.renderer(); renderer != nil {
		renderer.Show(&p.Page)
	}
}

// hide takes a page off the screen, if it is on it.
func (r *runner) hide(p *page) {
	if renderer := r.renderer(); renderer != nil && p.shown {
		renderer.Hide(&p.Page)
	}
	p.shown = false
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

// removeFromWindow uncovers the page that was in the window before p. If there was none, the
// browser's tab goes on showing p.
func (r *runner) removeFromWindow(p *page) {
	stack := slices.DeleteFunc(r.windows[p.Window], func(other *page) bool { return other == p })
	r.windows[p.Window] = stack
	for _, other := range stack {
		if other.Below == &p.Page {
			other.Below = p.Below
		}
	}
	p.Below = nil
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
	case !p.isInTab():
		r.vacateWindow(p)
	}
}

// isInTab reports whether p's window is the browser's tab, rather than a dialog or a pane.
func (p *page) isInTab() bool { return p.Window == "" }

// pageFor returns the page that the renderer knows as shown, or nil if it has left its window.
func (r *runner) pageFor(shown *render.Page) *page {
	for _, p := range r.windows[shown.Window] {
		if &p.Page == shown {
			return p
		}
	}
	return nil
}

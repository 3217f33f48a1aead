package interp

import (
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
)

// A page is a document and the coroutines that share it.
type page struct {
	render.Page
	owner    *coroutine
	members  []*coroutine
	target   string
	selector string // of a target such as "html:li"

	activated int  // orders the windows by when they last had the focus
	shown     bool // it is in front in its window
	built     bool // its first run has ended
	announced bool
	mirroring bool // the change under way came from the browser
}

// screen is the part of a runner that faces the renderer.
type screen struct {
	windows            map[string][]*page // in each, the last page hides the others
	groups             []string           // those that the program has laid out
	pages, activations int
	// working coroutines are halfway through changing a page. Changes are held
	// back for them, but no longer than patience allows.
	working       []*coroutine
	flushDeadline *alarm
	painted       bool
}

// openPage gives a coroutine its document, and a window if its launch asks for one.
func (r *runner) openPage(co *coroutine, p *page) {
	l := co.launch
	r.pages++
	p.ID, p.Window, p.Title, p.owner, p.members, co.page = r.pages, l.window, l.title, co, []*coroutine{co}, p
	if p.Doc == nil {
		return
	}
	co.Confine(p.Doc)
	p.Doc.OnChange = func(c edom.Change) { r.changed(p, c) }
	if !l.hasWindow {
		return
	}
	if r.windows == nil {
		r.windows = map[string][]*page{}
	}
	if stack := r.windows[p.Window]; len(stack) > 0 {
		covered := stack[len(stack)-1]
		covered.shown = false
		r.notify(covered, "pageSuppressed")
	}
	r.windows[p.Window] = append(r.windows[p.Window], p)
	r.activate(p.Window)
	r.show(p)
}

func (r *runner) show(p *page) {
	p.shown = true
	if r.renderer() != nil {
		r.renderer().Show(&p.Page)
	}
}

// leavePage takes an ended coroutine from its page. After the last, the window
// goes back to the page that was there; the tab keeps its last page.
func (r *runner) leavePage(co *coroutine) {
	p := co.page
	if p == nil {
		return
	}
	p.members = slices.DeleteFunc(p.members, func(member *coroutine) bool { return member == co })
	stack := r.windows[p.Window]
	if len(p.members) > 0 || !slices.Contains(stack, p) {
		return
	}
	stack = slices.DeleteFunc(stack, func(other *page) bool { return other == p })
	r.windows[p.Window] = stack
	wasShown := p.shown
	switch {
	case !wasShown || r.session.stopped.Load():
	case len(stack) > 0:
		p.shown = false
		r.show(stack[len(stack)-1])
		r.notify(stack[len(stack)-1], "pageRestored")
		r.notify(stack[len(stack)-1], "pageReloaded")
	case p.Window != "":
		p.shown = false
		if r.renderer() != nil {
			r.renderer().Hide(&p.Page)
		}
		delete(r.windows, p.Window)
	}
}

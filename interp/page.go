package interp

import (
	"slices"
	"time"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp/value"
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

// renderer returns nil unless this runner has a browser.
func (r *runner) renderer() render.Renderer {
	if r != r.session.main {
		return nil
	}
	return r.session.config.Renderer
}

func (r *runner) markWorking(co *coroutine) {
	if r.renderer() != nil && !slices.Contains(r.working, co) {
		r.working = append(r.working, co)
	}
}

// markSettled says that the coroutine's changes can be shown as they are.
func (r *runner) markSettled(co *coroutine) {
	if i := slices.Index(r.working, co); i >= 0 {
		r.working = slices.Delete(r.working, i, i+1)
	}
}

func (r *runner) flush() {
	const firstPaint, laterPaint = time.Second, 100 * time.Millisecond
	renderer := r.renderer()
	switch {
	case renderer == nil:
	case len(r.working) == 0:
		r.flushDeadline.stop()
		// An ended session's first paint is left to End.
		r.flushDeadline, r.painted = nil, true
		if r.session.coroutines.Load() > 0 && !r.session.stopped.Load() {
			renderer.Flush()
		}
	case r.flushDeadline == nil && (r.painted || !r.session.config.WaitForFirstRun):
		wait := firstPaint
		if r.painted {
			wait = laterPaint
		}
		r.flushDeadline = r.after(wait, false, func() {
			r.working = nil
			r.flush()
		})
	}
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

func (r *runner) changed(p *page, c edom.Change) {
	if renderer := r.renderer(); renderer != nil && p.shown && !p.mirroring {
		if r.current != nil {
			r.markWorking(r.current)
		}
		renderer.Change(&p.Page, c)
		if c.Moved {
			listenAgain(renderer, p, c)
		}
	}
	if r.session.config.Warn != nil && r.current != nil {
		r.current.warnIfMisnested(c)
	}
	for _, co := range p.members {
		if co.responsive != nil {
			for t := range co.responsive.onDocument {
				if t.node == nil || t.node != c.Target && t.node != c.First {
					t.invalidate()
				}
			}
		}
		if co.observing.onChanges > 0 && !p.mirroring {
			co.observeChange(c)
		}
	}
}

// listenAgain repeats the filters of moved elements, which the browser forgot
// when it took them out.
func listenAgain(renderer render.Renderer, p *page, c edom.Change) {
	for filter := range p.Filters {
		for n := filter.Node; n != nil; n = n.Parent() {
			if n.Parent() == c.Parent {
				renderer.Listen(&p.Page, filter, true)
			}
		}
	}
}

// observeChange raises "change:content" on an element and all round it, or
// "change:attribute" on the element. One event stands for all until it is handled.
func (co *coroutine) observeChange(c edom.Change) {
	name, n, payload := "change:content", c.Parent, value.Value(value.Undefined)
	if n == nil {
		name, n, payload = "change:attribute", c.Target, value.String(c.Name)
	}
	for ; n != nil; n = n.Parent() {
		for _, o := range co.observersAt(n, name, nil) {
			queued := func(e *queuedEvent) bool {
				return e.observer == o && e.node == n && e.name == name && e.payload == payload
			}
			if !o.followsBrowser() && !slices.ContainsFunc(co.queue, queued) {
				co.enqueue(&queuedEvent{name: name, payload: payload, observer: o, node: n})
			}
		}
		if c.Parent == nil {
			return
		}
	}
}

// listen counts the observers that need a filter, and tells the renderer of
// the first and the last.
func (r *runner) listen(p *page, filter render.Filter, change int) {
	if p.Filters == nil {
		p.Filters = map[render.Filter]int{}
	}
	count := p.Filters[filter] + change
	p.Filters[filter] = count
	if count == 0 {
		delete(p.Filters, filter)
	}
	if renderer := r.renderer(); renderer != nil && p.shown && (count == 0 || count == change) {
		renderer.Listen(&p.Page, filter, count > 0)
	}
}

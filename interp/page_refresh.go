package interp

import (
	"maps"
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
)

// This file brings stale expressions and views up to date, and ends those that have left the document.

// maxRefreshRounds is how often views may make each other stale before that is taken for a circle.
const maxRefreshRounds = 100

// refresh brings all that is stale up to date, so that a turn's changes show together.
//
// What an ordinary responsive text of the page makes stale waits for the next refresh. Views and components are
// followed through to the end, since half of such a change would be a wrong page.
func (co *coroutine) refresh() {
	r := co.responsive
	if !r.hasStale() || r.running > 0 {
		return
	}
	r.running++
	defer func() {
		r.running--
		co.shrinkTables()
	}()
	for round := 0; co.failure == nil && co.killed == nil; round++ {
		r.wentStaleItself = false
		ranBlock := co.refreshRound()
		mustGoOn := ranBlock || slices.ContainsFunc(r.stale, (*tracked).isInBlock)
		if len(r.stale) == 0 || !r.wentStaleItself || !mustGoOn {
			return
		}
		if round == maxRefreshRounds {
			co.conclude(r.errInCircle())
			return
		}
	}
}

// refreshRound updates each stale expression once, from the outside in: an outer view may remove an inner one that
// could no longer be evaluated. It reports whether any of them was in a block.
func (co *coroutine) refreshRound() (ranBlock bool) {
	r := co.responsive
	co.endDeparted()
	pending := r.stale
	r.stale = nil
	slices.SortStableFunc(pending, compareDepths)
	hadExited := co.exited // A view may itself end the program, as by a redirect.
	for len(pending) > 0 && co.failure == nil && co.exited == hadExited {
		t := pending[0]
		pending = pending[1:]
		t.endIfErased()
		if !t.hasEnded() {
			ranBlock = ranBlock || t.isInBlock()
			co.conclude(t.frame.raise(t.frame.elem.place, t.update()))
			co.endDeparted()
		}
		isLastOfDepth := len(pending) == 0 || pending[0].depth() > t.depth()
		if isLastOfDepth && len(r.stale) > 0 {
			pending = r.takeDeeper(t.depth(), pending)
		}
	}
	return ranBlock
}

func compareDepths(a, b *tracked) int { return a.depth() - b.depth() }

// takeDeeper moves to pending what has gone stale further in, such as by an attribute of a component.
func (r *responsive) takeDeeper(depth int, pending []*tracked) []*tracked {
	r.stale = slices.DeleteFunc(r.stale, func(t *tracked) bool {
		if t.depth() > depth {
			pending = append(pending, t)
		}
		return t.depth() > depth
	})
	slices.SortStableFunc(pending, compareDepths)
	return pending
}

func (r *responsive) errInCircle() error {
	t := r.stale[0]
	at := t.frame.elem.place
	if t.view != nil {
		at = t.view.elem.place
	}
	for _, stale := range r.stale {
		stale.end()
	}
	const message = "this never comes to rest: each time it is brought up to date, something responsive " +
		"changes what it reads again (a <sort> without \"by\" changes its list too)"
	return t.frame.raise(at, exc.NotAllowed.New(message))
}

// shrinkTables gives back the room of the maps that a long list has made grow, once most of the list has gone.
// Go never does that by itself.
func (co *coroutine) shrinkTables() {
	const small = 256
	r := co.responsive
	if r.mostTracked < small || len(r.all) > r.mostTracked/4 {
		return
	}
	r.mostTracked = len(r.all)
	r.sweepAt = nextSweep(len(r.all))
	r.all = shrunk(r.all)
	r.anchored = shrunk(r.anchored)
	r.overrides = shrunk(r.overrides)
	co.observers = shrunk(co.observers)
	for name, readers := range co.runner.readers {
		co.runner.readers[name] = shrunk(readers)
	}
	if d := co.document(); d != nil {
		co.page.Filters = shrunk(co.page.Filters)
		d.ShrinkIndexes()
	}
}

func shrunk[K comparable, V any](m map[K]V) map[K]V { return maps.Collect(maps.All(m)) }

// anchor has h ended when n leaves the document.
func (co *coroutine) anchor(n *edom.Node, h holding) {
	r := co.needResponsive()
	if r.anchored == nil {
		r.anchored = map[*edom.Node]holding{}
	}
	r.anchored[n] = h
	co.document().Watch(n)
	if !n.Attached() { // It was built in an element that had left already, so the document will not tell.
		r.departed = append(r.departed, n)
	}
}

// noteDeparture is called by a page's document when a node that was anchored leaves it.
func (p *page) noteDeparture(n *edom.Node) {
	for _, co := range p.members {
		if r := co.responsive; r != nil && r.anchored[n] != nil {
			r.departed = append(r.departed, n)
			if co.fiber == nil {
				co.schedule()
			}
		}
	}
}

// endDeparted ends what was anchored to nodes that have left the document, and were not merely moved.
func (co *coroutine) endDeparted() {
	r := co.responsive
	for len(r.departed) > 0 {
		departed := r.departed
		r.departed = nil
		for _, n := range departed {
			if h := r.anchored[n]; h != nil && !n.Attached() {
				h.end()
			}
		}
	}
}

package interp

import (
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

func (co *coroutine) schedule() {
	if !co.scheduled && !co.ended {
		co.scheduled = true
		co.runner.readyCount++
		co.runner.ready = append(co.runner.ready, co)
	}
}

// slice runs the coroutine until its turn ends, it waits or it yields.
func (co *coroutine) slice() {
	co.scheduled = false
	co.runner.readyCount--
	// Taking turns costs more than most elements, so it counts as running.
	start := co.runner.yielded
	co.runner.yielded = time.Time{}
	fibers := &co.engine().fibers
	if co.fiber == nil && co.killed == nil && co.hasWork() {
		co.fiber, co.clock = fibers.get(co), clock{}
	}
	if fb := co.fiber; fb != nil {
		if start.IsZero() {
			start = time.Now()
		}
		co.clock.resumed, co.clock.resumedAt = start, co.clock.steps
		fb.resume()
		if !fb.finished {
			return
		}
		co.fiber = nil
		if co.launch.wait != nil {
			co.clock.spent = co.clock.busy() // the parent goes on from it
		}
		fibers.put(fb)
	}
	switch {
	case co.ended:
	case co.killed != nil || co.failure != nil || co.exited || !co.hasWork() && !co.hasPurpose():
		co.end()
	case co.hasWork():
		co.schedule()
	}
	co.runner.markSettled(co)
}

func (co *coroutine) hasWork() bool {
	return !co.started || len(co.queue) > 0 || co.responsive != nil && len(co.responsive.stale) > 0
}

// hasPurpose reports whether anything could give an idle coroutine more to do.
func (co *coroutine) hasPurpose() bool {
	return co.observing.live > 0 || len(co.awaited) > 0 || co.responsive != nil && (co.pendingFetches > 0 || co.responsive.changesUnprompted())
}

// turn runs on the fiber: the first run, or one event.
func (co *coroutine) turn() {
	defer func() {
		if p := recover(); p != nil {
			fb := co.fiber
			co.failure = panicked(p)
			if fb.used > 0 {
				co.failure = fb.frames[fb.used-1].raise(fb.frames[fb.used-1].elem.place, co.failure)
			}
		}
	}()
	switch {
	case !co.started:
		co.started, co.clock.spent = true, co.launch.spent
		co.conclude(co.firstRun())
		co.finishFirstRun()
	case len(co.queue) > 0:
		co.handleNext()
	default:
		co.refresh()
	}
}

// conclude takes what reached the top of the stack.
func (co *coroutine) conclude(err error) {
	// Responsive text is also refreshed in the middle of a handler, which goes on.
	if co.fiber.used == 0 {
		co.endTask(err)
		defer co.endTask(nil) // the last resort's template may begin another
	}
	if asJump(err) != nil || err == nil {
		return
	}
	if exc.IsExit(err) {
		co.exited = true
		return
	}
	if err = co.lastResort(err); err == nil {
		return
	}
	if s := co.runner.session; s.config.Resident != "" && co.handling && co.killed == nil {
		s.report(err) // one visitor's request must not take the shared state with it
		return
	}
	co.failure = err
}

func (co *coroutine) finishFirstRun() {
	co.refresh()
	if co.failure != nil || co.exited {
		return
	}
	if co.page != nil && co.page.owner == co {
		co.page.built = true
		co.runner.announceLoad(co.page)
	}
	if co.observing.live > 0 {
		co.tellParent("corState:observing", value.Undefined)
	}
}

// yield lets the runner's other coroutines have a slice.
func (co *coroutine) yield() error {
	co.runner.yielded = time.Now()
	co.clock.spent += co.runner.yielded.Sub(co.clock.resumed)
	co.schedule()
	co.fiber.suspend()
	return co.killed
}

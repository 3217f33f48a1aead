package interp

import (
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// schedule asks the runner for a slice, unless the coroutine has one coming.
func (co *coroutine) schedule() {
	if co.scheduled || co.state == stateEnded {
		return
	}
	co.scheduled = true
	co.runner.readyCount++
	co.runner.ready = append(co.runner.ready, co)
}

// slice runs the coroutine until its turn ends, or it waits, or it yields. It first begins a turn, if
// none is under way and there is work for one.
func (co *coroutine) slice() {
	r := co.runner
	co.scheduled = false
	r.readyCount--

	// Switching between coroutines costs more than most elements do. So after a yield the next slice is
	// timed from that moment, and a program cannot get round --max-busy by yielding all the time.
	start := r.yielded
	r.yielded = time.Time{}

	if co.fiber == nil && co.killed == nil && co.hasWork() {
		co.fiber = co.engine().fibers.get(co)
		co.clock = clock{}
		co.chargedInStep = 0
	}
	if co.fiber != nil && !co.resumeTurn(start) {
		return
	}
	if co.state != stateEnded {
		co.chooseNext()
	}
	r.markSettled(co)
}

// resumeTurn runs the coroutine's fiber, and reports whether the turn is over. The slice is timed from
// start, or from now if that is zero.
func (co *coroutine) resumeTurn(start time.Time) (over bool) {
	if start.IsZero() {
		start = time.Now()
	}
	co.clock.resumed = start
	co.clock.stepsAtResume = co.clock.steps

	fb := co.fiber
	fb.resume()
	if !fb.finished {
		return false
	}
	co.fiber = nil
	if co.launch.wait != nil {
		co.clock.spent = co.clock.busy() // the waiting parent inherits it; see reportEnd
	}
	co.engine().fibers.put(fb)
	return true
}

// chooseNext decides, between turns, whether the coroutine ends, takes another turn or stays idle.
func (co *coroutine) chooseNext() {
	switch {
	case co.killed != nil || co.failure != nil || co.exited:
		co.end()
	case co.hasWork():
		co.schedule()
	case !co.canBeWoken():
		co.end()
	}
}

// hasWork reports whether there is something for a turn to do.
func (co *coroutine) hasWork() bool {
	return co.state == stateNew || len(co.queue) > 0 || co.responsive.hasStale()
}

// canBeWoken reports whether anything could give an idle coroutine more to do.
func (co *coroutine) canBeWoken() bool {
	if co.observing.live > 0 || len(co.awaited) > 0 {
		return true
	}
	// With no observer, a fetch is worth waiting for only if a tracked expression might show its result.
	return co.responsive != nil && (co.pendingFetches > 0 || co.responsive.changesUnprompted())
}

// turn is what a fiber runs: the first run, or the handlers of one event, or else only a refresh of
// the tracked expressions.
func (co *coroutine) turn() {
	defer co.recoverPanic()
	switch {
	case co.state == stateNew:
		co.state = stateFirstRun
		co.clock.spent = co.launch.spent
		co.conclude(co.firstRun())
		co.finishFirstRun()
		co.state = stateIdle
	case len(co.queue) > 0:
		co.handleNext()
	default:
		co.refresh()
	}
}

// recoverPanic is deferred. It turns a Go panic into the failure of this coroutine alone, placed at
// the element that was running.
func (co *coroutine) recoverPanic() {
	p := recover()
	if p == nil {
		return
	}
	co.failure = panicked(p)
	if f := co.runningFrame(); f != nil {
		co.failure = f.raise(f.elem.place, co.failure)
	}
}

// yield ends the slice, so that the runner's other coroutines and its mailbox are served. Unlike a
// wait, it keeps the busy time. The error is the reason if the coroutine was killed meanwhile.
func (co *coroutine) yield() error {
	co.runner.yielded = time.Now()
	co.clock.spent += co.runner.yielded.Sub(co.clock.resumed)
	co.schedule()
	co.fiber.suspend()
	return co.killed
}

// conclude deals with the error, if any, that no element caught in a first run, a handler or a
// tracked expression.
func (co *coroutine) conclude(err error) {
	// Tracked expressions are also refreshed in the middle of a handler, whose task must go on. Its frames
	// are then still on the stack.
	if co.fiber.used == 0 {
		co.endTask(err)
		defer co.endTask(nil) // the template that lastResort shows may begin another task
	}
	if err == nil || asJump(err) != nil {
		return
	}
	if exc.IsExit(err) {
		co.exited = true
		co.responsive.dropStale() // The visitor is leaving, and after a log-out the page's data may be gone.
		return
	}
	err = co.lastResort(err)
	if err == nil {
		return
	}
	s := co.runner.session
	if s.config.Resident != "" && co.isHandlingEvent() && co.killed == nil {
		s.report(err) // one visitor's request must not end the runner that all visitors share
		return
	}
	co.failure = err
}

// finishFirstRun tells the page's observers and the parent that the program is ready for events.
func (co *coroutine) finishFirstRun() {
	co.refresh()
	if co.failure != nil || co.exited {
		return
	}
	if co.ownsPage() {
		co.page.built = true
		co.runner.announceLoad(co.page)
	}
	if co.observing.live > 0 {
		co.tellParent("corState:observing", value.Undefined)
	}
}

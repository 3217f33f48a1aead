package interp

import (
	"slices"
	"time"

	"github.com/hvml-live/hvml/internal/dom/render"
)

// A visitor should not see half of what a handler does, so changes are held back while any coroutine is
// working. But one that waits for a slow fetch must not freeze the page, so they are held back only
// this long.
const (
	maxFirstPaintDelay = time.Second
	maxPaintDelay      = 100 * time.Millisecond
)

// renderer returns nil unless this is the main runner of a session that has one.
func (r *runner) renderer() render.Renderer {
	if r != r.session.main {
		return nil
	}
	return r.session.config.Renderer
}

// markWorking says that the coroutine has begun changes that should be shown together.
func (r *runner) markWorking(co *coroutine) {
	if r.renderer() != nil && !slices.Contains(r.working, co) {
		r.working = append(r.working, co)
	}
}

// markSettled says that the coroutine's changes can be shown as they are. It is called at the end of a
// turn, and before a wait that the program chose, such as a sleep.
func (r *runner) markSettled(co *coroutine) {
	if i := slices.Index(r.working, co); i >= 0 {
		r.working = slices.Delete(r.working, i, i+1)
	}
}

// flush is called after each round. It has the renderer send the changes so far, unless a coroutine is
// still working.
func (r *runner) flush() {
	renderer := r.renderer()
	if renderer == nil {
		return
	}
	if len(r.working) > 0 {
		r.setFlushDeadline()
		return
	}
	r.flushDeadline.stop()
	r.flushDeadline = nil
	r.painted = true
	// Once the session is ending, what is left is sent by the renderer's End, which knows how it ended.
	if r.session.coroutineCount.Load() > 0 && !r.session.stopped.Load() {
		renderer.Flush()
	}
}

// setFlushDeadline sees to it that working coroutines do not hold changes back for too long.
func (r *runner) setFlushDeadline() {
	if r.flushDeadline != nil {
		return
	}
	delay := maxPaintDelay
	if !r.painted {
		if r.session.config.WaitForFirstRun {
			return
		}
		delay = maxFirstPaintDelay
	}
	r.flushDeadline = r.after(delay, false, func() {
		r.working = nil
		r.flush()
	})
}

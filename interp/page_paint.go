package interp

import (
	"slices"
	"time"

	"github.com/hvml-live/hvml/internal/dom/render"
)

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

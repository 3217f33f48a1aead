package interp

import (
	"iter"
	"sync"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// A fiber is a Go stack that a coroutine borrows for one turn. A coroutine
// that only waits for events has none.
type fiber struct {
	resume func() (struct{}, bool)
	stop   func()
	yield  func(struct{}) bool

	co       *coroutine
	finished bool

	frames     []*frame
	used       int
	values     []value.Value
	passed     []passedVariable
	call       lib.Call
	jump       jump
	caller     *frame      // of the running method
	invocation *invocation // the last that was made
}

// siteLike returns a site that equals s. A call in a loop has the same each time.
func (fb *fiber) invocationLike(s invocation) *invocation {
	if fb.invocation == nil || *fb.invocation != s {
		fb.invocation = new(invocation)
		*fb.invocation = s
	}
	return fb.invocation
}

func newFiber() *fiber {
	fb := &fiber{}
	fb.resume, fb.stop = iter.Pull(func(yield func(struct{}) bool) {
		fb.yield = yield
		for more := true; more; more = yield(struct{}{}) {
			fb.co.turn()
			fb.finished = true
		}
	})
	return fb
}

func (fb *fiber) suspend() { fb.yield(struct{}{}) }

type fiberPool struct {
	mu     sync.Mutex
	idle   []*fiber
	closed bool
}

func (p *fiberPool) get(co *coroutine) (fb *fiber) {
	p.mu.Lock()
	if last := len(p.idle) - 1; last >= 0 {
		fb, p.idle = p.idle[last], p.idle[:last]
	}
	p.mu.Unlock()
	if fb == nil {
		fb = newFiber()
	}
	fb.co, fb.finished = co, false
	return fb
}

func (p *fiberPool) put(fb *fiber) {
	const mostIdle, mostFrames = 64, 256
	clear(fb.values[:cap(fb.values)])
	clear(fb.passed[:cap(fb.passed)])
	fb.co, fb.call, fb.caller, fb.invocation = nil, lib.Call{}, nil, nil
	p.mu.Lock()
	// A fiber that a panic left with frames in use is not used again.
	keep := !p.closed && len(p.idle) < mostIdle && len(fb.frames) <= mostFrames && fb.used == 0 && len(fb.values) == 0
	if keep {
		p.idle = append(p.idle, fb)
	}
	p.mu.Unlock()
	if !keep {
		fb.stop()
	}
}

func (p *fiberPool) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, fb := range p.idle {
		fb.stop()
	}
	p.idle, p.closed = nil, true
}

package interp

import (
	"iter"
	"sync"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// A fiber is a Go stack that a coroutine borrows for one turn.
//
// Elements and expressions are run by ordinary recursive calls, so a coroutine that waits in the middle
// of one needs a stack to wait on. Between turns it needs none, and most coroutines are between turns
// most of the time. So a server with many open pages has only a few fibers.
//
// A fiber is made with iter.Pull, which switches to it and back without involving Go's scheduler. It
// runs only while the runner is inside resume, and so counts as being on the runner. While it is in
// the pool, nobody touches it.
type fiber struct {
	resume func() (struct{}, bool) // runs the fiber until it suspends or the turn is over
	yield  func(struct{}) bool     // goes back to whoever called resume
	stop   func()                  // frees the stack

	co       *coroutine // that has borrowed it
	finished bool       // the turn is over, and not merely suspended

	// The rest is working storage. It stays with the fiber, so that a usual turn allocates none of it.
	frames     []*frame         // the stack of running elements, and beyond them, spare frames
	used       int              // how many of frames are running
	values     []value.Value    // the arguments of the calls under way; see pushAll
	passed     []passedVariable // the variables of the groups under way; see pass
	call       lib.Call         // given to the library method that is running
	caller     *frame           // the frame that called that method
	jump       jump             // the `back`, `return` or `exit` under way
	invocation *invocation      // the last that invocationLike made
}

func newFiber() *fiber {
	fb := &fiber{}
	fb.resume, fb.stop = iter.Pull(fb.runTurns)
	return fb
}

// runTurns runs a turn of each coroutine that borrows the fiber, until stop is called.
func (fb *fiber) runTurns(yield func(struct{}) bool) {
	fb.yield = yield
	for {
		fb.co.turn()
		fb.finished = true
		if !yield(struct{}{}) {
			return
		}
	}
}

// suspend ends the slice. It returns when the coroutine gets its next one.
func (fb *fiber) suspend() { fb.yield(struct{}{}) }

// invocationLike returns a pointer to an invocation that equals wanted. A call in a loop wants the
// same one each time, so it allocates only once.
func (fb *fiber) invocationLike(wanted invocation) *invocation {
	if fb.invocation == nil || *fb.invocation != wanted {
		fb.invocation = new(invocation)
		*fb.invocation = wanted
	}
	return fb.invocation
}

// isReusable reports whether the fiber is fit for another turn. A panic can leave frames or values on
// it, and deep recursion leaves it too large to be worth keeping.
func (fb *fiber) isReusable() bool {
	const maxKeptFrames = 256
	return fb.used == 0 && len(fb.values) == 0 && len(fb.frames) <= maxKeptFrames
}

// A fiberPool has an engine's idle fibers. Any goroutine may use it.
type fiberPool struct {
	mu     sync.Mutex
	idle   []*fiber
	closed bool // the engine has been closed, so no more are kept
}

// get lends co a fiber, which runs co.turn when it is resumed.
func (p *fiberPool) get(co *coroutine) *fiber {
	var fb *fiber
	p.mu.Lock()
	if last := len(p.idle) - 1; last >= 0 {
		fb = p.idle[last]
		p.idle = p.idle[:last]
	}
	p.mu.Unlock()

	if fb == nil {
		fb = newFiber()
	}
	fb.co = co
	fb.finished = false
	return fb
}

// put takes back a fiber whose turn is over.
func (p *fiberPool) put(fb *fiber) {
	const maxIdle = 64

	// An idle fiber must not keep a session's data alive.
	clear(fb.values[:cap(fb.values)])
	clear(fb.passed[:cap(fb.passed)])
	fb.co = nil
	fb.call = lib.Call{}
	fb.caller = nil
	fb.invocation = nil

	p.mu.Lock()
	keep := !p.closed && len(p.idle) < maxIdle && fb.isReusable()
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
	p.idle = nil
	p.closed = true
}

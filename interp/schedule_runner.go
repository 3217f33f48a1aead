package interp

import (
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
)

// A runner runs its coroutines one at a time, which is why they share data without locks.
//
// It has no goroutine of its own, so an idle page costs none. Whoever posts a job to an idle runner
// takes it over, or starts a goroutine that does, and works round after round until nothing is left:
//
//	idle → running   offer, when a job is posted
//	running → idle   round, when the mailbox is empty and no coroutine is ready
//
// Code that is called by that goroutine, or by a fiber that it has resumed, is "on the runner". Any
// other goroutine reaches the runner through post or do.
type runner struct {
	// These never change, so any goroutine may read them.
	session *session
	name    string
	id      uint64
	view    *host.View // its working folder, locale and the like

	// mu guards the two fields after it.
	mu      sync.Mutex
	mailbox []func() // the jobs that have been posted
	running bool     // some goroutine is working its rounds

	// All the rest may be touched only on the runner.

	spare      []func()      // the mailbox's other buffer, for the jobs posted during a round
	coroutines []*coroutine  // those that have not ended, oldest first
	ready      []*coroutine  // those that are scheduled; during a round, also those that have had their slice
	readyCount int           // how many of ready have yet to get their slice
	current    *coroutine    // the one whose slice this is, or nil
	yielded    time.Time     // when the last slice ended, if it did so by yielding
	mainRef    *coroutineRef // its first coroutine, which addresses call "_main"

	variables   map[string]*binding          // those that were bound at="_runner"
	staticNames uint64                       // the nameBit of every static variable that it or a coroutine has had
	readers     map[string]map[*tracked]bool // the tracked expressions that read a static variable, by its name
	channels    map[string]*channel          // the open ones, by name
	slots       slots                        // what the library keeps for the runner
	owned       []io.Closer                  // files and the like, to close when the session ends
	budget      budget                       // its part of the session's memory

	screen
}

// post queues a job to be run on the runner. Any goroutine may call it, and it never waits.
func (r *runner) post(job func()) {
	if r.offer(job) {
		go r.drain()
	}
}

// do is like post, but if the runner is idle, the caller works the first round itself. Most events
// need only that round, and so are handled without a change of goroutine.
func (r *runner) do(job func()) {
	if r.offer(job) && r.round() {
		go r.drain()
	}
}

// offer queues a job. If the runner was idle, the caller must now see that its rounds are worked.
func (r *runner) offer(job func()) (wasIdle bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.mailbox = append(r.mailbox, job)
	if r.running {
		return false
	}
	r.running = true
	r.session.hold()
	return true
}

// drain works rounds until the runner is idle.
func (r *runner) drain() {
	for more := true; more; {
		more = r.round()
	}
}

// round runs the jobs in the mailbox, and then gives each ready coroutine a slice. It reports whether
// there is more to do. If not, the runner is idle again, and the caller is no longer on it.
func (r *runner) round() (more bool) {
	r.mu.Lock()
	jobs := r.mailbox
	r.mailbox = r.spare
	r.mu.Unlock()

	for _, job := range jobs {
		r.guarded(job)
	}
	clear(jobs)
	r.spare = jobs[:0]
	r.guarded(r.runReady)

	r.mu.Lock()
	more = len(r.ready) > 0 || len(r.mailbox) > 0
	r.running = more
	r.mu.Unlock()
	if !more {
		r.session.release()
	}
	return more
}

// runReady gives a slice to each coroutine that is ready now. Those that are scheduled meanwhile wait
// for the next round, so that busy coroutines cannot keep the mailbox from being read.
func (r *runner) runReady() {
	count := len(r.ready)
	for i := range count {
		r.current = r.ready[i]
		r.current.slice()
	}
	r.current = nil
	r.ready = slices.Delete(r.ready, 0, count)
	r.reportMemory(false)
	r.flush()
}

// guarded calls f. A panic in it, which belongs to no coroutine, ends the session and not the process.
func (r *runner) guarded(f func()) {
	defer func() {
		if p := recover(); p != nil {
			r.session.report(panicked(p))
			r.session.Stop()
		}
	}()
	f()
}

// panicked makes a fatal error of what recover returned.
func panicked(p any) error {
	return &exc.Fatal{Name: exc.InternalFailure, Info: fmt.Sprintf("Go panicked: %v\n%s", p, debug.Stack())}
}

func (r *runner) closeOwned() {
	owned := r.owned
	r.owned = nil
	for _, closer := range owned {
		_ = closer.Close() // the program that could have cared has ended
	}
}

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

// A runner schedules coroutines. It has no goroutine of its own: whoever posts
// to an idle runner starts one, which ends when the work does. Everything but
// the mailbox is touched from there alone.
type runner struct {
	session *session
	name    string
	id      uint64
	view    *host.View

	mu      sync.Mutex
	mailbox []func()
	running bool

	spare      []func() // the mailbox's other buffer
	ready      []*coroutine
	readyCount int // how many of them have yet to get their slice
	coroutines []*coroutine
	current    *coroutine
	yielded    time.Time // when the last slice ended, if it did so by yielding
	mainRef    *coroutineRef

	variables   map[string]*binding
	staticNames uint64
	readers     map[string]map[*tracked]bool // the responsive expressions that read a name
	channels    map[string]*channel
	slots       slots
	owned       []io.Closer
	budget      budget

	screen
	attached bool // a browser has the page, or none is coming
}

// post queues f. Any goroutine may call it.
func (r *runner) post(f func()) {
	if r.offer(f) {
		go r.drain()
	}
}

// do is post that saves a goroutine by working the first round itself.
func (r *runner) do(f func()) {
	if r.offer(f) && r.round() {
		go r.drain()
	}
}

// offer queues f and reports whether the caller must now run the runner.
func (r *runner) offer(f func()) (idle bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.mailbox = append(r.mailbox, f)
	idle = !r.running
	if idle {
		r.running = true
		r.session.hold()
	}
	return idle
}

func (r *runner) drain() {
	for more := true; more; {
		more = r.round()
	}
}

// round empties the mailbox and gives each ready coroutine a slice. It reports
// whether there is more to do; if not, the runner is idle again.
func (r *runner) round() (more bool) {
	r.mu.Lock()
	tasks := r.mailbox
	r.mailbox = r.spare
	r.mu.Unlock()
	for _, task := range tasks {
		r.guarded(task)
	}
	clear(tasks)
	r.spare = tasks[:0]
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

func (r *runner) runReady() {
	count := len(r.ready)
	for i := range count {
		r.current = r.ready[i]
		r.current.slice()
	}
	r.current, r.ready = nil, slices.Delete(r.ready, 0, count)
	r.share(false)
	r.flush()
}

// guarded keeps a panic outside any coroutine from ending more than its session.
func (r *runner) guarded(f func()) {
	defer func() {
		if p := recover(); p != nil {
			r.session.report(panicked(p))
			r.session.Stop()
		}
	}()
	f()
}

func panicked(p any) error {
	return &exc.Fatal{Name: exc.InternalFailure, Info: fmt.Sprintf("Go panicked: %v\n%s", p, debug.Stack())}
}

func (r *runner) closeOwned() {
	all := r.owned
	r.owned = nil
	for _, o := range all {
		_ = o.Close() // the program that could have cared has ended
	}
}

package interp

import (
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// A coroutine runs one program: first from the top, then a turn for each event.
type coroutine struct {
	runner  *runner
	program *Program
	launch  *launch
	token   string

	request   value.Value
	statics   statics
	tempNames uint64
	objects   map[string]*value.Object
	timers    *timers
	page      *page
	settings  settings

	observers      map[any][]*observer // by what they observe
	observing      observerCount
	queue          []*queuedEvent
	oneEvent       [1]*queuedEvent // room for the usual queue
	responsive     *responsive
	tracking       *tracked // the expression whose reads are being noted
	pendingFetches int      // fetches and requests that will still queue an event
	awaited        map[*promise][]func(value.Host) error
	awaiter        *argumentList // the call of a value.Awaiter whose arguments are being evaluated

	task           *lib.Task // nil until the running handler or first run needs one
	fiber          *fiber
	waiting        *wait
	clock          clock
	callDepth      int // how deeply groups nest
	scriptDepth    int // how deeply other languages recurse
	expansionDepth int // how deeply templates and bound expressions nest
	ctx            context.Context
	cancel         context.CancelFunc

	started, scheduled, handling, exited, ended bool

	killed  error
	result  value.Value
	failure error
}

// A launch is how a coroutine is to be started, and who is told of its end.
type launch struct {
	program *Program
	group   *element // to call in place of running the program
	request value.Value
	body    string
	base    string
	ref     *coroutineRef
	initial bool // the session began with it

	hasWindow     bool
	window, title string
	inherits      *page

	parent   *coroutine
	wait     *wait // the parent's, if it waits for the end
	isolated bool  // the parent is in another runner

	spent time.Duration // on the parent's clock
}

// settings are those that $CRTN can change; zero is the default.
type settings struct {
	base                 string
	timeout              time.Duration
	maxIterations        uint64
	maxCalls, maxNesting int
}

func (co *coroutine) engine() *Engine { return co.runner.session.engine }

func (co *coroutine) document() *edom.Document {
	if co.page == nil {
		return nil
	}
	return co.page.Doc
}

// spawn starts a coroutine that the session has already counted.
func (r *runner) spawn(l *launch) *coroutine {
	co := &coroutine{runner: r, program: l.program, launch: l, request: l.request, result: value.Undefined}
	co.token, co.settings.base, l.ref.co = strconv.FormatUint(l.ref.id, 10), l.base, co
	if r.mainRef == nil {
		r.mainRef = l.ref
	}
	r.coroutines = append(r.coroutines, co)
	if r.session.stopped.Load() {
		co.killed = errStopped()
	}
	if l.initial {
		r.markWorking(co)
	}
	co.schedule()
	return co
}

// kill makes the coroutine unwind and end with err.
func (co *coroutine) kill(err error) {
	if co.ended || co.killed != nil {
		return
	}
	co.killed = err
	if co.cancel != nil {
		co.cancel()
	}
	co.schedule()
}

func (co *coroutine) end() {
	r, s := co.runner, co.runner.session
	co.ended = true
	if co.failure == nil {
		co.failure = co.killed
	}
	co.endTask(co.failure)
	if co.cancel != nil {
		co.cancel()
	}
	for _, o := range co.allObservers() {
		o.cancel()
	}
	for _, e := range co.queue {
		e.finish(nil, exc.Gone.New("the coroutine has ended"))
	}
	co.timers.close()
	co.responsive.close()
	co.queue, co.oneEvent[0], co.statics, co.awaited, co.launch.ref.co = nil, nil, statics{}, nil, nil
	r.coroutines = slices.DeleteFunc(r.coroutines, func(other *coroutine) bool { return other == co })
	r.leavePage(co)
	r.share(true)
	co.reportEnd()
	if co.launch.initial && co.failure != nil && s.config.Renderer != nil {
		s.Stop()
	}
	s.left()
}

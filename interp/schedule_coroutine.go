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

// A coroutine runs one program: first from the top, and then a turn for each event. Only its runner
// may touch it, except that runner, program and launch never change and may be read anywhere.
type coroutine struct {
	runner  *runner
	program *Program
	launch  *launch // how it was started, and who is told of its end
	token   string  // its name in the addresses of requests

	// The program's data.
	request       value.Value              // $REQ; if none was given, nil until it is read
	statics       statics                  // its static variables
	tempNames     uint64                   // the nameBit of every temporary variable that it has had
	objects       map[string]*value.Object // $EXCEPT, $ERROR and $T.map, each made when first used
	timers        *timers                  // $TIMERS, made when first used
	changedTimers []*timers                // those, and its components', that have changed in the running element
	page          *page                    // nil until the first run has opened or inherited one
	settings      settings                 // what the program has set through $CRTN

	// What can give it another turn.
	observers      map[any][]*observer // by each key of their subject
	observing      observerCount       // the totals of observers
	queue          []*queuedEvent      // the events that wait to be handled, oldest first
	oneEvent       [1]*queuedEvent     // room for the usual queue, which saves an allocation
	responsive     *responsive         // its tracked expressions; nil until it has one
	pendingFetches int                 // the `async` fetches that will still queue an event
	// awaited is the work to do when each promise is settled.
	awaited map[*promise][]func(value.Host) error

	// The turn that is under way.
	fiber          *fiber        // its Go stack; nil between turns
	waiting        *wait         // what it is suspended for, or nil
	task           *lib.Task     // nil until the running handler or first run needs one
	clock          clock         // how long it has been busy
	chargedInStep  int           // bytes charged in the running step, which may not be reachable yet
	tracking       *tracked      // the expression whose inputs are being noted, or nil
	drawing        *drawing      // of the view that is running, or nil
	awaiter        *argumentList // the call of a value.Awaiter whose arguments are being evaluated, or nil
	callDepth      int           // how deeply groups, and functions of other languages, nest
	scriptDepth    int           // how deeply other languages recurse on the Go stack
	expansionDepth int           // how deeply templates and bound expressions nest

	// ctx is given to Go code that works for the coroutine, and cancel ends it when the coroutine is
	// killed or ends. Both are nil until Context is first called.
	ctx    context.Context
	cancel context.CancelFunc

	state     coroutineState
	scheduled bool // it is in the runner's ready list, and has yet to get that slice

	// Why it ends. Each of the first three is set while the coroutine may still have a stack to unwind,
	// and takes effect when the turn is over.
	exited  bool        // it ran `exit`, or has otherwise finished without failing
	killed  error       // it has been told to end; every wait and yield now returns this
	failure error       // the exception that nothing caught; once it has ended, this includes killed
	result  value.Value // what it gives to whoever started it
}

// A coroutineState says how far a coroutine has come in its life.
//
//	stateNew → stateFirstRun → stateIdle ⇄ stateHandling
//	    ↓                          ↓
//	    └─────→ stateEnded ←───────┘
//
//	from           to             in          when
//	stateNew       stateFirstRun  turn        it gets its first slice
//	stateFirstRun  stateIdle      turn        the program has run from top to bottom, or failed
//	stateIdle      stateHandling  handleNext  an event is in its queue
//	stateHandling  stateIdle      handleNext  the event's handlers have finished, or one failed
//	stateIdle      stateEnded     end         it exited, failed or was killed, or nothing can wake it
//	stateNew       stateEnded     end         it was killed before it began
//
// Whether it is running at this moment is another matter, as a turn may take many slices:
//
//	fiber  waiting  scheduled
//	nil    nil      false      between turns, with nothing to do; it costs no stack
//	nil    nil      true       about to begin a turn, or to end
//	set    nil      false      running, as the runner's current coroutine
//	set    nil      true       it has yielded, and goes on in its next slice
//	set    set      false      suspended in wait.await
//	set    set      true       its wait has finished, or it was killed
//
// A coroutine that is killed while it runs is scheduled too; the extra slice does no harm.
type coroutineState uint8

const (
	stateNew      coroutineState = iota // spawned, but not yet run
	stateFirstRun                       // running the program from the top
	stateIdle                           // between events; it may take a turn to refresh tracked expressions
	stateHandling                       // running the handlers of an event
	stateEnded                          // gone from its runner; only its result and its page are still read
)

func (co *coroutine) isHandlingEvent() bool { return co.state == stateHandling }

// A launch says how a coroutine is to be started, and who is told of its end. It does not change
// once the coroutine has been spawned.
type launch struct {
	program *Program
	group   *element      // the group to call in place of running the program, or nil
	request value.Value   // becomes $REQ
	body    string        // the id of the `body` to run; "" is the first
	base    string        // what relative URLs start from
	ref     *coroutineRef // the value that stands for the new coroutine
	initial bool          // the session began with it, so it has no parent

	hasWindow bool   // its page is to be shown
	window    string // the name of the window to show it in; "" is the browser's tab
	isWidget  bool   // that window, if it is new, is to be a widget rather than a plain window
	inherits  *page  // the page to share in place of opening one, or nil

	parent         *coroutine    // the coroutine that started it
	wait           *wait         // the parent's wait for its end, or nil if it was started with `async`
	crossesRunners bool          // the parent is in another runner, so reach it with onParent alone
	spent          time.Duration // the parent's busy time, which the first run inherits
}

// settings are what $CRTN can change. A zero limit stands for the default.
type settings struct {
	base          string        // what relative URLs start from
	timeout       time.Duration // for a fetch, a request or a channel
	maxIterations uint64        // of one `iterate`
	maxCalls      int           // how deeply calls may nest
	maxNesting    int           // how deeply loaded data may nest
}

func (co *coroutine) engine() *Engine { return co.runner.session.engine }

// document returns nil if the coroutine has no page yet, or its target is void.
func (co *coroutine) document() *edom.Document {
	if co.page == nil {
		return nil
	}
	return co.page.Doc
}

// spawn starts a coroutine that the session has already counted. It runs in a later slice.
func (r *runner) spawn(l *launch) *coroutine {
	co := &coroutine{
		runner:   r,
		program:  l.program,
		launch:   l,
		token:    strconv.FormatUint(l.ref.id, 10),
		request:  l.request,
		settings: settings{base: l.base},
		result:   value.Undefined,
	}
	l.ref.co = co
	if r.mainRef == nil {
		r.mainRef = l.ref
	}
	r.coroutines = append(r.coroutines, co)
	if r.session.stopped.Load() {
		co.killed = errStopped() // Stop may already have been through this runner's coroutines
	}
	if l.initial {
		r.markWorking(co) // so that the first paint waits for the first run
	}
	co.schedule()
	return co
}

// kill makes the coroutine unwind its stack, if it has one, and end with err.
func (co *coroutine) kill(err error) {
	if co.state == stateEnded || co.killed != nil {
		return
	}
	co.killed = err
	if co.cancel != nil {
		co.cancel()
	}
	co.schedule()
}

// end takes the coroutine out of its runner, and tells whoever started it. It is called between turns.
func (co *coroutine) end() {
	co.state = stateEnded
	if co.failure == nil {
		co.failure = co.killed
	}
	co.endTask(co.failure)
	co.release()

	r := co.runner
	r.coroutines = slices.DeleteFunc(r.coroutines, func(other *coroutine) bool { return other == co })
	r.leavePage(co)
	r.reportMemory(true)
	co.reportEnd()

	s := r.session
	if co.launch.initial && co.failure != nil && s.config.Renderer != nil {
		s.Stop() // a served page has failed, so its children do not carry on without it
	}
	s.coroutineEnded()
}

// release stops all that could wake an ended coroutine. It also drops the coroutine's data, because
// its children and its page may go on referring to it.
func (co *coroutine) release() {
	if co.cancel != nil {
		co.cancel()
	}
	for _, o := range co.allObservers() {
		o.cancel()
	}
	for _, e := range co.queue {
		e.finish(nil, errEnded())
	}
	co.timers.close()
	co.responsive.close()

	co.queue = nil
	co.oneEvent[0] = nil
	co.statics = statics{}
	co.awaited = nil
	co.launch.ref.co = nil
}

// errEnded answers an event that came too late to be handled.
func errEnded() error { return exc.Gone.New("the coroutine has ended") }

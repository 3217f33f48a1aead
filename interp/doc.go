// Package interp compiles and runs HVML programs.
//
// Make an [Engine], compile a [Program] with it, and run that:
//
//	engine, err := interp.New(interp.Options{})
//	…
//	defer engine.Close()
//	program, err := engine.Compile("hello.hvml", source)
//	…
//	result, err := engine.Run(ctx, program, interp.Input{})
//
// An engine holds what programs share: the library, the [Limits] and the [Permissions]. With the zero
// [Options], a program can reach no file, host or process. Options also adds your own variables,
// functions and file types, which are written with package [github.com/hvml-live/hvml/interp/value].
//
// A program never changes once it is compiled, so it can be run many times, and by many goroutines at
// once. [Engine.Run] runs it without a browser. To serve programs to browsers, use package
// [github.com/hvml-live/hvml/server].
//
// That is all that a user of this package needs. The rest is for those who change it.
//
// # For maintainers: the files
//
// The first word of a file's name is its job.
//
//	engine, options, run, errors   the public API
//	compile*    turns a syntax tree into elements
//	expr*       turns each expression into a Go closure
//	check*      looks for mistakes without running the program
//	tags*       the table of tags, and what is done for every element
//	tag_*       what each tag does
//	load*       fetches what `from` names, and makes a value or a program of it
//	schedule_*  sessions, runners, coroutines and fibers: who runs when
//	limit_*     keeps a session within its time and its memory
//	scope_*     frames, and how variables are bound and found
//	event*      queues, observers, handlers and timers
//	page*       documents, windows, responsive text, and all that the renderer is told
//	view*       loops and branches that follow their data
//	component*  the elements that the files of _components define
//	var_*       the predefined variables that reach into the interpreter, such as $CRTN
//	warning     warns of likely mistakes while a program runs
//
// What needs no frame belongs in a package under internal. To learn the runtime, read
// schedule_runner.go, schedule_coroutine.go and schedule_turn.go, and then tags_run.go.
//
// # For maintainers: the life of one click
//
// Suppose that a program has run this, and a visitor clicks the button:
//
//	<observe on="#more" for="click"><update on="#count" at="textContent" with="7" /></observe>
//
// Beforehand, runObserve left an observer, and coroutine.listenFor asked the browser for such clicks.
// The first run then ended, so the session has no goroutine and no stack of its own.
//
//  1. In package live, socket.serve reads the message and passes a job to session.Do. The runner is
//     idle, so runner.do works a round there and then, on the socket's goroutine.
//  2. runner.round runs the job, which calls session.Dispatch. For each coroutine of the page,
//     coroutine.enqueue queues the event, and coroutine.schedule makes the coroutine ready.
//  3. runner.runReady calls coroutine.slice, which borrows a fiber and runs coroutine.turn on it.
//  4. coroutine.handleNext takes the event. coroutine.beginBrowserEvent copies what the visitor has typed
//     into the document, and coroutine.browserDeliveries finds the observers from the target outwards.
//  5. coroutine.deliver runs each handler. frame.runChildren calls coroutine.exec for the `update`, which
//     pushes a frame, counts a step in coroutine.tick and calls runUpdate.
//  6. The document reports its change to runner.changed. That calls the renderer's Change, where live
//     appends an operation to the next patch.
//  7. coroutine.refresh evaluates the tracked expressions that have gone stale, which may change more.
//     The turn is over: the fiber goes back to the pool, and runner.markSettled lets the changes be shown.
//  8. At the end of the round, runner.flush calls the renderer's Flush, and live sends the patch. Nothing
//     is left to do, so the runner is idle again.
//
// Had the handler waited for a fetch, its fiber would have been suspended in wait.await at step 5, and the
// round would have ended. The fetch's own goroutine would later have called runner.do to go on.
//
// # For maintainers: goroutines
//
// Nearly everything belongs to one runner, may be touched only "on the runner", and has no lock. The way
// in from any other goroutine is runner.post or runner.do. Data that goes to another runner is copied, by
// transferable. Programs and their elements never change. The engine, the session and the runner say
// beside their fields which are shared, and how those are guarded.
//
// # For maintainers: glossary
//
// Each word has this one meaning in the package. "Section" with a number is of the HVML specification.
//
// What is run:
//
//	site        a web site: the folder of files that is served
//	program     compiled code, which never changes
//	element     one compiled tag or text of a program; what a document has are nodes
//	group       the children of a `define`, as a value; the groups of windows are unrelated
//	place       a position in a source file, for messages
//	entity      a value that Go code implements, such as a stream
//
// Who runs it:
//
//	session     a running program, with all that it starts; the limits apply to it as a whole
//	resident    a session that all others can send requests to
//	runner      a set of coroutines that run one at a time, and share data; runners run in parallel
//	coroutine   one running copy of a program, or of a group that was called concurrently
//	launch      how a coroutine was started
//	ref         the value that stands for a coroutine in a program
//	fiber       the Go stack that a coroutine borrows for a turn
//	slots       where the library keeps its own state; the slot of a component is unrelated
//
// When it runs:
//
//	turn        a coroutine's first run, or its handling of one event, or a refresh by itself
//	first run   the turn that runs the program from top to bottom
//	task        a first run or one run of a handler: what an uncaught exception cuts short
//	iteration   one run through the children of an `iterate`
//	round       a runner's running the jobs in its mailbox, and then a slice of each ready coroutine
//	slice       a stretch of a turn with no break in it; it ends when the coroutine yields or waits
//	step        an element, an iteration or a like piece of the library's work, as counted for the limits
//
// How it stops and starts:
//
//	job         a function that is posted to a runner's mailbox
//	yield       to end a slice and stay ready, so that others may run
//	wait        to end a slice until something happens; also the record of that
//	busy time   how long a coroutine has run since it last waited
//	alarm       a job that is posted after a delay; a timer is a member of $TIMERS, which uses alarms
//	hold        something that can still wake a session; one with no holds is quiet
//
// Variables:
//
//	frame        one running element, with its context variables such as $? and $@
//	temporary    a variable that belongs to a frame
//	static       a variable that belongs to a coroutine, and is seen from inside its scope
//	scope        the element inside which a static variable is seen
//	binding      the record of one static variable, or of one of the runner's
//	destination  where `as` and `at` say that a variable is to be bound
//	invocation   the record of where a running group was entered from
//	tracked      an expression that is evaluated again when its inputs change; until then it is stale
//	refresh      to evaluate the stale expressions, and run the stale views
//	block        a view, a row or a use, as the owner of variables and observers
//
// Views and components:
//
//	view        a piece of a program that runs again when what it read has changed
//	part        something that a view's last run built or did
//	drawing     a run's matching of what it builds with those parts
//	row         one pass of a loop in a view
//	effect      the part for a verb that must not act on every run
//	component   a compiled file of _components; a use is one element that stands for it
//
// Events and pages:
//
//	observer    what an `observe` leaves behind; its subject is what it observes
//	handler     the elements that an observer runs
//	delivery    one event on its way to one observer
//	document    the tree of nodes that a program builds; the server's copy is the real one
//	handle      the number by which the server and the browser both know a node
//	page        a document and the coroutines that share it
//	window      where a page is shown: the browser's tab, or a dialog or a pane in it
//	pane        a window with a place in the program's layout; a widget is one that outlasts its pages
//	workspace   a runner's layout, with its groups, and its named windows
//	renderer    what shows a session's pages; package live is one
//	filter      a request to the browser for some events
//	field       a form control whose value a visitor can change
//	paint       the sending of changes to the browser; the first paint is the HTML of the response
package interp

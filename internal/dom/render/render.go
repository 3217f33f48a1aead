// Package render is the contract between the interpreter and whatever shows its
// documents. The interpreter implements [Session], and calls a [Renderer]; package
// live implements Renderer, and calls the Session. The words are those of the
// glossary in package interp.
package render

import (
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/interp/value"
)

// Config describes a session to start.
type Config struct {
	// Renderer may be nil for a program that shows nothing.
	Renderer Renderer
	// Request becomes $REQ.
	Request value.Value
	// Locale is the runner's, or "" for the process's.
	Locale string
	// Variable supplies further predefined variables, and nil for other names.
	// It is called on the main runner alone.
	Variable func(name string) value.Value
	// Loading, if set, is told each file that the program is about to load, as a
	// path from the site. Any goroutine may call it.
	Loading func(name string)
	// Report is told of exceptions that no coroutine handles. Any runner may call it.
	Report func(err error)
	// Warn, if set, is told of likely mistakes. Any runner may call it.
	Warn func(place, message string)
	// WaitForFirstRun holds the first paint back however long the first run waits
	// for input or output.
	WaitForFirstRun bool
	// Resident, if set, is a name under which all other sessions can send requests
	// to this one's main runner. An exception in a handler is then reported, but
	// does not end the coroutine.
	Resident string
}

// Renderer follows a session's pages. The main runner calls it, never two
// methods at once, and none may block.
type Renderer interface {
	// Show puts a page in the window of its name, in place of any other.
	Show(p *Page)
	// Hide closes a page's window.
	Hide(p *Page)
	// Arrange lays out the panes, in place of any earlier layout. The renderer may keep w.
	Arrange(w Workspace)
	// Change reports a change to a page that is shown.
	Change(p *Page, c edom.Change)
	// Listen reports a filter that a shown page has gained or lost.
	Listen(p *Page, f Filter, on bool)
	// Call asks the browser to do something. Reply, if not nil, is called once
	// on the main runner, unless cancel is called first. Cancel may be nil.
	Call(p *Page, c Call, reply func(value.Value, error)) (cancel func())
	// Describe returns $RDR's "info", "state" or "stats".
	Describe(what string) value.Value
	// Flush says that the changes so far belong together, and should be sent.
	Flush()
	// End is called last, with the first coroutine's result or what ended it.
	End(result value.Value, err error)
}

// Session is a running program, as its renderer sees it.
type Session interface {
	// Any goroutine may call the first three.

	// Do runs f on the main runner. If the runner is idle, this goroutine runs f
	// and one round of the program. Otherwise Do only queues f.
	Do(f func())
	// Post is Do that never runs anything on this goroutine.
	Post(f func())
	// Stop ends every coroutine.
	Stop()

	// The rest may be called only on the main runner: from Do, Post or a Renderer.

	// Dispatch queues an event from the browser.
	Dispatch(p *Page, e *Event)
	// Notify raises "rdrState:" + state on a page, or with nil on all.
	Notify(p *Page, state string)
	// Finish stops the program once it has handled the events that wait.
	Finish()
	// Fire raises an event on a value, such as a variable from Config.
	Fire(source value.Value, event string, payload value.Value)
}

// Page is a document, and the events that its coroutines observe. Touch it only
// on the main runner.
type Page struct {
	ID      int    // its number in the session, from 1
	Window  string // "" for the browser's tab, or the name of a dialog or a pane
	Title   string // of that window
	InPane  bool   // the window is one of the workspace's panes
	Below   *Page  // the page that it covers in its window, or nil
	Doc     *edom.Document
	Filters map[Filter]int // how many observers need each

	// The renderer keeps these.
	InFrame     bool // its pane shows it in a frame
	KnownToPost bool // HVML.post has been found in its scripts
}

// Filter asks the browser for the events of one type at some elements, including
// those that bubble up to them. The elements are Node, or if that is nil, all
// that pass Tests.
type Filter struct {
	Type string
	Node *edom.Node
	// Tests is one entry of [edom.Selector.Subjects], joined by NUL so that a
	// Filter can be a map's key.
	Tests string
}

// Call is a `request` on elements.
type Call struct {
	Targets []*edom.Node
	// Kind is "method", "get", "set" or "call".
	Kind string
	// Path is the method, the property's path or, for "call", the code.
	Path []string
	// Arg is the `with` of the request.
	Arg value.Value
}

// Event is something that happened in the browser.
type Event struct {
	Type      string // "" if it only reports Fields
	Target    uint32 // the handle of the element where it began
	Bubbles   bool
	TimeStamp float64
	X, Y      float64       // where the pointer was
	Details   *value.Object // what else the browser says, such as the key; nil if nothing
	Posted    value.Value   // the data that a page's script gave to HVML.post, or nil for any other event
	Fields    []Field       // what the visitor has entered, to be copied into the document first
	// Unexpected is set for a posted event if the page's scripts do not name HVML.post.
	Unexpected bool

	// Begin is called when a coroutine of the page turns to the event. End is called
	// once, when all have finished with it; observed says whether any handler ran.
	Begin func()
	End   func(observed bool)
}

// Field is the state in which a visitor has left a form control.
type Field struct {
	Handle  uint32
	Value   string
	Checked bool // for a checkbox or a radio button, whose Value is ignored
}

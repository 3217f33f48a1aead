// Package render is the contract between the interpreter and whatever shows its
// documents. Neither side imports the other's types.
package render

import (
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/interp/value"
)

// Config describes a program to start.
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
	// Patient holds the first paint back however long the first run waits for input or output.
	WaitForFirstRun bool
	// Resident, if set, names a runner that all sessions can send requests to,
	// and that outlives exceptions in its handlers.
	Resident string
}

// Renderer follows a session's pages. The main runner calls it, never two
// methods at once, and none may block.
type Renderer interface {
	// Show puts a page in the window of its name, in place of any other.
	Show(p *Page)
	// Hide closes a page's window.
	Hide(p *Page)
	// Change reports a change to a page that is shown.
	Change(p *Page, c edom.Change)
	// Listen reports a filter that a shown page has gained or lost.
	Listen(p *Page, f Filter, on bool)
	// Call asks the browser to do something. Reply, if not nil, is called once
	// on the main runner, unless cancel is called first.
	Call(p *Page, c Call, reply func(value.Value, error)) (cancel func())
	// Describe returns $RDR's "info", "state" or "stats".
	Describe(what string) value.Value
	// Flush marks the end of a batch of changes.
	Flush()
	// End is called last, with the main coroutine's result or what ended it.
	End(result value.Value, err error)
}

// Program is a started session.
type Session interface {
	// Do runs f on the main runner, on this goroutine if the runner is idle.
	// It returns once f is queued, without waiting for the program.
	Do(f func())
	// Post is Do that never runs anything on this goroutine.
	Post(f func())
	// Stop ends every coroutine.
	Stop()

	// The rest is called on the main runner.

	// Dispatch queues an event from the browser.
	Dispatch(p *Page, e *Event)
	// Notify raises "rdrState:" + state on a page, or with nil on all.
	Notify(p *Page, state string)
	// Finish stops the program once it has handled the events that wait.
	Finish()
	// Fire raises an event on a value, such as a variable from Config.
	Fire(source value.Value, event string, payload value.Value)
}

// Page is a coroutine's document, and the events that it observes.
type Page struct {
	ID      int
	Window  string // "" for the browser's tab, or the name of a dialog
	Title   string
	Doc     *edom.Document
	Filters map[Filter]int // how many observers need each
}

// Filter says which events of a type to send: those at or, if they bubble,
// below an element that is Node or else passes Tests.
type Filter struct {
	Type  string
	Node  *edom.Node
	Tests string // edom.Selector.Subjects, joined by NUL
}

// Call is a `request` on elements.
type Call struct {
	Targets []*edom.Node
	// Kind is "method", "get", "set" or "call".
	Kind string
	// Path is the method, the property's path or, for "call", the code.
	Path []string
	Arg  value.Value
}

// Event is something that happened in the browser.
type Event struct {
	Type            string // "" if it only reports Fields
	Target          uint32
	Bubbles         bool
	TimeStamp, X, Y float64
	Details         *value.Object // nil if there are none
	Fields          []Field
	// Begin is called when the program turns to the event, and End when its
	// handlers have finished.
	Begin func()
	End   func(observed bool)
}

// Field is what a visitor has made of a form control.
type Field struct {
	Handle  uint32
	Value   string
	Checked bool
}

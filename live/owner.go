package live

import (
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp/value"
)

// Owner is the server's part of a session: what has to do with HTTP. It is
// called on the main runner, unless a method says otherwise.
type Owner interface {
	// Opened is called before the program starts.
	Opened(s *Session)
	// Settle is called before each batch, and may add to it.
	Settle()
	// Navigated reports the browser's back or forward.
	Navigated(url string)
	// Defer may take a submit, to Dispatch it when the form's files have come.
	Defer(p *render.Page, submit render.Event) bool
	// Failed reports an error that has been logged. Any runner may call it.
	Failed(err error)
	// Ended is called last.
	Ended()
}

// Use has the browser import a module and call it with an element, which may
// be 0, and the arguments. It is for the main runner.
func (s *Session) Use(moduleURL string, page int, handle uint32, arguments ...value.Value) {
	if !s.closed {
		head := []value.Value{value.String(moduleURL), value.LongInt(page), value.LongInt(handle)}
		s.addEffect("use", appendValues(nil, append(head, arguments...)))
	}
}

// Dispatch gives the program an event that its owner deferred. Any goroutine may call it.
func (s *Session) Dispatch(p *render.Page, e *render.Event) {
	s.program.Post(func() {
		if s.closed || s.ended {
			e.End(false)
		} else {
			s.program.Dispatch(p, e)
		}
	})
}

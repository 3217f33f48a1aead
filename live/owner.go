package live

import "github.com/hvml-live/hvml/internal/dom/render"

// Owner is the server's part of a session: what has to do with HTTP. It is
// called on the main runner, unless a method says otherwise.
type Owner interface {
	// Opened is called before the program starts.
	Opened(s *Session)
	// Origin returns the site's origin as this visitor sees it, such as "https://example.org".
	Origin() string
	// ReadScript returns the file that a script's src names, or nil unless this server has it. Base is
	// the href of the page's <base>, or "".
	ReadScript(base, src string) []byte
	// Settle is called before each batch, and may add to it.
	Settle()
	// Navigated reports the browser's back or forward.
	Navigated(url string)
	// Defer is offered each submit. If it reports true, it has kept the event, and
	// will Dispatch it when the form's files have come.
	Defer(p *render.Page, submit render.Event) bool
	// Failed reports an error that has been logged. Any runner may call it.
	Failed(err error)
	// Ended is called last.
	Ended()
}

// Dispatch gives the program an event that its owner deferred. Any goroutine may call it.
func (s *Session) Dispatch(p *render.Page, e *render.Event) {
	s.interpreter.Post(func() {
		if s.closed || s.ended {
			e.End(false)
		} else {
			s.interpreter.Dispatch(p, e)
		}
	})
}

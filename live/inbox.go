package live

import (
	"slices"
	"strings"
	"time"

	"golang.org/x/time/rate"

	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp/value"
)

// An inbox makes each of the browser's events take effect exactly once. The browser
// numbers them from 1. Each is received, then begun by the program, then finished.
type inbox struct {
	received uint64   // the last event received
	seen     uint64   // the last that the program has begun
	pending  []uint64 // those received and not finished, in order
	bytes    int      // the size of the pending ones
	// limiter is shared by all the page's sockets, or each new one would allow a new burst.
	limiter *rate.Limiter
}

// done returns the event up to which all have finished.
func (in *inbox) done() uint64 {
	if len(in.pending) > 0 {
		return in.pending[0] - 1
	}
	return in.received
}

// receive acts on a message from a socket.
func (s *Session) receive(m *message) {
	if !s.accept(m) {
		m.release()
		return
	}
	m.socket.missedBeats = 0
	s.stats.bytesReceived += uint64(m.size)
	s.out.acknowledge(m.received)
	if m.isEvent() {
		s.in.received = m.number
		if s.route(m) {
			return // it is released when its handlers have finished
		}
	}
	s.flushIfEnded()
	m.release()
}

// accept reports whether a message may take effect. If it breaks a rule, its socket is dropped.
func (s *Session) accept(m *message) bool {
	switch {
	case s.socket != m.socket: // the session has left that socket
		return false
	case m.received > s.out.last:
		s.reject(m.socket, "that batch was never sent")
		return false
	case m.isEvent() && m.number != s.in.received+1:
		s.reject(m.socket, "the event is repeated or out of order")
		return false
	case m.isEvent() && s.isOverfull():
		s.registry.config.Metrics.Hit("max-event-rate")
		m.socket.cut() // the page comes back, and sends the event again
		s.detach(m.socket, 0)
		return false
	}
	return true
}

// isOverfull reports whether more events wait than two sockets would have let in. A
// socket bounds only its own, and a page could get round that by opening one after another.
func (s *Session) isOverfull() bool {
	return len(s.in.pending) > 2*maxPending || s.in.bytes > 10*s.registry.config.MaxEvent
}

// route gives a DOM event to the program, and reports whether it has. A control,
// whose type starts with ":", is dealt with here.
func (s *Session) route(m *message) (dispatched bool) {
	if m.posted != nil && strings.HasPrefix(m.event.Type, ":") {
		return false // a page's script raises events, and sends no controls
	}
	switch m.event.Type {
	case ":sync":
		s.dropBacklog()
		return false
	case ":reply":
		s.answerCall(m)
		return false
	}
	page := s.shownPage(max(m.page, 1))
	if page == nil || s.ended {
		return false
	}
	if control, isControl := strings.CutPrefix(m.event.Type, ":"); isControl {
		s.controlPage(page, control, m.event.Details)
		return false
	}
	if m.posted != nil && !s.readPosted(page, m) {
		return false
	}
	s.dispatch(page, m)
	return true
}

func (s *Session) shownPage(id int) *render.Page {
	for _, page := range s.pages {
		if page.ID == id {
			return page
		}
	}
	return nil
}

// controlPage acts on a control that is about one page. It ignores those that it does not know.
func (s *Session) controlPage(page *render.Page, control string, details *value.Object) {
	switch control {
	case "navigate":
		if details != nil {
			url, _ := details.Get("url")
			s.visit.Owner.Navigated(value.Stringify(url))
		}
	case "pageActivated", "pageDeactivated":
		s.interpreter.Notify(page, control)
	case "pageClosed":
		if page.Window != "" { // the tab says so by closing its socket
			s.interpreter.Notify(page, control)
		}
	}
}

// dispatch queues an event for the program, and counts it as pending until its handlers have finished.
func (s *Session) dispatch(page *render.Page, m *message) {
	s.stats.events++
	s.in.pending = append(s.in.pending, m.number)
	s.in.bytes += m.size
	m.event.Begin = func() { s.in.seen = max(s.in.seen, m.number) }
	m.event.End = func(observed bool) {
		s.in.pending = slices.DeleteFunc(s.in.pending, func(n uint64) bool { return n == m.number })
		s.in.bytes -= m.size
		s.registry.config.Metrics.Event.Observe(time.Since(m.arrived).Seconds())
		// A filter may let too much through. The renderer has then cancelled the
		// submit of a form that nothing observes, and must submit it after all.
		if m.isSubmit() && !observed && !s.closed {
			s.addEffect(nil, "submit", appendNumber(nil, m.number))
		}
		m.release()
	}
	if m.isSubmit() && s.visit.Owner.Defer(page, m.event) {
		// The owner dispatches the submit later. Only the edited fields go on now.
		m.event.Type = ""
		m.event.Details = nil
	}
	s.interpreter.Dispatch(page, &m.event)
}

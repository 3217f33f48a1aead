package live

import (
	"slices"
	"strings"
	"time"

	"golang.org/x/time/rate"

	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp/value"
)

// An inbox makes each of the browser's events take effect exactly once.
type inbox struct {
	received uint64        // the last event taken
	seen     uint64        // the last that the program has begun
	pending  []uint64      // taken and not finished, in order
	bytes    int           // of those
	limiter  *rate.Limiter // outlives a socket, or each would bring a new burst
}

// done returns the event up to which all have finished.
func (in *inbox) done() uint64 {
	if len(in.pending) > 0 {
		return in.pending[0] - 1
	}
	return in.received
}

func (s *Session) receive(m *message) {
	k := m.socket
	switch {
	case s.socket != k:
	case m.received > s.out.last:
		s.reject(k, "that batch was never sent")
	case m.number != 0 && m.number != s.in.received+1:
		s.reject(k, "the event is repeated or out of order")
	case m.number != 0 && s.overfull():
		s.registry.config.Metrics.Hit("max-event-rate")
		k.cut() // the page comes back, and sends the event again
		s.detach(k, 0)
	default:
		k.silent = 0
		s.stats.bytesReceived += uint64(m.size)
		s.out.acknowledge(m.received)
		if m.number != 0 {
			s.in.received = m.number
			if s.take(m) {
				return
			}
		}
		s.flushIfEnded()
	}
	m.release()
}

// overfull reports whether more events wait than two sockets would have let in.
// Each bounds only its own, and a page can open one after another.
func (s *Session) overfull() bool {
	return len(s.in.pending) > 2*maxPending || s.in.bytes > 10*s.registry.config.MaxEvent
}

// take acts on a message, and reports whether it went on to the program.
func (s *Session) take(m *message) (dispatched bool) {
	var page *render.Page
	if i := slices.IndexFunc(s.pages, func(p *render.Page) bool { return p.ID == max(m.page, 1) }); i >= 0 {
		page = s.pages[i]
	}
	control, isControl := strings.CutPrefix(m.event.Type, ":")
	switch {
	case control == "sync" && isControl:
		s.dropBacklog()
	case control == "reply" && isControl:
		s.answerCall(m)
	case page == nil || s.ended:
	case !isControl:
		s.dispatch(page, m)
		return true
	case control == "navigate" && m.event.Details != nil:
		url, _ := m.event.Details.Get("url")
		s.visit.Owner.Navigated(value.Stringify(url))
	case control == "pageActivated" || control == "pageDeactivated" || control == "pageClosed" && page.Window != "":
		s.program.Notify(page, control)
	}
	return false
}

func (s *Session) dispatch(page *render.Page, m *message) {
	s.stats.events++
	s.in.pending, s.in.bytes = append(s.in.pending, m.number), s.in.bytes+m.size
	m.event.Begin = func() { s.in.seen = max(s.in.seen, m.number) }
	m.event.End = func(observed bool) {
		s.in.pending = slices.DeleteFunc(s.in.pending, func(n uint64) bool { return n == m.number })
		s.in.bytes -= m.size
		s.registry.config.Metrics.Event.Observe(time.Since(m.arrived).Seconds())
		// The renderer held back a form that only looked like an observed one.
		if m.event.Type == "submit" && !observed && !s.closed {
			s.addEffect("submit", appendNumber(nil, m.number))
		}
		m.release()
	}
	if m.event.Type == "submit" && s.visit.Owner.Defer(page, m.event) {
		m.event.Type, m.event.Details = "", nil // what was typed is still news
	}
	s.program.Dispatch(page, &m.event)
}

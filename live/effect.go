package live

import (
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// An effect is an operation that acts rather than changes the document, such as a
// call of an element's method. A snapshot cannot stand in for it, so it is kept
// until it is acknowledged and sent again after a snapshot. Each has a number, by
// which static/effects.js is kept from performing it twice.
type effect struct {
	page      *render.Page // whose elements it concerns, or nil
	name      string
	arguments []byte // encoded, each after a comma; the first is its number
	batch     uint64 // that carries it; 0 until it is in one
}

func (e effect) appendTo(ops []byte) []byte {
	ops = appendOpStart(ops, e.page, e.name)
	return append(append(ops, e.arguments...), ']')
}

// addEffect sends [name, number, arguments…]. Each of the encoded arguments starts with a comma.
func (s *Session) addEffect(p *render.Page, name string, arguments []byte) (number uint64) {
	const maxEffects = 10_000
	out := &s.out
	out.lastEffect++
	e := effect{page: p, name: name, arguments: append(appendNumber(nil, out.lastEffect), arguments...)}
	out.effects = append(out.effects, e)
	if len(out.effects) > maxEffects {
		s.log().Warn("closing a session whose browser is not taking requests")
		s.interpreter.Post(s.close)
	}
	switch {
	case !s.isRecording():
	case s.isUnsent(p):
		s.panes.heldEffects = append(s.panes.heldEffects, e)
	default:
		s.writeInsertion()
		out.ops = e.appendTo(out.ops)
		s.checkBacklog()
	}
	return out.lastEffect
}

// writeEffects puts all the unacknowledged effects into the current batch.
func (s *Session) writeEffects() {
	for i := range s.out.effects {
		s.out.effects[i].batch = 0
		s.out.ops = s.out.effects[i].appendTo(s.out.ops)
	}
}

// Use has the browser import a module and call it with an element, which may
// be 0, and the arguments. It is for the main runner.
func (s *Session) Use(moduleURL string, page int, handle uint32, arguments ...value.Value) {
	if !s.closed {
		head := []value.Value{value.String(moduleURL), value.LongInt(page), value.LongInt(handle)}
		s.addEffect(s.shownPage(page), "use", appendValues(nil, append(head, arguments...)))
	}
}

// Call implements render.Renderer.
func (s *Session) Call(p *render.Page, c render.Call, reply func(value.Value, error)) (cancel func()) {
	if s.closed {
		if reply != nil {
			reply(nil, lostRenderer())
		}
		return nil
	}
	path := value.NewArray()
	for _, step := range c.Path {
		path.Append(value.String(step))
	}
	targets := value.NewArray()
	for _, n := range c.Targets {
		targets.Append(value.ULongInt(p.Doc.Handle(n)))
	}
	arguments := []value.Value{value.LongInt(p.ID), targets, value.Bool(reply != nil), value.String(c.Kind), path}
	if c.Arg != value.Undefined {
		arguments = append(arguments, c.Arg)
	}
	s.stats.requests++
	if s.isRecording() {
		s.writeSeen() // the call may set a field's value
	}
	number := s.addEffect(p, "call", appendValues(nil, arguments))
	if reply == nil {
		return nil
	}
	if s.calls == nil {
		s.calls = map[uint64]func(value.Value, error){}
	}
	s.calls[number] = reply
	return func() { delete(s.calls, number) }
}

// answerCall takes the browser's reply to a Call.
func (s *Session) answerCall(m *message) {
	reply := s.calls[m.call]
	if reply == nil {
		return // it timed out
	}
	delete(s.calls, m.call)
	s.stats.responses++
	if m.thrown != "" {
		reply(nil, exc.RequestFailed.New("the browser says: %.300s", m.thrown))
	} else {
		reply(m.result, nil)
	}
}

func lostRenderer() error { return exc.LostRenderer.New("the page has been closed") }

func (s *Session) failCalls() {
	for _, reply := range s.calls {
		reply(nil, lostRenderer())
	}
	s.calls = nil
}

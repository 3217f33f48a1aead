package live

import (
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

type stats struct{ requests, responses, events, bytesSent, bytesReceived uint64 }

// Call implements render.Renderer.
func (s *Session) Call(p *render.Page, c render.Call, reply func(value.Value, error)) (cancel func()) {
	if s.closed {
		if reply != nil {
			reply(nil, lostRenderer())
		}
		return nil
	}
	path, targets := value.NewArray(), value.NewArray()
	for _, step := range c.Path {
		path.Append(value.String(step))
	}
	for _, n := range c.Targets {
		targets.Append(value.ULongInt(p.Doc.Handle(n)))
	}
	arguments := []value.Value{value.LongInt(p.ID), targets, value.Bool(reply != nil), value.String(c.Kind), path}
	if c.Arg != value.Undefined {
		arguments = append(arguments, c.Arg)
	}
	s.stats.requests++
	s.writeSeenIfFollowing()
	number := s.addEffect("call", appendValues(nil, arguments))
	if reply == nil {
		return nil
	}
	if s.calls == nil {
		s.calls = map[uint64]func(value.Value, error){}
	}
	s.calls[number] = reply
	return func() { delete(s.calls, number) }
}

func (s *Session) writeSeenIfFollowing() {
	if s.following() {
		s.writeSeen()
	}
}

func appendValues(dst []byte, values []value.Value) []byte {
	for _, v := range values {
		dst = ejson.Format{}.Append(append(dst, ','), v)
	}
	return dst
}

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

// Describe implements render.Renderer.
func (s *Session) Describe(what string) value.Value {
	object := value.NewObject(9)
	text := func(key, text string) { object.Set(key, value.String(text)) }
	count := func(key string, n uint64) { object.Set(key, value.ULongInt(n)) }
	switch what {
	case "info":
		name, version, vendor := browserOf(s.visit.UserAgent)
		text("name", name)
		text("version", version)
		text("locale", s.visit.Config.Locale)
		text("html", "5")
		text("vendor", vendor)
	case "state":
		text("comm", map[bool]string{true: "websocket"}[s.socket != nil])
		text("prot", "hvml")
		text("prot-version", value.Stringify(value.LongInt(protocolVersion)))
		count("prot-ver-code", protocolVersion)
		text("uri", s.registry.config.SocketURL)
	default:
		count("nrRequestsSent", s.stats.requests)
		count("nrRequestsRecv", 0)
		count("nrResponsesSent", 0)
		count("nrResponsesRecv", s.stats.responses)
		count("nrEventsSent", s.out.last)
		count("nrEventsRecv", s.stats.events)
		count("bytesSent", s.stats.bytesSent)
		count("bytesRecv", s.stats.bytesReceived)
		count("durationSeconds", uint64(time.Since(s.started).Seconds()))
	}
	return object
}

// browserOf reads a User-Agent, in which each browser also names those before it.
func browserOf(userAgent string) (name, version, vendor string) {
	for _, known := range [...][3]string{
		{"Edg/", "Edge", "Microsoft"}, {"Firefox/", "Firefox", "Mozilla"}, {"Chrome/", "Chrome", "Google"}, {"Version/", "Safari", "Apple"},
	} {
		if _, rest, ok := strings.Cut(userAgent, known[0]); ok {
			version, _, _ = strings.Cut(rest, " ")
			return known[1], version, known[2]
		}
	}
	return "", "", ""
}

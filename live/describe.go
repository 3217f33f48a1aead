package live

import (
	"strings"
	"time"

	"github.com/hvml-live/hvml/interp/value"
)

type stats struct{ requests, responses, events, bytesSent, bytesReceived uint64 }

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

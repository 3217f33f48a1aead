package live

import (
	"strings"
	"time"

	"github.com/hvml-live/hvml/interp/value"
)

// stats are the counts behind $RDR.stats.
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
		// Programs test for "socket" to learn that they have a browser. They do so in their first run,
		// when it has yet to connect.
		transport := "socket"
		if isLost := s.secret != "" && s.socket == nil; isLost {
			transport = ""
		}
		text("comm", transport)
		text("prot", "hvml")
		text("prot-version", value.Stringify(value.LongInt(protocolVersion)))
		count("prot-ver-code", protocolVersion)
		text("uri", s.registry.config.SocketURL)
	default: // "stats"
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

// browserOf reads a User-Agent. The order matters, because Edge also calls itself
// Chrome, and Chrome calls itself Safari.
func browserOf(userAgent string) (name, version, vendor string) {
	browsers := []struct{ marker, name, vendor string }{
		{"Edg/", "Edge", "Microsoft"},
		{"Firefox/", "Firefox", "Mozilla"},
		{"Chrome/", "Chrome", "Google"},
		{"Version/", "Safari", "Apple"},
	}
	for _, browser := range browsers {
		if _, rest, ok := strings.Cut(userAgent, browser.marker); ok {
			version, _, _ = strings.Cut(rest, " ")
			return browser.name, version, browser.vendor
		}
	}
	return "", "", ""
}

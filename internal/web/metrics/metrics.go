// Package metrics is what a server tells Prometheus. The names are supported
// for good, and no label takes a value that a visitor chooses.
package metrics

import (
	"errors"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
)

// Site holds the metrics of one site. Sites on one registerer share them.
type Site struct {
	// The sessions in each state.
	Unattached, Connected, Disconnected prometheus.Gauge

	// New has the meaning of each of the rest, in its help text.
	FirstPaint, Event               prometheus.Histogram
	PatchBytes, Reconnects, Resends prometheus.Counter

	limits, errors *prometheus.CounterVec
}

// limitFlags are the values of the label "limit".
func limitFlags() []string {
	return []string{
		"max-source", "max-nesting", "max-call-depth", "max-busy",
		"max-data", "max-nodes", "max-coroutines", "max-timers",
		"max-event", "max-event-rate", "max-upload", "max-backlog",
		"max-sessions", "max-unattached", "max-memory",
		"attach-timeout", "resume-timeout", "heartbeat", "request-timeout",
	}
}

// New registers the metrics. With a nil registerer nobody reads them.
func New(registerer prometheus.Registerer) (*Site, error) {
	r := &registration{to: registerer}
	counter := func(name, help string) prometheus.Counter {
		return register(r, prometheus.NewCounter(prometheus.CounterOpts{Name: name, Help: help}))
	}
	counters := func(name, label, help string) *prometheus.CounterVec {
		return register(r, prometheus.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, []string{label}))
	}
	seconds := func(name, help string) prometheus.Histogram {
		buckets := []float64{.0001, .00025, .0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10}
		return register(r, prometheus.NewHistogram(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets}))
	}
	sessions := register(r, prometheus.NewGaugeVec(
		prometheus.GaugeOpts{Name: "hvml_sessions", Help: "Open pages, by the state of their socket."},
		[]string{"state"},
	))
	s := &Site{
		Unattached:   sessions.WithLabelValues("unattached"),
		Connected:    sessions.WithLabelValues("connected"),
		Disconnected: sessions.WithLabelValues("disconnected"),

		FirstPaint: seconds("hvml_first_paint_seconds", "Time from starting a program to having its response."),
		Event:      seconds("hvml_event_seconds", "Time from an event's arrival to the end of its handlers."),
		PatchBytes: counter("hvml_patch_bytes_total", "Bytes sent to pages over sockets."),
		Reconnects: counter("hvml_reconnects_total", "Sockets that resumed a session."),
		Resends:    counter("hvml_full_resends_total", "Times that a page was sent its whole document again."),
		limits:     counters("hvml_limits_hit_total", "limit", "Times that a limit was reached, by its flag."),
		errors: counters("hvml_errors_total", "route",
			"Uncaught exceptions and programs that do not compile, by file."),
	}
	for _, flag := range limitFlags() {
		s.limits.WithLabelValues(flag) // so that the first hit shows as a rise
	}
	return s, r.err
}

// A registration gathers the errors of registering several collectors.
type registration struct {
	to  prometheus.Registerer
	err error
}

// register registers a collector and returns it, or returns the one of that name
// that another site has registered.
func register[C prometheus.Collector](r *registration, collector C) C {
	if r.to == nil {
		return collector
	}
	err := r.to.Register(collector)
	if already, ok := errors.AsType[prometheus.AlreadyRegisteredError](err); ok {
		if shared, ok := already.ExistingCollector.(C); ok {
			return shared
		}
	}
	r.err = errors.Join(r.err, err)
	return collector
}

// Hit counts reaching the limit that a flag sets.
func (s *Site) Hit(flag string) { s.limits.WithLabelValues(flag).Inc() }

// Refused counts the limit that err is about, if any. The first line of every such
// error names its flag, as in "(--max-data)".
func (s *Site) Refused(err error) {
	message, _, _ := strings.Cut(err.Error(), "\n")
	for _, flag := range limitFlags() {
		if strings.Contains(message, "(--"+flag+")") {
			s.Hit(flag)
			return
		}
	}
}

// Failed counts an error of the program in a file.
func (s *Site) Failed(file string, err error) {
	s.errors.WithLabelValues(strings.ToValidUTF8(file, "?")).Inc()
	s.Refused(err)
}

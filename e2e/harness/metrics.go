package harness

import (
	"fmt"
	"regexp"
	"strconv"
	"testing"
)

// Private returns the port that --metrics-addr opened, as a server to Get from.
func (s *Server) Private(t testing.TB) *Server {
	t.Helper()
	found := regexp.MustCompile(`(http://\S+/)metrics`).FindStringSubmatch(s.Log())
	if found == nil {
		t.Fatal("the server has no --metrics-addr")
	}
	return &Server{URL: found[1]}
}

// Metric returns the value of a series, such as `hvml_sessions{state="connected"}`.
func (s *Server) Metric(t testing.TB, series string) float64 {
	t.Helper()
	_, all := s.Private(t).Get(t, "metrics")
	found := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(series) + ` (\S+)$`).FindStringSubmatch(all)
	if found == nil {
		t.Fatalf("there is no metric %s", series)
	}
	number, err := strconv.ParseFloat(found[1], 64)
	if err != nil {
		t.Fatal(err)
	}
	return number
}

// WaitMetric waits until a series has a value.
func (s *Server) WaitMetric(t testing.TB, series string, want float64) {
	t.Helper()
	Eventually(t, func() string {
		if got := s.Metric(t, series); got != want {
			return fmt.Sprintf("%s is %v, want %v", series, got, want)
		}
		return ""
	})
}

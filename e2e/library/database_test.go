package library

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

func serveLedger(t *testing.T, data string) *harness.Server {
	t.Helper()
	s := rig.Start(t, "serve", "testdata/ledger", "--data", data, "--attach-timeout", "10m")
	query(t, s, "CREATE TABLE IF NOT EXISTS entries (x TEXT PRIMARY KEY)")
	return s
}

func query(t *testing.T, s *harness.Server, sql string) string {
	t.Helper()
	return ask(t, s, "sql", url.Values{"sql": {sql}, "forget": {""}})
}

// waitLines waits until the server has printed that many lines with a prefix.
func waitLines(t *testing.T, s *harness.Server, prefix string, want int) {
	t.Helper()
	harness.Eventually(t, func() string {
		log := s.Log()
		if _, failure, failed := strings.Cut(log, "failed: "); failed {
			t.Fatalf("a program met %.200s", failure)
		}
		if got := strings.Count(log, "\n"+prefix); got < want {
			return fmt.Sprintf("%d of %d lines start with %q", got, want, prefix)
		}
		return ""
	})
}

func TestManyWritersAndAKill(t *testing.T) {
	const clerks = 200
	data := t.TempDir()
	s := serveLedger(t, data)
	for i := range clerks {
		s.Get(t, fmt.Sprint("clerk?clerk=", i))
	}
	waitLines(t, s, "waiting", clerks)

	s.Get(t, "work?name=first&rows=2")
	waitLines(t, s, "saved first", 2*clerks)
	if got := query(t, s, "SELECT count(*) AS x FROM entries"); got != fmt.Sprint(2*clerks) {
		t.Errorf("the table has %s rows, want %d", got, 2*clerks)
	}

	s.Get(t, "work?name=second&rows=10000")
	waitLines(t, s, "saved second", clerks)
	s.Kill()
	waitLines(t, s, "saved", 3*clerks)

	again := serveLedger(t, data)
	if got := query(t, again, "SELECT integrity_check AS x FROM pragma_integrity_check"); got != "ok" {
		t.Errorf("the database is damaged: %s", got)
	}
	kept := " " + query(t, again, "SELECT x FROM entries") + " "
	for _, saved := range regexp.MustCompile(`saved (\S+)\n`).FindAllStringSubmatch(s.Log(), -1) {
		if !strings.Contains(kept, " "+saved[1]+" ") {
			t.Errorf("the row %s was confirmed, and is gone", saved[1])
		}
	}
}

func TestAPageThatEndsRollsBack(t *testing.T) {
	s := serveLedger(t, t.TempDir())
	ask(t, s, "sql", url.Values{"sql": {"INSERT INTO entries VALUES ('draft')"}, "forget": {"yes"}})
	query(t, s, "INSERT INTO entries VALUES ('final')")
	if got := query(t, s, "SELECT x FROM entries"); got != "final" {
		t.Errorf("the table holds %q", got)
	}
}

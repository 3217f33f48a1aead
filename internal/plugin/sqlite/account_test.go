package sqlite

import (
	"errors"
	"fmt"
	"path/filepath"
	"testing"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

func TestConnectionsShareTheSessionsLimit(t *testing.T) {
	const limit, fill = 4 << 20, "CREATE TABLE t AS SELECT zeroblob(400000) FROM (VALUES (1), (2), (3))"
	var session usage
	open := func() *backend {
		b, err := openBackend(t.Context(), file{path: inMemory}, 0, &account{session: &session, limit: limit})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(b.close)
		return b
	}
	first, second := open(), open()
	if err := first.exec(fill); err != nil {
		t.Fatal(err)
	}
	if err := second.exec(fill); !exc.MemoryFailure.Is(err) {
		t.Errorf("the second database was filled too: %v", err)
	}
	if total := first.db.Allocated() + second.db.Allocated(); total < 1_200_000 || total > limit {
		t.Errorf("the two have %d bytes", total)
	}
	if err := second.exec("CREATE TABLE t AS SELECT zeroblob(200000)"); err != nil {
		t.Errorf("the refused statement was not undone: %v", err)
	}
}

func TestAScanTakesNoPagesFromOtherBackends(t *testing.T) {
	const rows = "CREATE TABLE t AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT %d) SELECT i, zeroblob(900) FROM n"
	dir, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	open := func(name string, count int) (scan func() int64) {
		b, err := openBackend(t.Context(), file{path: filepath.Join(dir, name)}, 0, &account{session: &usage{}, limit: 4 << 20})
		if err == nil {
			t.Cleanup(b.close)
			err = b.exec(fmt.Sprintf(rows, count))
		}
		return func() int64 {
			if err := errors.Join(err, b.exec("SELECT sum(i) FROM t")); err != nil {
				t.Fatal(err)
			}
			return b.db.Allocated()
		}
	}
	small, big := open("small.db", 150), open("big.db", 2000)
	for i := range 10 {
		open(fmt.Sprint(i), 1)()
	}
	before := small()
	for range 5 {
		big()
		if small() != before {
			t.Fatalf("the backend had %d bytes, and now has %d", before, small())
		}
	}
}

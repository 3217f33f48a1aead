package sqlite

import (
	"testing"

	"github.com/hvml-live/hvml/internal/exc"
)

func TestConnectionsShareTheSessionsLimit(t *testing.T) {
	const limit, fill = 4 << 20, "CREATE TABLE t AS SELECT zeroblob(400000) FROM (VALUES (1), (2), (3))"
	var session usage
	open := func() *handle {
		h, err := openHandle(t.Context(), file{path: inMemory}, 0, &account{session: &session, limit: limit})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(h.close)
		return h
	}
	first, second := open(), open()
	if err := first.exec(fill); err != nil {
		t.Fatal(err)
	}
	if err := second.exec(fill); !exc.MemoryFailure.Is(err) {
		t.Errorf("the second database was filled too: %v", err)
	}
	if total := first.ledger.total() + second.ledger.total(); total < 1_200_000 || total > limit {
		t.Errorf("the two have %d bytes", total)
	}
	if err := second.exec("CREATE TABLE t AS SELECT zeroblob(200000)"); err != nil {
		t.Errorf("the refused statement was not undone: %v", err)
	}
}

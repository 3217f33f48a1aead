package sqlite

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"testing"

	"pgregory.net/rapid"

	"github.com/hvml-live/hvml/internal/host"
)

// A table far larger than its cache must follow a map through changes, rollbacks
// and vacuums, which spill, move and drop pages.
func TestATableFollowsItsModel(t *testing.T) {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	view := unrestricted(t)
	rapid.Check(t, func(r *rapid.T) {
		path := rapid.SampledFrom([]string{inMemory, filepath.Join(dir, "model.db")}).Draw(r, "path")
		a := &account{session: &usage{}, limit: 256 << 10} // for a cache of four pages
		b, err := openBackend(t.Context(), file{path: path}, 0, a)
		if err != nil {
			r.Fatal(err)
		}
		defer os.Remove(filepath.Join(dir, "model.db"))
		defer b.close()
		b.account, b.view, b.vacuuming = nil, view, true
		run := func(format string, args ...any) {
			if err := b.exec(fmt.Sprintf(format, args...)); err != nil {
				r.Fatal(err)
			}
		}
		run("PRAGMA auto_vacuum = FULL; VACUUM; CREATE TABLE t(id INTEGER PRIMARY KEY, text); CREATE INDEX i ON t(text)")
		sizes, saved := map[int]int{}, []map[int]int{}
		for range 12 {
			from, count := rapid.IntRange(0, 30).Draw(r, "from"), rapid.IntRange(1, 15).Draw(r, "count")
			step := rapid.IntRange(0, 6).Draw(r, "step")
			switch {
			case step < 3:
				size := rapid.IntRange(2, 6000).Draw(r, "size")
				for id := from; id < from+count; id++ {
					run("REPLACE INTO t VALUES (%d, printf('%%0%dd', %[1]d))", id, size)
					sizes[id] = size
				}
			case step == 3:
				run("DELETE FROM t WHERE id >= %d", from)
				maps.DeleteFunc(sizes, func(id, _ int) bool { return id >= from })
			case step == 4 || len(saved) == 0:
				run("SAVEPOINT s")
				saved = append(saved, maps.Clone(sizes))
			case step == 5:
				run("ROLLBACK TO s")
				sizes = saved[len(saved)-1]
				fallthrough
			default:
				run("RELEASE s")
				saved = saved[:len(saved)-1]
			}
		}
		var want int
		for id, size := range sizes {
			want += (id + 1) * size
		}
		s, err := b.prepare("SELECT (SELECT * FROM pragma_integrity_check) || ' ' || ifnull(sum((id + 1) * length(text)), 0) FROM t WHERE text + 0 = id")
		if err != nil {
			r.Fatal(err)
		}
		defer s.Close()
		var res result
		if err := res.collect(s); err != nil || fmt.Sprint(res.cells) != fmt.Sprintf("[ok %d]", want) {
			r.Fatalf("got %v, %v; want ok %d", res.cells, err, want)
		}
	})
}

func unrestricted(t *testing.T) *host.View {
	machine, err := host.New(host.Config{Unrestricted: true})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { machine.Close() })
	return machine.NewView("")
}

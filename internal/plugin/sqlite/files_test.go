package sqlite_test

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// The folders in testdata/files each hold a log.db of three rows. "closed" and
// "killed" were written by the first release, and in "killed" the rows are all
// in the log. "rollback" is in SQLite's default journal mode.
func copyOf(t *testing.T, name string) string {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "files", name))); err != nil {
		t.Fatal(err)
	}
	return dir
}

func digests(t *testing.T, dir string) map[string]string {
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	byName := map[string]string{}
	for _, entry := range entries {
		content, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		if err != nil {
			t.Fatal(err)
		}
		byName[entry.Name()] = fmt.Sprintf("%.4x", sha256.Sum256(content))
	}
	return byName
}

func restricted(o *interp.Options) { o.Permissions.Unrestricted = false }

func TestReadingChangesNoFile(t *testing.T) {
	const reading = createLog + `; $db.query('PRAGMA journal_mode'); $db.query('PRAGMA integrity_check'); ` +
		`$db.query('BEGIN'); ` + countLog + `; $db.commit(); ` +
		`$db.query('CREATE TEMP TABLE report AS SELECT * FROM log'); ` + countLog
	for _, kind := range []struct{ name, folder, without string }{
		{"in rollback mode", "rollback", ""},
		{"closed", "closed", ""},
		{"killed", "killed", ""},
		{"killed, without its index", "killed", "log.db-shm"},
	} {
		for _, mayWrite := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s, may write: %v", kind.name, mayWrite), func(t *testing.T) {
				dir := copyOf(t, kind.folder)
				if kind.without != "" {
					if err := os.Remove(filepath.Join(dir, kind.without)); err != nil {
						t.Fatal(err)
					}
				}
				before := digests(t, dir)
				s := newSite(t, dir, nil, func(o *interp.Options) { o.Permissions.Unrestricted = mayWrite })
				if got := s.eval(reading); got != "3" {
					t.Errorf("%s rows, want 3", got)
				}
				after := digests(t, dir)
				if mayWrite && kind.folder == "killed" { // it may have to write, and so builds the log's index anew
					delete(before, "log.db-shm")
					delete(after, "log.db-shm")
				}
				if !maps.Equal(before, after) {
					t.Errorf("the files were %v, and are now %v", before, after)
				}
				const writing = insertLog + `; $db.commit(); ` +
					`$STR.join($db.query('PRAGMA journal_mode')[0].journal_mode, ` + countLog + `)`
				if got := newSite(t, dir, nil).eval(writing); got != "wal4" {
					t.Errorf("after a write the mode and count are %s", got)
				}
			})
		}
	}
}

func TestAReadOnlyConnectionSeesLaterCommits(t *testing.T) {
	const variable = "HVML_TEST_SQLITE_DIR"
	if dir := os.Getenv(variable); dir != "" {
		// This makes the file longer, which shows however coarse its times are.
		newSite(t, dir, nil).eval(insertLog + "; $db.query('CREATE TABLE IF NOT EXISTS more(x)'); " +
			"$db.query('INSERT INTO more VALUES (zeroblob(9000))'); $db.commit()")
		return
	}
	for _, folder := range []string{"rollback", "closed", "killed"} {
		dir := copyOf(t, folder)
		reader := newSite(t, dir, func(c value.Caller, _ []value.Value) (value.Value, error) {
			return value.True, c.Block(func(ctx context.Context) error {
				writer := exec.CommandContext(ctx, os.Args[0], "-test.run=^"+t.Name()+"$")
				writer.Env = append(os.Environ(), variable+"="+dir)
				return writer.Run()
			})
		}, restricted)
		const again = `{{ $TEST.call(); ` + countLog + ` }}`
		if got := reader.eval(`$STR.join(` + countLog + `, ` + again + `, ` + again + `)`); got != "345" {
			t.Errorf("%s: the counts are %s, want 345", folder, got)
		}
	}
}

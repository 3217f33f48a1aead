package sqlite

import (
	"context"
	"flag"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
)

var refusalSeeds = flag.Int("refusal.seeds", 4, "how many runs TestRandomStatementsUnderMemoryRefusals makes")

// The triggers keep an FTS5 index and a sum in step with the notes, so a
// statement that was applied only in part shows in the checks.
var notesSchema = []string{
	"CREATE TABLE notes(id INTEGER PRIMARY KEY, text)",
	"CREATE INDEX by_text ON notes(text)",
	"CREATE TABLE size AS SELECT 0 AS bytes",
	"CREATE VIRTUAL TABLE search USING fts5(text, content = notes, content_rowid = id, prefix = 2)",
	`CREATE TRIGGER added AFTER INSERT ON notes BEGIN
		INSERT INTO search(rowid, text) VALUES (new.id, new.text);
		UPDATE size SET bytes = bytes + length(new.text); END`,
	`CREATE TRIGGER removed AFTER DELETE ON notes BEGIN
		INSERT INTO search(search, rowid, text) VALUES ('delete', old.id, old.text);
		UPDATE size SET bytes = bytes - length(old.text); END`,
	`CREATE TRIGGER changed AFTER UPDATE ON notes BEGIN
		INSERT INTO search(search, rowid, text) VALUES ('delete', old.id, old.text);
		INSERT INTO search(rowid, text) VALUES (new.id, new.text);
		UPDATE size SET bytes = bytes + length(new.text) - length(old.text); END`,
}

func randomStatement(random *rand.Rand) string {
	words := make([]string, 1+random.IntN(300))
	for i := range words {
		words[i] = fmt.Sprint("w", random.IntN(2000))
	}
	statements := []string{
		"WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT $n) " +
			"INSERT INTO notes(text) SELECT i || ' $text' FROM n",
		"INSERT INTO notes(text) VALUES ('$text')",
		"UPDATE notes SET text = id || ' $text' WHERE id % 20 = $n",
		"DELETE FROM notes WHERE id % 20 = $n",
		"SELECT snippet(search, 0, '[', ']', '…', 8) FROM search WHERE search MATCH 'w$n* OR w1' ORDER BY rank",
		"SELECT group_concat(text) FROM (SELECT text FROM notes ORDER BY substr(text, $n))",
		"INSERT INTO search(search) VALUES ('optimize')",
		"INSERT INTO search(search) VALUES ('rebuild')",
		"INSERT INTO search(search, rank) VALUES ('merge', $n)",
		"CREATE INDEX IF NOT EXISTS by_tail ON notes(substr(text, $n))",
		"DROP INDEX IF EXISTS by_tail",
		"CREATE VIRTUAL TABLE IF NOT EXISTS extra USING fts5(a, b)",
		"DROP TABLE IF EXISTS extra",
		"BEGIN", "SAVEPOINT s", "ROLLBACK TO s", "RELEASE s", "COMMIT", "COMMIT", "COMMIT", "ROLLBACK",
		"VACUUM", "ANALYZE",
	}
	fill := strings.NewReplacer("$n", fmt.Sprint(random.IntN(20)), "$text", strings.Join(words, " "))
	return fill.Replace(statements[random.IntN(len(statements))])
}

// A script runs statements on a connection as a series of handlers would.
type script struct {
	*testing.T
	conn *connection
	view *host.View
	task *lib.Task
}

type nowhere struct{}

func (nowhere) String() string { return "nowhere" }

const scriptLimit = 8 << 20

func newScript(t *testing.T, path string) *script {
	c := &connection{pools: &pools{}, registry: &registry{}, lock: make(chan struct{}, 1)}
	c.log = slog.New(slog.DiscardHandler)
	c.account.session = &usage{}
	c.account.limit = scriptLimit
	c.lifetime, c.cancel = context.WithCancelCause(context.Background())
	if path != inMemory {
		c.pool = c.pools.join(file{path: path}, timeouts{writerWait: time.Minute})
	}
	t.Cleanup(func() { c.Close() })
	if err := c.use(t.Context(), c.open); err != nil {
		t.Fatal(err)
	}
	return &script{T: t, conn: c, view: unrestricted(t), task: &lib.Task{}}
}

func (s *script) run(sql string) (res result, err error) {
	words := firstWords(sql)
	r := &request{
		sql: sql, keyword: words[0], words: words, sets: []parameters{{}},
		view: s.view, task: s.task, place: nowhere{},
	}
	err = s.conn.use(s.Context(), func(ctx context.Context) (err error) {
		res, err = s.conn.run(ctx, r)
		return err
	})
	return res, err
}

// runWithin runs a statement while other data takes all but so many bytes of the session's limit.
func (s *script) runWithin(room int64, sql string) error {
	usage := &s.conn.account.session.bytes
	others := scriptLimit - room - usage.Load()
	usage.Add(others)
	defer usage.Add(-others)
	_, err := s.run(sql)
	return err
}

func (s *script) must(sql string) string {
	s.Helper()
	res, err := s.run(sql)
	if err != nil {
		s.Fatalf("%s: %v", sql, err)
	}
	return fmt.Sprint(res.cells)
}

func (s *script) endTask(state lib.TaskState) {
	s.task.End(state)
	s.task = &lib.Task{}
}

func (s *script) checkIntegrity() {
	s.Helper()
	s.must("INSERT INTO search(search, rank) VALUES ('integrity-check', 1)")
	s.must("ROLLBACK")
	if got := s.must("SELECT bytes - (SELECT ifnull(sum(length(text)), 0) FROM notes) FROM size"); got != "[0]" {
		s.Errorf("the sum is off by %s", got)
	}
	if got := s.must("PRAGMA integrity_check"); got != "[ok]" {
		s.Errorf("integrity_check says %s", got)
	}
}

func TestRandomStatementsUnderMemoryRefusals(t *testing.T) {
	for seed := range *refusalSeeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			dir, err := filepath.EvalSymlinks(t.TempDir())
			if err != nil {
				t.Fatal(err)
			}
			path := []string{filepath.Join(dir, "notes.db"), inMemory}[seed%2]
			s := newScript(t, path)
			for _, sql := range notesSchema {
				s.must(sql)
			}
			random := rand.New(rand.NewPCG(uint64(seed), 0))
			var refused, passed int
			for range 400 {
				sql := randomStatement(random)
				// Each size from bytes to megabytes is as likely, so refusals come at every depth.
				err := s.runWithin(random.Int64N(1<<(10+random.IntN(14))), sql)
				switch {
				case err == nil:
					passed++
					if random.IntN(4) == 0 {
						s.endTask(lib.TaskSucceeded)
					}
				case exc.MemoryFailure.Is(err):
					refused++
					s.endTask(lib.TaskFailed)
				case isExpected(err):
					s.endTask(lib.TaskFailed)
				default:
					t.Fatalf("%.80s: %v", sql, err)
				}
			}
			if refused < 40 || passed < 40 {
				t.Errorf("%d statements were refused and %d passed; the test needs many of each", refused, passed)
			}
			_, _ = s.run("COMMIT") // which fails if there is nothing to commit
			s.checkIntegrity()
			if path != inMemory {
				s.conn.Close()
				newScript(t, path).checkIntegrity()
			}
		})
	}
}

// isExpected accepts the errors of statements that come in an order that makes no sense.
func isExpected(err error) bool {
	for _, text := range []string{
		"no such savepoint", "no transaction is active", "within a transaction", "was rolled back",
	} {
		if strings.Contains(err.Error(), text) {
			return true
		}
	}
	return false
}

package sqlite_test

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/hvml-live/hvml/internal/plugin/sqlite"
	"github.com/hvml-live/hvml/internal/tool/hvmltest"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
	"github.com/hvml-live/hvml/server"
)

func TestWhatChangesNothingDoesNotWaitForTheWriter(t *testing.T) {
	definitions := []string{
		"CREATE TABLE IF NOT EXISTS t(x)",
		"/* again */ create unique index if not exists i on t(x)",
		"CREATE VIEW IF NOT EXISTS v AS SELECT 1",
		"CREATE TRIGGER IF NOT EXISTS g AFTER DELETE ON t BEGIN SELECT 1; END",
		"CREATE VIRTUAL TABLE IF NOT EXISTS f USING fts5(x)",
		"DROP TABLE IF EXISTS missing",
	}
	// The temporary table gives db a backend of its own, so that the reader's schema goes out of date.
	lines := `db = $SQLITE.connect('a.db')
$db.query('CREATE TEMP TABLE own(x)') => []
reader = $SQLITE.connect('a.db')
`
	for _, sql := range definitions {
		lines += "$db.query('" + sql + "') => []\n"
	}
	lines += "$db.query('INSERT INTO t VALUES (1)') => []\n"
	others := []string{
		"PRAGMA foreign_keys = ON", "PRAGMA journal_mode = WAL", "PRAGMA table_info(t)", "EXPLAIN DELETE FROM t",
	}
	for _, sql := range append(definitions, others...) {
		lines += "$reader.execute('" + sql + "').rowcount => -1L\n"
	}
	lines += `$reader.query('VACUUM INTO ?', [$STR.join($SYS.cwd, '/copy.db')]) => []
$SQLITE.connect('copy.db').query('SELECT x FROM t') => []
$reader.query('CREATE TABLE IF NOT EXISTS other(x)') => !Timeout
$reader.query('DROP VIEW IF EXISTS v') => !Timeout`
	impatient := sqlite.TableWith(50*time.Millisecond, time.Hour, time.Hour, time.Hour)
	hvmltest.Expressions(t, "waits", lines, with(impatient))
}

func TestSlowQueriesDoNotBlockAQuickOne(t *testing.T) {
	const slow = 6
	var started, done sync.WaitGroup
	s := newSite(t, t.TempDir(), func(value.Caller, []value.Value) (value.Value, error) {
		started.Done()
		return value.True, nil
	})
	ctx, cancel := context.WithCancel(t.Context())
	started.Add(slow)
	for range slow {
		done.Go(func() { _, _ = s.run(ctx, `<exit with={{ $TEST.call(); $db.query('`+endless+` WHERE i = 1') }} />`) })
	}
	started.Wait()
	limited, stop := context.WithTimeout(ctx, time.Minute)
	defer stop()
	for range 10 { // by the last, the slow ones have long been running
		if _, err := s.run(limited, `<sleep for="10ms" /><exit with=$db.query('SELECT 1') />`); err != nil {
			t.Error(err)
		}
	}
	cancel()
	done.Wait()
}

// Two engines share no pool, and so meet only at SQLite's locks, as two processes do.
func TestTwoNodesCreateAFileAtOnce(t *testing.T) {
	for round := range 30 {
		dir := t.TempDir()
		begin := []string{"true", "$db.query('BEGIN')"}[round%2]
		nodes := []site{newSite(t, dir, nil), newSite(t, dir, nil), newSite(t, dir, nil)}
		var done sync.WaitGroup
		for _, node := range nodes {
			done.Go(func() { node.eval(begin + "; " + createLog + "; " + insertLog + "; $db.commit()") })
		}
		done.Wait()
		if got := nodes[0].eval(countLog); got != "3" {
			t.Fatalf("%s rows, want 3", got)
		}
	}
}

// A node serves a bank, whose resident runner keeps one connection for all requests.
type node struct {
	*testing.T
	*server.Server
	mu  sync.Mutex
	log strings.Builder
}

const bank = `<hvml target="void">
<init as="db" with=$SQLITE.connect("$SYS.data_dir/bank.db") />
<inherit>$db.execute('CREATE TABLE IF NOT EXISTS entries(n)')</inherit>
<observe on=$CRTN for="request:add"><inherit>$db.execute('INSERT INTO entries VALUES (1)')</inherit></observe>
<observe on=$CRTN for="request:read"><inherit silently>$db.query('SELECT 1')</inherit></observe>
<observe on=$CRTN for="request:save">
  <inherit>{{ $db.execute('INSERT INTO entries VALUES (10)'); $db.commit() }}</inherit>
</observe>
<observe on=$CRTN for="request:fail">
  <inherit>{{ $db.execute('INSERT INTO entries VALUES (100)'); $nothing }}</inherit>
</observe>
<observe on=$CRTN for="request:limit">
  <inherit>{{ $db.execute('INSERT INTO entries VALUES (100)'); $STR.repeat('x', 100000000) }}</inherit>
</observe>
</hvml>`

func newNode(t *testing.T, data string) *node {
	program := func(line string) *fstest.MapFile {
		const connect = `<hvml target="void"><init as="db" with=$SQLITE.connect("$SYS.data_dir/bank.db") />`
		return &fstest.MapFile{Data: []byte(connect + "\n" + line + "</hvml>")}
	}
	files := fstest.MapFS{
		"_runners/bank.hvml": {Data: []byte(bank)},
		"bank/[op].hvml":     program(`<request on="/-/bank" to=$REQ.op />`),

		"write.hvml":  program(`<exit with={{ $db.execute('INSERT INTO entries VALUES (1000)'); $db.commit() }} />`),
		"forget.hvml": program(`<inherit>$db.execute('DELETE FROM entries')</inherit>`),
		"total.hvml":  program(`<exit with=$db.query('SELECT sum(n) AS n FROM entries')[0].n />`),
	}
	n := &node{T: t}
	options := interp.Options{Permissions: interp.Permissions{Data: data}, Log: slog.New(slog.NewTextHandler(n, nil))}
	with(sqlite.TableWith(time.Minute, 0, time.Hour, time.Hour))(&options)
	var err error
	n.Server, err = server.New(files, server.Options{Interp: options})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = n.Shutdown(context.Background()) })
	n.expect("/bank/read", http.StatusOK)
	return n
}

func (n *node) Write(line []byte) (int, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.log.Write(line)
}

func (n *node) logged() string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.log.String()
}

func (n *node) expect(path string, status int) string {
	n.Helper()
	response := httptest.NewRecorder()
	n.ServeHTTP(response, httptest.NewRequest(http.MethodPost, path, nil))
	if response.Code != status {
		n.Fatalf("%s answers %d, want %d\n%s", path, response.Code, status, n.logged())
	}
	body, _ := io.ReadAll(response.Body)
	return strings.TrimSpace(string(body))
}

func (n *node) expectTotal(want string) {
	n.Helper()
	if got := n.expect("/total", http.StatusOK); got != want {
		n.Errorf("the total is %s, want %s", got, want)
	}
}

func (n *node) awaitWarning(place string) {
	n.Helper()
	for deadline := time.Now().Add(10 * time.Second); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		for line := range strings.Lines(n.logged()) {
			if strings.Contains(line, "without commit()") && strings.Contains(line, place) {
				return
			}
		}
	}
	n.Errorf("no warning names %s:\n%s", place, n.logged())
}

func TestAResidentsFailedHandlerIsRolledBack(t *testing.T) {
	for _, failure := range []string{"/bank/fail", "/bank/limit"} {
		n := newNode(t, t.TempDir())
		n.expect(failure, http.StatusInternalServerError)
		n.expect("/bank/save", http.StatusOK)
		n.expectTotal("10")

		n.expect("/bank/add", http.StatusOK)
		n.expect(failure, http.StatusInternalServerError)
		n.expect("/bank/save", http.StatusOK)
		n.expectTotal("21")
	}
}

// Each program's first run loses its row, as another connection needs to write,
// and then two events try to finish the work.
func TestALossIsNotForgottenBetweenEvents(t *testing.T) {
	const insert, commit = `$db.execute('INSERT INTO t VALUES (2)')`, `$db.commit()`
	for name, c := range map[string]struct{ first, second, want string }{
		"the first run never noticed": {
			`<inherit>true</inherit>`, insert + "; " + commit, `['raised', [{ x: 0L }]]`},
		"a write ignored it": {
			`<inherit silently>` + insert + `</inherit>`, insert + "; " + commit, `['raised', [{ x: 0L }]]`},
		"a write caught it, and there is nothing to commit": {
			`<inherit>` + insert + `<catch /></inherit>`, commit, `['raised', [{ x: 0L }]]`},
		"a write caught it, and the next event starts again": {
			`<inherit>` + insert + `<catch /></inherit>`, insert + "; " + commit, `['saved', [{ x: 0L }, { x: 2L }]]`},
	} {
		hvmltest.Cases(t, name, "=== "+name+`
<init as="db" with=$SQLITE.connect('a.db') /><init as="other" with=$SQLITE.connect('a.db') />
<inherit>{{ $db.query('CREATE TABLE t(x)'); $db.execute('INSERT INTO t VALUES (1)') }}</inherit>
<inherit>{{ $other.execute('INSERT INTO t VALUES (0)'); $other.commit() }}</inherit>
<init as="bell" with=[] />
<observe on=$bell for="first">`+c.first+`<fire on=$bell for="second" /></observe>
<observe on=$bell for="second">
  <inherit>{{ true; `+c.second+` }}<catch><exit with=['raised', $other.query('SELECT x FROM t')] /></catch></inherit>
  <exit with=['saved', $other.query('SELECT x FROM t')] />
</observe>
<fire on=$bell for="first" />
--- result
`+c.want, with(sqlite.TableWith(time.Minute, time.Hour, 0, time.Hour)))
	}
}

func TestAForgottenCommit(t *testing.T) {
	data := t.TempDir()
	careless := newNode(t, data)
	careless.expect("/bank/add", http.StatusOK)
	careless.awaitWarning("bank.hvml:4:")
	time.Sleep(3 * sqlite.WatchInterval) // nobody waits, so it is left alone
	careless.expect("/bank/save", http.StatusOK)
	careless.expectTotal("11")

	careless.expect("/forget", http.StatusOK)
	careless.awaitWarning("forget.hvml:2:")

	for _, writer := range []*node{careless, newNode(t, data)} {
		careless.expect("/bank/add", http.StatusOK)
		ctx, stop := context.WithCancel(t.Context())
		var reading sync.WaitGroup
		reading.Go(func() {
			for ctx.Err() == nil {
				careless.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "/bank/read", nil))
				time.Sleep(10 * time.Millisecond)
			}
		})
		writer.expect("/write", http.StatusOK)
		stop()
		reading.Wait()
		careless.expect("/bank/read", http.StatusOK) // which ignores the news
		careless.expect("/bank/save", http.StatusInternalServerError)
		careless.expect("/bank/save", http.StatusOK)
	}
	careless.expectTotal("2031")
	if notices, _ := filepath.Glob(filepath.Join(data, "*waiting")); len(notices) > 0 {
		t.Errorf("%v was left behind", notices)
	}
}

package sqlite_test

import (
	"bufio"
	"context"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/plugin/sqlite"
	"github.com/hvml-live/hvml/internal/tool/hvmltest"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

func with(table *lib.Table) hvmltest.Option {
	return func(o *interp.Options) { o.Variables = map[string]value.Value{"SQLITE": table} }
}

func TestCases(t *testing.T) { hvmltest.Run(t, "testdata", with(sqlite.Table())) }

func TestExamples(t *testing.T) {
	table := sqlite.Table()
	var lines []string
	for _, part := range append(table.Entities, table) {
		for _, m := range part.Methods {
			lines = append(lines, m.Example)
		}
	}
	hvmltest.Expressions(t, "examples", strings.Join(lines, "\n"), with(table))
}

// A site runs programs on one engine, with $TEST.call bound to a Go function.
type site struct {
	*testing.T
	engine *interp.Engine
}

func newSite(t *testing.T, dir string, call value.Func, options ...hvmltest.Option) site {
	hooks := value.NewObject(1)
	hooks.Set("call", &value.Dynamic{Get: call})
	o := interp.Options{
		Log:         slog.New(slog.DiscardHandler),
		Permissions: interp.Permissions{Unrestricted: true, SiteDir: dir},
		Limits:      interp.Limits{Busy: time.Minute},
		Variables:   map[string]value.Value{"SQLITE": sqlite.Table(), "TEST": hooks},
	}
	for _, option := range options {
		option(&o)
	}
	engine, err := interp.New(o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { engine.Close() })
	return site{t, engine}
}

func (s site) run(ctx context.Context, body string) (value.Value, error) {
	program, err := s.engine.Compile("main.hvml", []byte(`<hvml target="void"><init as="db" with=$SQLITE.connect('log.db') />`+body+`</hvml>`))
	if err != nil {
		return value.Undefined, err
	}
	result, err := s.engine.Run(ctx, program, interp.Input{})
	return result.Value, err
}

func (s site) eval(expression string) string {
	v, err := s.run(s.Context(), `<exit with={{ `+expression+` }} />`)
	if err != nil {
		s.Error(err)
	}
	return value.Stringify(v)
}

const (
	createLog = `$db.query('CREATE TABLE IF NOT EXISTS log(id INTEGER PRIMARY KEY)')`
	insertLog = `$db.query('INSERT INTO log DEFAULT VALUES')`
	countLog  = `$db.query('SELECT count(*) AS n FROM log')[0].n`
	endless   = `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n`
)

func TestManyWritersShareFewBackends(t *testing.T) {
	const runners = 200
	var arrived, done sync.WaitGroup
	s := newSite(t, t.TempDir(), func(c value.Caller, _ []value.Value) (value.Value, error) {
		if backends := sqlite.IdleBackends(c.(lib.Env)); backends > 5 {
			t.Errorf("%d backends are open", backends)
		}
		return value.True, c.Block(func(context.Context) error { arrived.Done(); arrived.Wait(); return nil })
	})
	arrived.Add(runners)
	for range runners {
		done.Go(func() {
			s.eval(`$TEST.call(); ` + createLog + strings.Repeat("; "+insertLog+"; $db.commit(); "+countLog, 3))
		})
	}
	done.Wait()
	if got := s.eval(countLog); got != "600" {
		t.Errorf("%s rows, want 600", got)
	}
}

func TestEndingRollsBack(t *testing.T) {
	dir := t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	s := newSite(t, dir, func(value.Caller, []value.Value) (value.Value, error) {
		time.AfterFunc(20*time.Millisecond, cancel) // most likely inside the query; sooner is as good
		return value.True, nil
	})
	s.eval(createLog + "; " + insertLog)
	if _, err := s.run(ctx, `<exit with={{ `+insertLog+`; $TEST.call(); $db.query('`+endless+` WHERE i = 1') }} />`); err == nil {
		t.Error("an endless query ended")
	}
	if got := s.eval(insertLog + "; $db.commit(); " + countLog); got != "1" {
		t.Errorf("%s rows, want 1", got)
	}
}

func TestADroppedConnectionIsClosed(t *testing.T) {
	s := newSite(t, t.TempDir(), func(value.Caller, []value.Value) (value.Value, error) {
		runtime.GC()
		return value.True, nil
	})
	// Unless it is closed, its transaction makes the next writer time out.
	const dropped = `<inherit>{{ $SQLITE.connect('log.db').query('INSERT INTO log VALUES (50)'); $STR.join(1, 2, 3) }}</inherit>`
	s.eval(createLog)
	v, err := s.run(t.Context(), dropped+`<exit with={{ $TEST.call(); `+insertLog+`; `+countLog+` }} />`)
	if err != nil || v != value.LongInt(1) {
		t.Errorf("got %v, %v; want one row", v, err)
	}
}

func TestOpenTransaction(t *testing.T) {
	const start = "db = $SQLITE.connect('log.db')\nidle = $SQLITE.connect('log.db')\n" + createLog + ` => []
$idle.query('INSERT INTO log VALUES (50)') => []
`
	t.Run("others time out", func(t *testing.T) {
		hvmltest.Expressions(t, "timeout", start+insertLog+` => !Timeout
`+countLog+` => 0L
$idle.commit() => true
`+insertLog+` => []`, with(sqlite.TableWith(50*time.Millisecond, time.Hour, time.Hour, time.Hour)))
	})
	t.Run("an abandoned one gives way", func(t *testing.T) {
		hvmltest.Expressions(t, "abandoned", start+insertLog+` => []
$db.commit() => true
$idle.commit() => !Timeout
$idle.query('SELECT id FROM log') => [{ id: 1L }]`, with(sqlite.TableWith(time.Minute, time.Hour, 0, time.Hour)))
	})
}

func TestStatementTimesOut(t *testing.T) {
	hvmltest.Expressions(t, "time", `$SQLITE.connect(':memory:').query('`+endless+` WHERE i = 1') => !Timeout`,
		with(sqlite.TableWith(time.Hour, time.Hour, time.Hour, 20*time.Millisecond)), func(o *interp.Options) { o.Permissions.Unrestricted = false })
}

func TestMemoryLimit(t *testing.T) {
	hvmltest.Run(t, "testdata/memory", with(sqlite.Table()), func(o *interp.Options) { o.Limits.Data, o.Limits.Busy = 4<<20, time.Minute })
}

func TestFilesOutOfReach(t *testing.T) {
	root, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"site", "data", "private"} {
		dir := filepath.Join(root, name)
		if err := os.Mkdir(dir, 0o755); err != nil {
			t.Fatal(err)
		}
		newSite(t, dir, nil).eval(createLog)
	}
	if err := os.Symlink(filepath.Join(root, "private"), filepath.Join(root, "data", "link")); err != nil {
		t.Fatal(err)
	}
	served := func(write ...string) hvmltest.Option {
		return func(o *interp.Options) {
			o.Permissions = interp.Permissions{SiteDir: filepath.Join(root, "site"), Data: filepath.Join(root, "data"), Write: write}
		}
	}
	const connect = "db = $SQLITE.connect('ROOT/data/log.db')\n"
	denied := connect
	for _, path := range []string{"ROOT/private/log.db", "ROOT/data/../private/new.db", "ROOT/data/link/log.db", "../private/log.db", "file:ROOT/private/log.db", "new.db"} {
		denied += strings.ReplaceAll(`$SQLITE.connect('PATH') => !AccessDenied
$db.query("ATTACH 'PATH' AS x") => !AccessDenied
$db.query('ATTACH ? AS x', ['PATH']) => !AccessDenied
$db.query('VACUUM INTO ?', ['PATH']) => !AccessDenied
`, "PATH", path)
	}
	denied += `$db.query("PRAGMA temp_store_directory = 'ROOT/private'") => !AccessDenied
$db.query('VACUUM') => []
$db.query("VACUUM INTO 'ROOT/data/copy.db'") => []
$db.query("ATTACH 'ROOT/data/copy.db' AS copy") => []
$db.query('SELECT * FROM copy.log') => []
db = $SQLITE.connect('log.db')
` + countLog + " => 0L\n" + insertLog + " => !AccessDenied\n"
	hvmltest.Expressions(t, "denied", strings.ReplaceAll(denied, "ROOT", filepath.ToSlash(root)), with(sqlite.Table()), served())
	if entries, _ := os.ReadDir(filepath.Join(root, "private")); len(entries) != 1 {
		t.Errorf("the private folder now holds %v", entries)
	}
	allowed := connect + `$db.query("ATTACH 'ROOT/private/log.db' AS x") => []
$SQLITE.connect('../private/log.db').execute('INSERT INTO log DEFAULT VALUES').rowcount => 1L`
	hvmltest.Expressions(t, "allowed", strings.ReplaceAll(allowed, "ROOT", filepath.ToSlash(root)), with(sqlite.Table()), served(filepath.Join(root, "private")))
}

func TestCommitsSurviveKill(t *testing.T) {
	const variable, wanted = "HVML_TEST_SQLITE_DIR", 300
	if dir := os.Getenv(variable); dir != "" {
		insertUntilKilled(t, dir)
		return
	}
	dir := t.TempDir()
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestCommitsSurviveKill$")
	child.Env = append(os.Environ(), variable+"="+dir)
	out, err := child.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := child.Start(); err != nil {
		t.Fatal(err)
	}
	var confirmed []string
	for lines := bufio.NewScanner(out); lines.Scan(); {
		confirmed = append(confirmed, lines.Text())
		if len(confirmed) == wanted {
			if err := child.Process.Kill(); err != nil {
				t.Error(err)
			}
		}
	}
	if err := child.Wait(); err == nil || len(confirmed) < wanted {
		t.Fatalf("the child ended by itself (%v): %v", err, confirmed)
	}
	got := newSite(t, dir, nil).eval(`$db.query('SELECT count(*) AS n FROM log WHERE id IN (` + strings.Join(confirmed, ",") + `)')[0].n`)
	if got != fmt.Sprint(len(confirmed)) {
		t.Errorf("%s of %d confirmed rows are there", got, len(confirmed))
	}
}

func insertUntilKilled(t *testing.T, dir string) {
	s := newSite(t, dir, func(_ value.Caller, args []value.Value) (value.Value, error) {
		_, err := fmt.Println(value.Stringify(args[0]))
		return value.True, err
	})
	s.eval(createLog)
	var writers sync.WaitGroup
	for range 8 {
		writers.Go(func() {
			_, err := s.run(t.Context(), `<iterate on=0 by="ADD: LT 5000 BY 1">
				<choose on=$db.execute('INSERT INTO log DEFAULT VALUES').lastrowid><inherit>{{ $db.commit(); $TEST.call($?) }}</inherit></choose></iterate>`)
			if err != nil {
				t.Error(err)
			}
		})
	}
	writers.Wait()
}

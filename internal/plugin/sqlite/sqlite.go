package sqlite

import (
	"cmp"
	"context"
	"errors"
	"net/url"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/plugin/sqlite/driver"
	"github.com/hvml-live/hvml/interp/value"
)

const inMemory = ":memory:"

// Table returns $SQLITE.
func Table() *lib.Table {
	return newTable(timeouts{
		writerWait: 5 * time.Second,
		leftOpen:   2 * time.Second,
		abandoned:  10 * time.Second,
		statement:  30 * time.Second,
	})
}

// A module makes the entities of one $SQLITE.
type module struct {
	timeouts
	connections, cursors *lib.Table
}

func newTable(t timeouts) *lib.Table {
	m := &module{timeouts: t, cursors: cursorTable()}
	m.connections = m.connectionTable()
	return lib.NewTable("SQLITE", "SQLite databases. Pass values as parameters, never inside the SQL: "+
		"`$db.execute('INSERT INTO notes(text) VALUES (?)', [$text])`, then `$db.commit()`: what is not "+
		"committed is lost. [Databases](databases.md) is about transactions, locks and backups.\n\nResults, "+
		"databases in memory and SQLite's working memory count against `--max-data`; the sessions that have "+
		"a file open share the cost of its cache. Beside the program's own copy, a value takes twice its "+
		"size while it is stored or read, and about four times while it is sorted. Long sorts and temporary "+
		"tables spill to the system's temporary folder, but the row ids that a statement collects, as "+
		"`DELETE` does under foreign keys, do not. SQL's `localtime` is the process's time zone, not the "+
		"runner's; use `$DATETIME` for that.", []lib.Method{
		{Name: "impl", Returns: "object",
			Doc:     "This variable's `vendor`, `author`, `verName`, `verCode` and `license`.",
			Example: "$SQLITE.impl.vendor => 'hvml'",
			Func: func(*lib.Call) (value.Value, error) {
				return textObject("vendor", "hvml", "author", "The hvml authors",
					"verName", "1.0.0", "verCode", "1", "license", "as hvml"), nil
			}},
		{Name: "info", Returns: "object", Doc: "The SQLite library's `version`, `platform` and `build-info`.",
			Func: func(*lib.Call) (value.Value, error) {
				platform := strings.ToUpper(runtime.GOOS[:1]) + runtime.GOOS[1:]
				return textObject("version", driver.Version, "platform", platform, "build-info", driver.SourceID), nil
			}},
		{Name: "connect", Params: "name string", Returns: "SQLiteConnect", Func: m.connect,
			Doc: "Opens or creates the database at a path or `file:` URL, which takes no options. A " +
				"served program keeps it under `--data`: `$SQLITE.connect(\"$SYS.data_dir/notes.db\")`. A " +
				"file that the program may only read opens read-only. `:memory:` is a new private database, " +
				"which takes about twice its size in memory until it is closed.",
			Example: "$SQLITE.connect(':memory:').query('SELECT ? * 2 AS n', [21]) => [{ n: 42L }]"},
	}, m.connections, m.cursors)
}

func textObject(pairs ...string) *value.Object {
	object := value.NewObject(len(pairs) / 2)
	for pair := range slices.Chunk(pairs, 2) {
		object.Set(pair[0], value.String(pair[1]))
	}
	return object
}

const (
	executeParams = "sql string, parameters? container|null|undefined"
	manyParams    = "sql string, sets list"
)

func (m *module) connectionTable() *lib.Table {
	return lib.NewTable("SQLiteConnect", "A connection. All sessions share a few of SQLite's own "+
		"connections to a file; an idle one holds none. A served program's statement may run for 30 s. "+
		"Temporary tables and `ATTACH` give the connection one of its own (at most 64 a file). `ATTACH` and "+
		"`VACUUM INTO` need the absolute path of a file that the program may write. Pragmas such as "+
		"`foreign_keys` hold for this connection alone; those that tune storage, such as `journal_mode`, "+
		"are ignored.", []lib.Method{
		{Name: "cursor", Returns: "SQLiteCursor", Doc: "A new cursor.", Func: m.withCursor(nil)},
		{Name: "execute", Params: executeParams, Returns: "SQLiteCursor", Func: m.withCursor((*cursor).execute),
			Doc: "Runs one statement on a new cursor. Parameters are an array for `?`, or an object for " +
				"`:name`; a whole number is bound as an integer. `INSERT`, `UPDATE`, `DELETE` and `REPLACE` " +
				"open a transaction, which lasts until `commit` or `rollback`. An uncaught exception undoes " +
				"what its handler has not committed.",
			Example: "$SQLITE.connect(':memory:').execute('SELECT :a || :b AS s', { a: 'x', b: 1 })" +
				".fetchall('object') => [{ s: 'x1' }]"},
		{Name: "executemany", Params: manyParams, Returns: "SQLiteCursor",
			Func: m.withCursor((*cursor).executeMany),
			Doc: "Runs one statement on a new cursor, once for each set of parameters. If one fails, " +
				"none changes any rows."},
		{Name: "query", Params: executeParams, Returns: "array", Func: m.query,
			Doc: "Runs a statement as `execute` does, and gives its rows as objects. No rows is an " +
				"empty array, so `iterate` can always take it. Other interpreters do not have it.",
			Example: "$SQLITE.connect(':memory:').query('SELECT 1 WHERE 0') => []"},
		{Name: "commit", Returns: "boolean",
			Func: ending("COMMIT"),
			Doc:  "Ends the open transaction, if any. Once it returns, the changes are on disk."},
		{Name: "rollback", Returns: "boolean",
			Func: ending("ROLLBACK"), Doc: "Undoes the open transaction, if any."},
		{Name: "close", Returns: "boolean",
			Func: closeConnection,
			Doc: "Closes the connection and undoes what is not committed, as the end of its runner does. " +
				"One that the program has dropped is closed some time later."},
	})
}

func (m *module) connect(c *lib.Call) (value.Value, error) {
	conn := &connection{
		timeouts: m.timeouts,
		registry: registryOf(c),
		account:  account{session: lib.OfSession[usage](c), limit: int64(c.Room())},
		log:      c.Host().Log(),
		lock:     make(chan struct{}, 1),
	}
	conn.lifetime, conn.cancel = context.WithCancelCause(context.Background())
	name, view := c.String(0), c.Host()
	if name != inMemory && name != "file::memory:" {
		f, err := lib.Await(c, func(context.Context) (file, error) { return locate(view, name) })
		if err != nil {
			return nil, err
		}
		conn.pools = lib.Shared[pools](c)
		conn.pool = conn.pools.join(f, m.timeouts)
	}
	conn.registry.add(conn)
	err := c.Block(func(ctx context.Context) error {
		err := conn.use(ctx, conn.open)
		if err == nil {
			return nil
		}
		if !exc.IsFatal(err) {
			e := exc.From(err)
			err = exc.Name(e.Name).New("%.200q: %s", name, e.Info)
		}
		return errors.Join(err, conn.Close())
	})
	if err != nil {
		return nil, err
	}
	ref := &reference{lib.Entity{Table: m.connections}, conn}
	runtime.AddCleanup(ref, func(conn *connection) { go conn.Close() }, conn)
	return ref, c.Charge(conn.size())
}

// locate finds the file that a name stands for, and what the program may do with it.
func locate(view *host.View, name string) (file, error) {
	if strings.HasPrefix(name, "file:") {
		if strings.ContainsAny(name, "?#") {
			return file{}, exc.InvalidValue.New("a database's URL takes no options: %.200q", name)
		}
		// As in streams, "file://a.db" is a relative path.
		path, err := url.PathUnescape(strings.TrimPrefix(name[len("file:"):], "//"))
		if err != nil {
			return file{}, exc.InvalidValue.New("%.200q: %v", name, err)
		}
		name = path
		if runtime.GOOS == "windows" && len(name) > 2 && name[2] == ':' {
			name = name[1:] // "/C:/…"
		}
	}
	if name == "" || strings.ContainsRune(name, 0) {
		return file{}, exc.InvalidValue.New("%.200q is not the name of a database", name)
	}
	if view.IsReadOnly(name) {
		path, err := view.RealPath(name, false)
		return file{path, true}, err
	}
	path, err := view.RealPath(name, true)
	return file{path, err == nil && systemForbidsWriting(path)}, err
}

// submit runs a request off the runner, and charges for its result and for what
// SQLite has kept without asking.
func (c *connection) submit(call *lib.Call, r *request) (result, error) {
	registryOf(call).follow(r.task)
	before := c.size()
	res, err := lib.Await(call, func(ctx context.Context) (res result, err error) {
		err = c.use(ctx, func(ctx context.Context) (err error) {
			res, err = c.run(ctx, r)
			return err
		})
		return res, err
	})
	if r.ending || exc.IsFatal(err) { // a commit that is on disk must not fail
		return res, err
	}
	// Whatever it grew by beyond one grant, the runner has counted already.
	growth := min(max(c.size()-before, 0), grantSize)
	return res, cmp.Or(call.Charge(res.size+growth), err)
}

// withCursor makes a method that returns a new cursor, after start has used it.
func (m *module) withCursor(start func(*cursor, *lib.Call) error) func(*lib.Call) (value.Value, error) {
	return func(c *lib.Call) (value.Value, error) {
		cur := &cursor{
			Entity:    lib.Entity{Table: m.cursors},
			ref:       c.Self.(*reference),
			rowCount:  -1,
			lastRowID: value.Null,
		}
		if start == nil {
			return cur, cur.checkOpen()
		}
		return cur, start(cur, c)
	}
}

func (m *module) query(c *lib.Call) (value.Value, error) {
	cur, err := m.withCursor((*cursor).execute)(c)
	if err != nil {
		return nil, err
	}
	rows, err := cur.(*cursor).fetch(c, allRows, shape{objects: true})
	return value.NewArray(rows...), err
}

// ending makes commit or rollback.
func ending(sql string) func(*lib.Call) (value.Value, error) {
	return func(c *lib.Call) (value.Value, error) {
		r, err := newRequest(c, sql)
		if err != nil {
			return nil, err
		}
		r.ending = true
		r.sets = []parameters{{}}
		_, err = c.Self.(*reference).conn.submit(c, r)
		return value.True, err
	}
}

func closeConnection(c *lib.Call) (value.Value, error) {
	conn := c.Self.(*reference).conn
	return value.True, c.Block(func(context.Context) error { return conn.Close() })
}

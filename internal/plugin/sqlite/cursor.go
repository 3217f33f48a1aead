package sqlite

import (
	"math"
	"sync"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

const allRows = math.MaxInt64

// A cursor holds the rows of its last statement that have not been fetched.
type cursor struct {
	lib.Entity
	ref *reference

	mu        sync.Mutex // guards what follows, as an entity can be handed to another runner
	closed    bool
	columns   []string
	cells     []value.Value // row after row
	size      int           // of the whole result, which stays until its last row goes
	rowCount  int64
	lastRowID value.Value
}

func cursorTable() *lib.Table {
	const shapeParams = "type? string|null, names? object|null, types? object|null"
	return lib.NewTable("SQLiteCursor", "The result of a statement. It is read whole, within the "+
		"session's data limit: page through a large table with `LIMIT`. Integers come as longint, reals as "+
		"number and blobs as bsequence.", []lib.Method{
		{Name: "execute", Params: executeParams, Returns: "boolean", Func: succeeding((*cursor).execute),
			Doc: "As the connection's `execute`, on this cursor."},
		{Name: "executemany", Params: manyParams, Returns: "boolean", Func: succeeding((*cursor).executeMany),
			Doc: "As the connection's `executemany`, on this cursor."},
		{Name: "fetchone", Params: shapeParams, Returns: "tuple|object|null", Func: fetchOne,
			Doc: "The next row, or null. The type is `tuple` or `object`. For an object, `names` maps " +
				"columns to keys, and `types` maps columns to SQL types such as `boolean`, `unsigned int` " +
				"or `text`; `date` and `datetime` turn Unix time into text, in UTC.",
			Example: "$SQLITE.connect(':memory:').execute('SELECT 1 AS a').fetchone('object', { a: " +
				"'done' }, { a: 'boolean' }) => { done: true }"},
		{Name: "fetchmany", Params: "count real, " + shapeParams, Returns: "array|null",
			Doc: "Up to `count` rows as `fetchone` gives them, or null if none is left.",
			Func: func(c *lib.Call) (value.Value, error) {
				if c.Int(0) < 1 {
					return nil, exc.InvalidValue.New("the count must be at least 1")
				}
				return fetchSome(c, c.Int(0), 1)
			}},
		{Name: "fetchall", Params: shapeParams, Returns: "array|null",
			Doc:     "The remaining rows as `fetchone` gives them, or null if none is left.",
			Example: "$SQLITE.connect(':memory:').execute('VALUES (1), (2)').fetchall() => [[! 1L], [! 2L]]",
			Func:    func(c *lib.Call) (value.Value, error) { return fetchSome(c, allRows, 0) }},
		{Name: "close", Returns: "boolean", Doc: "Drops the remaining rows. The cursor cannot be used again.",
			Func: locked(func(cur *cursor) value.Value {
				cur.closed, cur.cells = true, nil
				return value.True
			})},
		{Name: "rowcount", Returns: "longint",
			Doc:  "How many rows the last statement inserted, updated or deleted; -1 after any other.",
			Func: locked(func(cur *cursor) value.Value { return value.LongInt(cur.rowCount) })},
		{Name: "lastrowid", Returns: "longint|null",
			Doc:  "The id of the connection's last inserted row, as of this cursor's last `execute`; null before that.",
			Func: locked(func(cur *cursor) value.Value { return cur.lastRowID })},
		{Name: "description", Returns: "tuple|null",
			Doc:  "The names of the last statement's columns, or null if it has none.",
			Func: locked((*cursor).description)},
		{Name: "connection", Returns: "SQLiteConnect", Doc: "The cursor's connection.",
			Func: locked(func(cur *cursor) value.Value { return cur.ref })},
	})
}

func locked(f func(*cursor) value.Value) func(*lib.Call) (value.Value, error) {
	return func(c *lib.Call) (value.Value, error) {
		cur := c.Self.(*cursor)
		cur.mu.Lock()
		defer cur.mu.Unlock()
		return f(cur), nil
	}
}

func succeeding(f func(*cursor, *lib.Call) error) func(*lib.Call) (value.Value, error) {
	return func(c *lib.Call) (value.Value, error) { return value.True, f(c.Self.(*cursor), c) }
}

func (cur *cursor) checkOpen() error {
	cur.mu.Lock()
	defer cur.mu.Unlock()
	if cur.closed {
		return exc.ExternalFailure.New("the cursor is closed")
	}
	return cur.ref.conn.checkOpen()
}

// HeldBytes counts unfetched rows, and the columns' names, against the session's limit.
func (cur *cursor) HeldBytes() int {
	cur.mu.Lock()
	defer cur.mu.Unlock()
	if cur.cells == nil {
		return namesSize(cur.columns)
	}
	return cur.size
}

func (cur *cursor) description() value.Value {
	if len(cur.columns) == 0 {
		return value.Null
	}
	names := make([]value.Value, len(cur.columns))
	for i, name := range cur.columns {
		names[i] = value.String(name)
	}
	return value.NewTuple(names...)
}

func (cur *cursor) execute(c *lib.Call) error {
	set := c.Arg(1)
	if !c.Has(1) {
		set = value.NewArray()
	}
	return cur.run(c, value.NewArray(set), true)
}

func (cur *cursor) executeMany(c *lib.Call) error { return cur.run(c, c.Arg(1).(value.List), false) }

func (cur *cursor) run(c *lib.Call, sets value.List, single bool) error {
	if err := cur.checkOpen(); err != nil {
		return err
	}
	r, err := newRequest(c, c.String(0))
	if err != nil {
		return err
	}
	for given := range sets.Values() {
		set, err := newParameters(c, given)
		if err != nil {
			return err
		}
		r.sets = append(r.sets, set)
	}
	res, err := cur.ref.conn.submit(c, r)
	cur.mu.Lock()
	defer cur.mu.Unlock()
	if err != nil {
		cur.columns, cur.cells, cur.rowCount = nil, nil, -1
		return err
	}
	cur.columns, cur.cells, cur.rowCount = res.columns, res.cells, res.changed
	cur.size = res.size
	if single {
		cur.lastRowID = value.LongInt(res.lastRowID)
	}
	return nil
}

func fetchOne(c *lib.Call) (value.Value, error) {
	rows, err := fetchSome(c, 1, 0)
	if array, ok := rows.(*value.Array); ok {
		return array.At(0), nil
	}
	return rows, err
}

// fetchSome reads the shape of the rows from the arguments that start at first.
func fetchSome(c *lib.Call, count int64, first int) (value.Value, error) {
	sh, err := newShape(c, first)
	if err != nil {
		return nil, err
	}
	rows, err := c.Self.(*cursor).fetch(c, count, sh)
	if len(rows) == 0 {
		return value.Null, err
	}
	return value.NewArray(rows...), nil
}

func (cur *cursor) fetch(env lib.Env, count int64, sh shape) ([]value.Value, error) {
	if err := cur.checkOpen(); err != nil {
		return nil, err
	}
	// Charging may measure the session, this cursor included, so it comes before the lock.
	cur.mu.Lock()
	width := max(len(cur.columns), 1)
	count = min(count, int64(len(cur.cells)/width))
	cur.mu.Unlock()
	if err := meter.ChargeEach(env, count, (width+2)*cellSize); err != nil {
		return nil, err
	}
	columns, cells := cur.take(int(count))
	return sh.rows(env, columns, cells), nil
}

// take removes up to count rows from the cursor, and returns their cells.
func (cur *cursor) take(count int) (columns []string, cells []value.Value) {
	cur.mu.Lock()
	defer cur.mu.Unlock()
	end := min(count*len(cur.columns), len(cur.cells))
	cells = cur.cells[:end]
	cur.cells = cur.cells[end:]
	if len(cur.cells) == 0 {
		cur.cells = nil
	}
	return cur.columns, cells
}

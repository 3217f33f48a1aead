package sqlite

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// cellSize estimates a value in a result, without its text.
const cellSize = 32

// A request is a statement with all that it needs, copied from the program so
// that another goroutine can run it.
type request struct {
	sql     string
	words   []string     // its first few, in upper case
	keyword string       // the first of those
	sets    []parameters // it runs once for each
	ending  bool         // it is commit() or rollback(), which need no open transaction

	// These are of the coroutine that made it.
	view      *host.View
	allowance lib.Allowance
	task      *lib.Task
	place     fmt.Stringer
	silently  bool

	admitted bool // it went on to write in a transaction that was already open
}

// A result is read whole, so that no cursor holds a backend.
type result struct {
	columns   []string
	cells     []value.Value // row after row
	size      int           // in bytes
	changed   int64         // -1 unless the statement changes rows
	lastRowID int64
}

func newRequest(c *lib.Call, sql string) (*request, error) {
	start := skipBlank(sql)
	if start == "" {
		return nil, exc.InvalidValue.New("there is no statement")
	}
	if strings.ContainsRune(sql, 0) {
		return nil, exc.InvalidValue.New("the statement has a NUL character")
	}
	words := firstWords(start)
	r := &request{
		sql: sql, keyword: words[0], words: words,
		view: c.Host(), allowance: c.Allowance(), task: c.Task(), place: c.Place(), silently: c.Silently,
	}
	return r, c.Charge(len(sql))
}

// run opens a transaction for a statement that changes rows. If that fails, it
// leaves neither some of the sets applied nor a new transaction open.
func (r *request) run(s statement) (result, error) {
	if !s.writes() || !r.changesRows() {
		res, err := r.runSets(s)
		res.changed = -1
		return res, err
	}
	var begin, keep, undo string
	switch {
	case !s.backend.db.InTransaction():
		begin, undo = "BEGIN IMMEDIATE", "ROLLBACK"
	case len(r.sets) > 1:
		begin = "SAVEPOINT hvml_many"
		keep = "RELEASE hvml_many"
		undo = "ROLLBACK TO hvml_many; RELEASE hvml_many"
	default:
		return r.runSets(s)
	}
	if err := s.backend.exec(begin); err != nil {
		return result{}, err
	}
	res, err := r.runSets(s)
	if err != nil {
		return res, errors.Join(err, s.backend.undo(undo))
	}
	return res, s.backend.exec(keep)
}

func (r *request) runSets(s statement) (res result, err error) {
	defer s.Reset()
	for _, set := range r.sets {
		if err := s.bind(set); err != nil {
			return res, err
		}
		if err := res.collect(s); err != nil {
			return res, err
		}
		res.changed += s.backend.db.Changes()
	}
	res.size = int(s.backend.resultSize)
	res.lastRowID = s.backend.db.LastRowID()
	return res, nil
}

func (res *result) collect(s statement) error {
	more, err := s.step()
	if res.columns == nil {
		res.columns = s.columns() // not before the first step, which notices a new schema
		s.backend.resultSize += int64(namesSize(res.columns))
	}
	for ; more; more, err = s.step() {
		for i := range res.columns {
			v, err := s.cell(i)
			if err != nil {
				return err
			}
			res.cells = append(res.cells, v)
		}
	}
	return err
}

func namesSize(columns []string) (size int) {
	for _, name := range columns {
		size += cellSize + len(name)
	}
	return size
}

// parameters are the values for one run, by position or by name.
type parameters struct {
	listed []value.Value
	named  map[string]value.Value
}

func newParameters(env lib.Env, given value.Value) (p parameters, err error) {
	container, ok := given.(value.Container)
	if !ok {
		return p, exc.WrongDataType.New("parameters are an array or an object, not %s", lib.TypeName(given))
	}
	if err := meter.ChargeEach(env, int64(container.Len())+1, cellSize); err != nil {
		return p, err
	}
	if object, ok := given.(*value.Object); ok {
		p.named = make(map[string]value.Value, object.Len())
		for name, v := range object.All() {
			p.named[name] = v
		}
	} else {
		p.listed = slices.Collect(container.Values())
	}
	return p, nil
}

// find returns parameter i as one of SQLite's five types. It looks only at the
// kind of a container, which the program may be changing meanwhile.
func (p parameters) find(i int, name string) (value.Value, error) {
	var v value.Value
	switch {
	case p.named == nil:
		v = p.listed[i]
	case name == "":
		return nil, exc.InvalidValue.New("parameter %d has no name; give an array, or write :name", i+1)
	default:
		v = p.named[name[1:]]
		if v == nil {
			return nil, exc.InvalidValue.New("no value was given for the parameter %.40s", name)
		}
	}
	switch v.Kind() {
	case value.KindUndefined, value.KindNull, value.KindBytes, value.KindLongInt:
		return v, nil
	case value.KindString:
		return value.String(value.Stringify(v)), nil
	case value.KindBoolean, value.KindULongInt, value.KindBigInt:
		if n := value.LongInt(lib.Int(v)); value.Compare(n, v) == 0 {
			return n, nil
		}
		return nil, exc.Overflow.New("parameter %d does not fit in 64 bits with a sign", i+1)
	case value.KindNumber, value.KindLongDouble:
		// HVML's plain 7 is a float, which a TEXT column would keep as "7.0".
		f := value.Numerify(v)
		if f == math.Trunc(f) && math.Abs(f) <= 1<<53 {
			return value.LongInt(f), nil
		}
		return value.Number(f), nil
	default:
		const reason = "parameter %d is %s, which SQLite cannot store; serialize it first"
		return nil, exc.WrongDataType.New(reason, i+1, v.Kind())
	}
}

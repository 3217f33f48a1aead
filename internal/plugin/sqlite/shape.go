package sqlite

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// A shape is the form in which a program wants its rows.
type shape struct {
	objects bool              // rather than tuples
	keys    map[string]string // by column
	casts   map[string]cast   // by column
}

type cast func(value.Value) value.Value

func newShape(c *lib.Call, first int) (shape, error) {
	form, err := c.Keyword(first, "tuple", "object")
	if form != "object" {
		return shape{}, err
	}
	sh := shape{objects: true, casts: map[string]cast{}}
	sh.keys, err = texts(c.Arg(first + 1))
	if err != nil {
		return sh, err
	}
	types, err := texts(c.Arg(first + 2))
	for column, name := range types {
		sh.casts[column] = castTo(name)
		if sh.casts[column] == nil {
			return sh, exc.InvalidValue.New("%.40q is not a type such as int, text, blob, real, boolean or date", name)
		}
	}
	return sh, err
}

func texts(v value.Value) (map[string]string, error) {
	object, ok := v.(*value.Object)
	if !ok {
		return nil, nil
	}
	byColumn := make(map[string]string, object.Len())
	for column, field := range object.All() {
		byColumn[column], ok = value.AsString(field)
		if !ok {
			const reason = "the entry for column %.40q is %s, want string"
			return nil, exc.WrongDataType.New(reason, column, lib.TypeName(field))
		}
	}
	return byColumn, nil
}

// rows makes a tuple or an object of each row's cells.
func (sh shape) rows(env lib.Env, columns []string, cells []value.Value) []value.Value {
	if len(cells) == 0 {
		return nil
	}
	rows := make([]value.Value, 0, len(cells)/len(columns))
	var advised map[string]bool // the keys that have been warned of
	for row := range slices.Chunk(cells, len(columns)) {
		row = slices.Clone(row)
		if !sh.objects {
			rows = append(rows, value.NewTuple(row...))
			continue
		}
		object := sh.object(columns, row)
		if object.Len() < len(columns) && env.IsAdvising() {
			if advised == nil {
				advised = map[string]bool{}
			}
			sh.adviseOfLostValues(env, columns, row, object, advised)
		}
		rows = append(rows, object)
	}
	return rows
}

// object casts a row's cells in place, and puts each under its column's key.
func (sh shape) object(columns []string, cells []value.Value) *value.Object {
	object := value.NewObject(len(columns))
	for i, column := range columns {
		if cast := sh.casts[column]; cast != nil && cells[i] != value.Null {
			cells[i] = cast(cells[i])
		}
		object.Set(sh.key(column), cells[i])
	}
	return object
}

func (sh shape) key(column string) string {
	if key, ok := sh.keys[column]; ok {
		return key
	}
	return column
}

// adviseOfLostValues warns of each cell that is not in its row's object, because a later column has the
// same key. Equal values lose nothing, and are usual: `SELECT *` gives both of the columns that join two tables.
func (sh shape) adviseOfLostValues(
	env lib.Env, columns []string, cells []value.Value, object *value.Object, advised map[string]bool,
) {
	for i, column := range columns {
		key := sh.key(column)
		kept, _ := object.Get(key)
		if advised[key] || value.Equal(cells[i], kept) {
			continue
		}
		advised[key] = true
		if slices.Contains(columns[i+1:], column) {
			env.Advise("two columns are named %.40q and their values differ, but the row keeps only the last; "+
				"give one another name with AS", column)
		} else {
			env.Advise("the column %.40q and a later one both get the key %.40q and their values differ, but the "+
				"row keeps only the last; give one another key in `names`", column, key)
		}
	}
}

// castTo returns nil for a name that is no type.
func castTo(name string) cast {
	name, _, _ = strings.Cut(name, "(") // as in varchar(20)
	name, unsigned := strings.CutPrefix(strings.ToLower(strings.Join(strings.Fields(name), " ")), "unsigned ")
	switch name {
	case "int", "int2", "int4", "int8", "integer", "tinyint", "smallint", "mediumint", "bigint", "big int":
		if unsigned {
			return func(v value.Value) value.Value { return value.ULongInt(integerOf(v)) }
		}
		return func(v value.Value) value.Value { return value.LongInt(integerOf(v)) }
	case "character", "varchar", "varying character", "nchar", "native character", "nvarchar", "text", "clob":
		return func(v value.Value) value.Value { return value.String(validText(textOf(v))) }
	case "blob", "binary":
		return func(v value.Value) value.Value { return value.Bytes(textOf(v)) }
	case "real", "double", "double precision", "float", "numeric", "decimal":
		return func(v value.Value) value.Value { return value.Number(numberOf(v)) }
	case "boolean", "bit":
		return func(v value.Value) value.Value { return value.Bool(numberOf(v) != 0) }
	case "date":
		return timeAs(time.DateOnly)
	case "datetime":
		return timeAs(time.DateTime)
	}
	return nil
}

// textOf reads a blob as text, as SQLite does.
func textOf(v value.Value) string {
	if data, ok := v.(value.Bytes); ok {
		return string(data)
	}
	return value.Stringify(v)
}

func numberOf(v value.Value) float64 {
	if v.Kind().IsNumeric() {
		return value.Numerify(v)
	}
	return value.Numerify(value.String(textOf(v)))
}

func integerOf(v value.Value) int64 {
	if n, err := strconv.ParseInt(strings.TrimSpace(textOf(v)), 10, 64); err == nil {
		return n // exact, where a float would round
	}
	return lib.Int(value.Number(numberOf(v)))
}

// timeAs formats Unix time, or a time in text. Other text stays as it is.
func timeAs(layout string) cast {
	return func(v value.Value) value.Value {
		if v.Kind().IsNumeric() {
			return value.String(time.Unix(lib.Int(v), 0).UTC().Format(layout))
		}
		for _, written := range []string{
			time.DateTime, time.DateOnly, time.RFC3339, "2006-01-02T15:04:05", "2006-01-02 15:04", "2006-01-02T15:04",
		} {
			if t, err := time.Parse(written, textOf(v)); err == nil {
				return value.String(t.UTC().Format(layout))
			}
		}
		return v
	}
}

package sqlite

import (
	"strings"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/hvml-live/hvml/internal/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A statement is compiled SQL. Finalize it before its handle is used otherwise.
type statement struct {
	*handle
	stmt     uintptr
	compiled compiled
}

func (h *handle) prepare(sql string) (statement, error) {
	text, err := libc.CString(sql)
	if err != nil {
		return statement{}, err
	}
	defer libc.Xfree(h.tls, text)
	out := h.tls.Alloc(2 * pointerSize)
	defer h.tls.Free(2 * pointerSize)
	tail := out + uintptr(pointerSize)
	h.compiling = compiled{}
	if err := h.check(sqlite3.Xsqlite3_prepare_v2(h.tls, h.db, text, -1, out, tail)); err != nil {
		return statement{}, err
	}
	s := statement{h, *at[uintptr](out), h.compiling}
	if rest := skipBlank(sql[*at[uintptr](tail)-text:]); rest != "" || s.stmt == 0 {
		s.finalize()
		return statement{}, exc.InvalidValue.New("give one statement at a time; %.40q follows the first", rest)
	}
	return s, nil
}

func (s statement) finalize() { sqlite3.Xsqlite3_finalize(s.tls, s.stmt) }
func (s statement) rewind()   { sqlite3.Xsqlite3_reset(s.tls, s.stmt) }

// writes reports whether running the statement may change a database.
func (s statement) writes() bool {
	switch {
	case sqlite3.Xsqlite3_stmt_isexplain(s.tls, s.stmt) != 0:
		return false
	case s.compiled.pragma == "journal_mode": // which programs can only ask for
		return false
	case s.compiled.pragma == "optimize": // which runs statements of its own
		return true
	}
	return sqlite3.Xsqlite3_stmt_readonly(s.tls, s.stmt) == 0
}

// writesMain is false for a statement that changes only temporary or attached tables.
func (s statement) writesMain() bool {
	return s.writes() && (s.compiled.changesMain || !s.compiled.changesOthers)
}

func (s statement) step() (more bool, err error) {
	code := sqlite3.Xsqlite3_step(s.tls, s.stmt)
	return code == sqlite3.SQLITE_ROW, s.check(code)
}

// bind rewinds the statement and gives it parameters.
func (s statement) bind(p parameters) error {
	s.rewind()
	count := sqlite3.Xsqlite3_bind_parameter_count(s.tls, s.stmt)
	if p.named == nil && int(count) != len(p.listed) {
		return exc.InvalidValue.New("the statement has %d parameters, but %d were given", count, len(p.listed))
	}
	for i := range count {
		v, err := p.find(int(i), libc.GoString(sqlite3.Xsqlite3_bind_parameter_name(s.tls, s.stmt, i+1)))
		if err == nil {
			err = s.bindValue(i+1, v)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s statement) bindValue(i int32, v value.Value) error {
	switch v := v.(type) {
	case value.LongInt:
		return s.check(sqlite3.Xsqlite3_bind_int64(s.tls, s.stmt, i, int64(v)))
	case value.Number:
		return s.check(sqlite3.Xsqlite3_bind_double(s.tls, s.stmt, i, float64(v)))
	case value.String:
		return s.bindCopy(i, string(v), sqlite3.Xsqlite3_bind_text)
	case value.Bytes:
		return s.bindCopy(i, string(v), sqlite3.Xsqlite3_bind_blob)
	}
	return s.check(sqlite3.Xsqlite3_bind_null(s.tls, s.stmt, i))
}

func (s statement) bindCopy(i int32, data string, bind func(*libc.TLS, uintptr, int32, uintptr, int32, uintptr) int32) error {
	if len(data) > sqlite3.SQLITE_MAX_LENGTH {
		return exc.TooLarge.New("parameter %d has more than %d bytes", i, sqlite3.SQLITE_MAX_LENGTH)
	}
	p := sqlite3.Xsqlite3_malloc(s.tls, int32(len(data))+1)
	if p == 0 {
		return s.check(sqlite3.SQLITE_NOMEM)
	}
	copy(libc.GoBytes(p, len(data)), data)
	return s.check(bind(s.tls, s.stmt, i, p, int32(len(data)), callback(sqlite3.Xsqlite3_free)))
}

func (s statement) columns() []string {
	names := make([]string, sqlite3.Xsqlite3_column_count(s.tls, s.stmt))
	for i := range names {
		names[i] = strings.ToValidUTF8(libc.GoString(sqlite3.Xsqlite3_column_name(s.tls, s.stmt, int32(i))), "\uFFFD")
	}
	return names
}

// cell returns a column of the current row, and counts it as read.
func (s statement) cell(column int) (value.Value, error) {
	i := int32(column)
	kind, size := sqlite3.Xsqlite3_column_type(s.tls, s.stmt, i), 0
	if kind == sqlite3.SQLITE_TEXT || kind == sqlite3.SQLITE_BLOB {
		size = int(sqlite3.Xsqlite3_column_bytes(s.tls, s.stmt, i))
	}
	if !s.reserve(int64(cellSize + size)) {
		return nil, s.check(sqlite3.SQLITE_NOMEM)
	}
	s.reading += int64(cellSize + size)
	switch kind {
	case sqlite3.SQLITE_INTEGER:
		return value.LongInt(sqlite3.Xsqlite3_column_int64(s.tls, s.stmt, i)), nil
	case sqlite3.SQLITE_FLOAT:
		return value.Number(sqlite3.Xsqlite3_column_double(s.tls, s.stmt, i)), nil
	case sqlite3.SQLITE_TEXT:
		text, err := s.copied(sqlite3.Xsqlite3_column_text(s.tls, s.stmt, i), size)
		text = strings.ToValidUTF8(text, "\uFFFD")
		s.reading += int64(len(text) - size)
		return value.String(text), err
	case sqlite3.SQLITE_BLOB:
		data, err := s.copied(sqlite3.Xsqlite3_column_blob(s.tls, s.stmt, i), size)
		return value.Bytes(data), err
	}
	return value.Null, nil
}

// copied returns a column's bytes. SQLite gives none if there are none, or if
// it had no memory to convert them.
func (s statement) copied(data uintptr, size int) (string, error) {
	if data == 0 {
		return "", s.check(sqlite3.Xsqlite3_errcode(s.tls, s.db))
	}
	return string(libc.GoBytes(data, size)), nil
}

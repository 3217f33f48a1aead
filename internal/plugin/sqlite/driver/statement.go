package driver

import (
	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

// MaxLength is the size of the largest text or blob that SQLite can take.
const MaxLength = sqlite3.SQLITE_MAX_LENGTH

// A Statement is compiled SQL. Its parameters and columns are numbered from 0.
type Statement struct {
	db      *DB
	pointer uintptr // a sqlite3_stmt*; 0 after Close
}

// Prepare compiles the first statement of sql, and returns the text after it.
// The statement is nil if sql has none, and must otherwise be closed.
func (db *DB) Prepare(sql string) (s *Statement, rest string, err error) {
	text, err := libc.CString(sql)
	if err != nil {
		return nil, "", err
	}
	defer libc.Xfree(db.tls, text)
	out := db.tls.Alloc(2 * pointerSize)
	defer db.tls.Free(2 * pointerSize)
	tail := out + uintptr(pointerSize)
	if err := db.check(sqlite3.Xsqlite3_prepare_v2(db.tls, db.pointer, text, -1, out, tail)); err != nil {
		return nil, "", err
	}
	if pointer := *at[uintptr](out); pointer != 0 {
		s = &Statement{db, pointer}
	}
	return s, sql[*at[uintptr](tail)-text:], nil
}

// Close frees the statement.
func (s *Statement) Close() {
	sqlite3.Xsqlite3_finalize(s.db.tls, s.pointer)
	s.pointer = 0
}

// Reset ends a run of the statement, so that it can run again.
func (s *Statement) Reset() { sqlite3.Xsqlite3_reset(s.db.tls, s.pointer) }

// Step runs the statement until its next row, and reports whether there is one.
func (s *Statement) Step() (more bool, err error) {
	code := sqlite3.Xsqlite3_step(s.db.tls, s.pointer)
	return code == sqlite3.SQLITE_ROW, s.db.check(code)
}

// MayWrite reports whether the statement has instructions that change a database.
func (s *Statement) MayWrite() bool {
	explains := sqlite3.Xsqlite3_stmt_isexplain(s.db.tls, s.pointer) != 0
	return !explains && sqlite3.Xsqlite3_stmt_readonly(s.db.tls, s.pointer) == 0
}

// ParameterCount returns how many parameters the statement has.
func (s *Statement) ParameterCount() int {
	return int(sqlite3.Xsqlite3_bind_parameter_count(s.db.tls, s.pointer))
}

// ParameterName returns a name such as ":id", or "" for a "?".
func (s *Statement) ParameterName(i int) string {
	return libc.GoString(sqlite3.Xsqlite3_bind_parameter_name(s.db.tls, s.pointer, int32(i+1)))
}

// BindNull sets a parameter to NULL.
func (s *Statement) BindNull(i int) error {
	return s.db.check(sqlite3.Xsqlite3_bind_null(s.db.tls, s.pointer, int32(i+1)))
}

// BindInteger sets a parameter to an integer.
func (s *Statement) BindInteger(i int, n int64) error {
	return s.db.check(sqlite3.Xsqlite3_bind_int64(s.db.tls, s.pointer, int32(i+1), n))
}

// BindFloat sets a parameter to a real number.
func (s *Statement) BindFloat(i int, f float64) error {
	return s.db.check(sqlite3.Xsqlite3_bind_double(s.db.tls, s.pointer, int32(i+1), f))
}

// BindText sets a parameter to a copy of text.
func (s *Statement) BindText(i int, text string) error {
	return s.bindCopy(i, text, sqlite3.Xsqlite3_bind_text)
}

// BindBlob sets a parameter to a copy of data.
func (s *Statement) BindBlob(i int, data string) error {
	return s.bindCopy(i, data, sqlite3.Xsqlite3_bind_blob)
}

type bindFunc func(tls *libc.TLS, statement uintptr, i int32, data uintptr, size int32, free uintptr) int32

func (s *Statement) bindCopy(i int, data string, bind bindFunc) error {
	if len(data) > MaxLength {
		return &Error{TooBig, "string or blob too big"}
	}
	size := int32(len(data))
	// Without the extra byte, an empty value would get no block, and so be bound as NULL.
	block := sqlite3.Xsqlite3_malloc(s.db.tls, size+1)
	if block == 0 {
		return &Error{NoMemory, "out of memory"}
	}
	copy(libc.GoBytes(block, len(data)), data)
	return s.db.check(bind(s.db.tls, s.pointer, int32(i+1), block, size, callback(sqlite3.Xsqlite3_free)))
}

// ColumnNames returns the names of the result's columns.
func (s *Statement) ColumnNames() []string {
	names := make([]string, sqlite3.Xsqlite3_column_count(s.db.tls, s.pointer))
	for i := range names {
		names[i] = libc.GoString(sqlite3.Xsqlite3_column_name(s.db.tls, s.pointer, int32(i)))
	}
	return names
}

// Type is the type of a value in a row.
type Type int32

// A value of any other type is NULL.
const (
	Integer Type = sqlite3.SQLITE_INTEGER
	Float   Type = sqlite3.SQLITE_FLOAT
	Text    Type = sqlite3.SQLITE_TEXT
	Blob    Type = sqlite3.SQLITE_BLOB
)

// Column returns the type of a value in the current row, and the size of a text or blob.
func (s *Statement) Column(i int) (t Type, size int) {
	t = Type(sqlite3.Xsqlite3_column_type(s.db.tls, s.pointer, int32(i)))
	if t == Text || t == Blob {
		size = int(sqlite3.Xsqlite3_column_bytes(s.db.tls, s.pointer, int32(i)))
	}
	return t, size
}

// Integer returns a value in the current row.
func (s *Statement) Integer(i int) int64 {
	return sqlite3.Xsqlite3_column_int64(s.db.tls, s.pointer, int32(i))
}

// Float returns a value in the current row.
func (s *Statement) Float(i int) float64 {
	return sqlite3.Xsqlite3_column_double(s.db.tls, s.pointer, int32(i))
}

// Text returns a copy of a value in the current row. It need not be valid UTF-8.
func (s *Statement) Text(i int) (string, error) {
	return s.copyColumn(i, sqlite3.Xsqlite3_column_text(s.db.tls, s.pointer, int32(i)))
}

// Blob returns a copy of a value in the current row.
func (s *Statement) Blob(i int) (string, error) {
	return s.copyColumn(i, sqlite3.Xsqlite3_column_blob(s.db.tls, s.pointer, int32(i)))
}

func (s *Statement) copyColumn(i int, data uintptr) (string, error) {
	// Either there are no bytes, or SQLite had no memory to convert them.
	if data == 0 {
		return "", s.db.check(sqlite3.Xsqlite3_errcode(s.db.tls, s.db.pointer))
	}
	size := sqlite3.Xsqlite3_column_bytes(s.db.tls, s.pointer, int32(i))
	return string(libc.GoBytes(data, int(size))), nil
}

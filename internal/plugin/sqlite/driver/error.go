package driver

import (
	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

// An Error is a failure that SQLite reported.
type Error struct {
	Code    Code
	Message string // which may quote the SQL, and so need not be UTF-8
}

func (e *Error) Error() string { return e.Message }

// Code is one of SQLite's primary result codes.
type Code int32

// The codes that callers tell apart.
const (
	Busy     Code = sqlite3.SQLITE_BUSY
	NoMemory Code = sqlite3.SQLITE_NOMEM
	ReadOnly Code = sqlite3.SQLITE_READONLY
	IOError  Code = sqlite3.SQLITE_IOERR
	Full     Code = sqlite3.SQLITE_FULL
	TooBig   Code = sqlite3.SQLITE_TOOBIG
)

// check turns the result of the DB's last call into an error.
func (db *DB) check(code int32) error {
	if code == sqlite3.SQLITE_OK || code == sqlite3.SQLITE_ROW || code == sqlite3.SQLITE_DONE {
		return nil
	}
	return &Error{Code(code), libc.GoString(sqlite3.Xsqlite3_errmsg(db.tls, db.pointer))}
}

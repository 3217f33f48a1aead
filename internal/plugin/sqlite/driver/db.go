// Package driver is a safe Go interface to SQLite's C library, as modernc.org
// has translated it. All use of unsafe and of C pointers is in this package.
//
// It exists because database/sql's driver cannot do what $SQLITE needs. That one
// turns the text of DATE columns into times, cannot interrupt a query after its
// first row, does not tell whether a statement writes or a transaction is open,
// and has one memory limit for the whole process. Here SQLite gets an allocator
// and a page cache that count each [DB]'s memory by itself.
//
// A DB and its statements are for one goroutine at a time. Different DBs may be
// used in parallel.
package driver

import (
	"unsafe"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

// The library's version, and the check-in that it was built from.
const (
	Version  = sqlite3.SQLITE_VERSION
	SourceID = sqlite3.SQLITE_SOURCE_ID
)

// A DB is one of SQLite's own connections to a database.
type DB struct {
	tls        *libc.TLS // the C library's stack and thread-local storage; nil after Close
	pointer    uintptr   // a sqlite3*
	supervisor Supervisor
	allocated  int64

	// caches keeps the page caches alive, as SQLite holds them only by address.
	caches map[*pageCache]bool
}

// Mode says how a database is opened.
type Mode int32

// Neither mode follows a symbolic link.
const (
	// ReadWrite takes a path or ":memory:", and creates a file that is missing.
	ReadWrite Mode = sqlite3.SQLITE_OPEN_READWRITE | sqlite3.SQLITE_OPEN_CREATE
	// ReadOnlyURI takes a "file:" URI, with SQLite's options.
	ReadOnlyURI Mode = sqlite3.SQLITE_OPEN_READONLY | sqlite3.SQLITE_OPEN_URI
)

// Open opens a database in SQLite's defensive mode, in which SQL cannot corrupt
// the file. The DB must be closed.
func Open(name string, mode Mode, supervisor Supervisor) (*DB, error) {
	if err := start(); err != nil {
		return nil, err
	}
	text, err := libc.CString(name)
	if err != nil {
		return nil, err
	}
	db := &DB{tls: libc.NewTLS(), supervisor: supervisor, caches: map[*pageCache]bool{}}
	libc.Xpthread_setspecific(db.tls, dbKey, uintptr(unsafe.Pointer(db)))

	flags := int32(mode) | sqlite3.SQLITE_OPEN_NOMUTEX | sqlite3.SQLITE_OPEN_NOFOLLOW
	out := db.tls.Alloc(pointerSize)
	code := sqlite3.Xsqlite3_open_v2(db.tls, text, out, flags, 0)
	db.pointer = *at[uintptr](out)
	db.tls.Free(pointerSize)
	libc.Xfree(db.tls, text)
	if err := db.check(code); err != nil {
		db.Close()
		return nil, err
	}
	db.installSupervisor()
	db.enable(sqlite3.SQLITE_DBCONFIG_DEFENSIVE)
	return db, nil
}

// Close rolls back an open transaction, and frees the DB. Close its statements first.
func (db *DB) Close() {
	if db.tls == nil {
		return
	}
	sqlite3.Xsqlite3_close_v2(db.tls, db.pointer)
	db.tls.Close()
	db.tls = nil
	db.pointer = 0
}

// enable turns on one of the options of sqlite3_db_config, which fails only for an unknown one.
func (db *DB) enable(option int32) {
	args := libc.NewVaList(int32(1), uintptr(0))
	sqlite3.Xsqlite3_db_config(db.tls, db.pointer, option, args)
	libc.Xfree(db.tls, args)
}

// KeepLogOnClose keeps Close from moving the write-ahead log's contents into the database.
func (db *DB) KeepLogOnClose() { db.enable(sqlite3.SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE) }

// LimitLength sets the size of the largest text, blob or row.
func (db *DB) LimitLength(bytes int64) {
	sqlite3.Xsqlite3_limit(db.tls, db.pointer, sqlite3.SQLITE_LIMIT_LENGTH, int32(min(bytes, MaxLength)))
}

// Exec runs any number of statements, and drops their rows.
func (db *DB) Exec(sql string) error {
	text, err := libc.CString(sql)
	if err != nil {
		return err
	}
	defer libc.Xfree(db.tls, text)
	return db.check(sqlite3.Xsqlite3_exec(db.tls, db.pointer, text, 0, 0, 0))
}

// Allocated returns the bytes that SQLite has for the DB, its page cache included.
func (db *DB) Allocated() int64 { return db.allocated }

// InTransaction reports whether a transaction is open.
func (db *DB) InTransaction() bool { return sqlite3.Xsqlite3_get_autocommit(db.tls, db.pointer) == 0 }

// Changes returns how many rows the last INSERT, UPDATE or DELETE changed.
func (db *DB) Changes() int64 { return sqlite3.Xsqlite3_changes64(db.tls, db.pointer) }

// LastRowID returns the id of the last row that was inserted.
func (db *DB) LastRowID() int64 { return sqlite3.Xsqlite3_last_insert_rowid(db.tls, db.pointer) }

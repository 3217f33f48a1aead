package driver

import (
	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

// A Supervisor decides what a DB may do. SQLite calls it in the middle of the
// DB's methods, on their goroutine, so it must not run SQL or close the DB.
type Supervisor interface {
	// Reserve reports whether the DB, which holds some bytes, may have more.
	Reserve(held, more int64) bool
	// Authorize is asked about each action of a statement that is being compiled.
	Authorize(Action) Verdict
	// Interrupted is asked now and then while a statement runs.
	Interrupted() bool
	// WaitForLock is called when another connection has a lock that the DB
	// needs. It pauses, and reports whether to try again.
	WaitForLock(tries int) bool
}

// An Action is something that a statement would do. Actions of other kinds than
// those below are always allowed.
type Action struct {
	Kind ActionKind
	// Name is the table, the pragma, or the file to attach.
	Name string
	// Computed means that the name of the file to attach is not known until the statement runs.
	Computed bool
	// Argument is a pragma's, if it has one.
	Argument    string
	HasArgument bool
	// Schema is "main", "temp" or an attached database's name. A pragma may have none.
	Schema string
}

// ActionKind is one of SQLite's authorizer codes.
type ActionKind int32

// Whatever is created or dropped also changes a row of its schema's table.
const (
	Attach ActionKind = sqlite3.SQLITE_ATTACH
	Pragma ActionKind = sqlite3.SQLITE_PRAGMA
	Insert ActionKind = sqlite3.SQLITE_INSERT
	Update ActionKind = sqlite3.SQLITE_UPDATE
	Delete ActionKind = sqlite3.SQLITE_DELETE
)

// A Verdict is the answer to an Action.
type Verdict int32

// Deny fails the statement. Ignore makes a pragma do nothing.
const (
	Allow  Verdict = sqlite3.SQLITE_OK
	Deny   Verdict = sqlite3.SQLITE_DENY
	Ignore Verdict = sqlite3.SQLITE_IGNORE
)

func (db *DB) installSupervisor() {
	const instructionsBetweenChecks = 1000
	sqlite3.Xsqlite3_progress_handler(db.tls, db.pointer, instructionsBetweenChecks, callback(onProgress), 0)
	sqlite3.Xsqlite3_busy_handler(db.tls, db.pointer, callback(onBusy), 0)
	sqlite3.Xsqlite3_set_authorizer(db.tls, db.pointer, callback(onAction), 0)
}

func onProgress(tls *libc.TLS, _ uintptr) int32 {
	return libc.Bool32(dbOf(tls).supervisor.Interrupted())
}

func onBusy(tls *libc.TLS, _ uintptr, tries int32) int32 {
	return libc.Bool32(dbOf(tls).supervisor.WaitForLock(int(tries)))
}

func onAction(tls *libc.TLS, _ uintptr, code int32, first, second, schema, _ uintptr) int32 {
	action := Action{Kind: ActionKind(code)}
	switch action.Kind {
	case Attach:
		action.Computed = first == 0
	case Pragma:
		action.Argument = libc.GoString(second)
		action.HasArgument = second != 0
	case Insert, Update, Delete:
	default:
		return int32(Allow)
	}
	action.Name = libc.GoString(first)
	action.Schema = libc.GoString(schema)
	return int32(dbOf(tls).supervisor.Authorize(action))
}

package driver

import (
	"errors"
	"sync"
	"unsafe"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

// The library is C, translated. It passes every pointer as a uintptr, which
// keeps nothing alive.

const pointerSize = int(unsafe.Sizeof(uintptr(0)))

// at returns the T at an address.
func at[T any](address uintptr) *T { return *(**T)(unsafe.Pointer(&address)) }

// callback returns a Go function as the library calls it. It must capture no
// variables, or the collector could free it.
func callback[F any](f F) uintptr { return *(*uintptr)(unsafe.Pointer(&f)) }

// dbKey finds a DB in its thread-local storage, which SQLite does not use.
const dbKey = 0

// dbOf returns the DB on whose behalf the library is running, or nil while the library starts.
func dbOf(tls *libc.TLS) *DB { return at[DB](libc.Xpthread_getspecific(tls, dbKey)) }

// start readies the library. It is not an init, as most runs open no database.
var start = sync.OnceValue(func() error {
	sqlite3.PatchIssue199() // the page size on linux/arm64
	tls := libc.NewTLS()
	defer tls.Close()
	if !install(tls, sqlite3.SQLITE_CONFIG_MALLOC, allocatorMethods()) ||
		!install(tls, sqlite3.SQLITE_CONFIG_PCACHE2, pageCacheMethods()) ||
		sqlite3.Xsqlite3_initialize(tls) != sqlite3.SQLITE_OK ||
		!protectLocks(tls) {
		return errors.New("SQLite could not be started")
	}
	return nil
})

// install gives the library a struct of callbacks.
func install[M any](tls *libc.TLS, option int32, methods M) (ok bool) {
	size := int(unsafe.Sizeof(methods))
	copied := tls.Alloc(size)
	defer tls.Free(size)
	*at[M](copied) = methods
	args := libc.NewVaList(copied)
	defer libc.Xfree(tls, args)
	return sqlite3.Xsqlite3_config(tls, option, args) == sqlite3.SQLITE_OK
}

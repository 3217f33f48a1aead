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
	allocator := allocatorMethods()
	var builtInCache sqlite3.Tsqlite3_pcache_methods2
	if !configure(tls, sqlite3.SQLITE_CONFIG_MALLOC, &allocator) ||
		!configure(tls, sqlite3.SQLITE_CONFIG_GETPCACHE2, &builtInCache) {
		return errNotStarted
	}
	// SQLite still takes its scratch pages from the built-in cache, whose Init
	// makes the mutex that guards their count.
	cache := pageCacheMethods()
	cache.FxInit = builtInCache.FxInit
	if !configure(tls, sqlite3.SQLITE_CONFIG_PCACHE2, &cache) ||
		sqlite3.Xsqlite3_initialize(tls) != sqlite3.SQLITE_OK ||
		!protectLocks(tls) {
		return errNotStarted
	}
	return nil
})

var errNotStarted = errors.New("SQLite could not be started")

// configure calls sqlite3_config with a struct of callbacks, which it reads or fills in.
func configure[M any](tls *libc.TLS, option int32, methods *M) (ok bool) {
	size := int(unsafe.Sizeof(*methods))
	copied := tls.Alloc(size)
	defer tls.Free(size)
	*at[M](copied) = *methods
	args := libc.NewVaList(copied)
	defer libc.Xfree(tls, args)
	code := sqlite3.Xsqlite3_config(tls, option, args)
	*methods = *at[M](copied)
	return code == sqlite3.SQLITE_OK
}

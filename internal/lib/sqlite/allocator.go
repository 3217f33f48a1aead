package sqlite

import (
	"errors"
	"math/bits"
	"sync"
	"sync/atomic"
	"unsafe"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

// SQLite has one allocator and one heap limit for the whole process. This
// allocator counts each block against the handle that asked for it, so that
// each session can have a limit of its own.

// handleKey finds a handle in its thread-local storage, which SQLite does not use.
const handleKey = 0

// A ledger is the bytes that one handle has allocated. It lives in C memory until
// the last of them is freed, as handles share cached pages and file locks.
type ledger uintptr

const ledgerSize = 8

func newLedger(tls *libc.TLS) ledger {
	l := ledger(libc.Xcalloc(tls, 1, ledgerSize))
	l.add(tls, ledgerSize) // which the handle takes back as it closes
	return l
}

func (l ledger) total() int64 { return at[atomic.Int64](uintptr(l)).Load() }

func (l ledger) add(tls *libc.TLS, bytes int64) {
	if l != 0 && at[atomic.Int64](uintptr(l)).Add(bytes) == 0 {
		libc.Xfree(tls, uintptr(l))
	}
}

// A header comes before each block.
type header struct {
	size  int64
	owner ledger // 0 for what SQLite allocates as it starts
}

const headerSize = 16

// cost is the memory that a block takes: libc rounds a small one up to a power of two.
func cost(size int64) int64 {
	const largestSlot = 16 << 10
	if size += headerSize; size <= largestSlot {
		return 1 << bits.Len64(uint64(size-1))
	}
	return size
}

func allocate(tls *libc.TLS, size int32) uintptr {
	var owner ledger
	if h := at[handle](libc.Xpthread_getspecific(tls, handleKey)); h != nil {
		if !h.reserve(cost(int64(size))) {
			return 0
		}
		owner = h.ledger
	}
	start := libc.Xmalloc(tls, libc.Tsize_t(size)+headerSize)
	if start == 0 {
		return 0
	}
	*at[header](start) = header{int64(size), owner}
	owner.add(tls, cost(int64(size)))
	return start + headerSize
}

func release(tls *libc.TLS, block uintptr) {
	head := *at[header](block - headerSize)
	libc.Xfree(tls, block-headerSize)
	head.owner.add(tls, -cost(head.size))
}

func sizeOf(_ *libc.TLS, block uintptr) int32 { return int32(at[header](block - headerSize).size) }

func resize(tls *libc.TLS, block uintptr, size int32) uintptr {
	moved := allocate(tls, size)
	if moved != 0 {
		kept := int(min(size, sizeOf(tls, block)))
		copy(libc.GoBytes(moved, kept), libc.GoBytes(block, kept))
		release(tls, block)
	}
	return moved
}

// roundUp offers SQLite all that a block costs, so that a growing text is moved less often.
func roundUp(_ *libc.TLS, size int32) int32 { return int32(cost(int64(size))-headerSize+7) &^ 7 }

// start readies the library. It is not an init, as most runs open no database.
var start = sync.OnceValue(func() error {
	sqlite3.PatchIssue199() // the page size on linux/arm64
	tls := libc.NewTLS()
	defer tls.Close()
	const size = int(unsafe.Sizeof(sqlite3.Tsqlite3_mem_methods{}))
	methods := tls.Alloc(size)
	defer tls.Free(size)
	*at[sqlite3.Tsqlite3_mem_methods](methods) = sqlite3.Tsqlite3_mem_methods{
		FxMalloc:   callback(allocate),
		FxFree:     callback(release),
		FxRealloc:  callback(resize),
		FxSize:     callback(sizeOf),
		FxRoundup:  callback(roundUp),
		FxInit:     callback(func(*libc.TLS, uintptr) int32 { return sqlite3.SQLITE_OK }),
		FxShutdown: callback(func(*libc.TLS, uintptr) {}),
	}
	args := libc.NewVaList(methods)
	defer libc.Xfree(tls, args)
	if sqlite3.Xsqlite3_config(tls, sqlite3.SQLITE_CONFIG_MALLOC, args) != sqlite3.SQLITE_OK || sqlite3.Xsqlite3_initialize(tls) != sqlite3.SQLITE_OK {
		return errors.New("SQLite could not be started")
	}
	return nil
})

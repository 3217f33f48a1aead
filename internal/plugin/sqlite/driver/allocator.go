package driver

import (
	"math/bits"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

// SQLite has one heap limit for the whole process. This allocator counts each
// block against the DB that asks for it, so that each session can have its own.

// headerSize is the room before each block, which holds the block's size.
const headerSize = 8

// cost is the memory that a block takes: libc rounds a small one up to a power of two.
func cost(size int32) int64 {
	const largestSlot = 16 << 10
	whole := int64(size) + headerSize
	if whole <= largestSlot {
		return 1 << bits.Len64(uint64(whole-1))
	}
	return whole
}

func allocate(tls *libc.TLS, size int32) uintptr {
	db := dbOf(tls)
	if db != nil && !db.supervisor.Reserve(db.allocated, cost(size)) {
		return 0
	}
	start := libc.Xmalloc(tls, libc.Tsize_t(size)+headerSize)
	if start == 0 {
		return 0
	}
	*at[int32](start) = size
	if db != nil {
		db.allocated += cost(size)
	}
	return start + headerSize
}

// release credits the DB that frees a block. That is the DB that allocated it,
// except for the few bytes in which all DBs of a file share its locks.
func release(tls *libc.TLS, block uintptr) {
	if db := dbOf(tls); db != nil {
		db.allocated -= cost(sizeOf(tls, block))
	}
	libc.Xfree(tls, block-headerSize)
}

func sizeOf(_ *libc.TLS, block uintptr) int32 { return *at[int32](block - headerSize) }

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
func roundUp(_ *libc.TLS, size int32) int32 { return int32(cost(size)-headerSize+7) &^ 7 }

func allocatorMethods() sqlite3.Tsqlite3_mem_methods {
	return sqlite3.Tsqlite3_mem_methods{
		FxMalloc:   callback(allocate),
		FxFree:     callback(release),
		FxRealloc:  callback(resize),
		FxSize:     callback(sizeOf),
		FxRoundup:  callback(roundUp),
		FxInit:     callback(func(*libc.TLS, uintptr) int32 { return sqlite3.SQLITE_OK }),
		FxShutdown: callback(func(*libc.TLS, uintptr) {}),
	}
}

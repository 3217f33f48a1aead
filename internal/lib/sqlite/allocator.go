package sqlite

import (
	"math/bits"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

// SQLite has one heap limit for the whole process. This allocator counts each
// block against the handle that asks for it, so that each session can have its own.

// headerSize is for the block's size, which comes before it.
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
	h := handleOf(tls)
	if h != nil && !h.reserve(cost(size)) {
		return 0
	}
	start := libc.Xmalloc(tls, libc.Tsize_t(size)+headerSize)
	if start == 0 {
		return 0
	}
	if *at[int32](start) = size; h != nil {
		h.allocated += cost(size)
	}
	return start + headerSize
}

// release credits the handle that frees a block. It is the one that allocated
// it, but for the few bytes of a file's locks.
func release(tls *libc.TLS, block uintptr) {
	if h := handleOf(tls); h != nil {
		h.allocated -= cost(sizeOf(tls, block))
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

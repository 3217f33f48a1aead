package sqlite

import (
	"sync/atomic"

	"github.com/hvml-live/hvml/internal/exc"
)

// cleanUpRoom is allowed past the limit to a call that has failed, for undoing it.
const cleanUpRoom = 1 << 20

// A usage is the memory that SQLite has for all of a session's connections.
type usage struct{ bytes atomic.Int64 }

// An account is a connection's part of that: the handle that it is using, and
// the rows that it is reading.
type account struct {
	session *usage
	limit   int64
	bytes   atomic.Int64
}

// set returns the session's new total.
func (a *account) set(bytes int64) int64 {
	return a.session.bytes.Add(bytes - a.bytes.Swap(bytes))
}

func (a *account) tooMuch() error {
	return exc.Limit(exc.MemoryFailure, "max-data", "the session's databases and queries would take more than %d bytes", a.limit)
}

// reserve reports whether the connection that is using h may have more bytes.
func (h *handle) reserve(bytes int64) bool {
	a := h.account
	if a == nil {
		return true
	}
	held := h.allocated + h.reading
	over := a.set(held+bytes) - a.limit
	if over <= 0 || h.starved && over <= cleanUpRoom {
		return true
	}
	a.set(held)
	h.starved = true
	return false
}

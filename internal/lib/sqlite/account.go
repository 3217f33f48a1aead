package sqlite

import (
	"sync/atomic"

	"github.com/hvml-live/hvml/internal/exc"
)

// cleanUpRoom is allowed past the limit to a call that has failed, for undoing it.
const cleanUpRoom = 1 << 20

// unasked is how much a call may take between two questions to its runner.
// Most take less, and so never wait for it.
const unasked = 256 << 10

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
	return exc.Limit(exc.MemoryFailure, "max-data", "the session's data, with its databases and queries, would take more than %d bytes", a.limit)
}

// reserve reports whether the connection that is using h may have more bytes.
func (h *handle) reserve(bytes int64) bool {
	a := h.account
	if a == nil {
		return true
	}
	held := h.allocated + h.reading
	if h.fitsBesideData(held, bytes) {
		if over := a.set(held+bytes) - a.limit; over <= 0 || h.starved && over <= cleanUpRoom {
			return true
		}
	}
	a.set(held)
	h.starved = true
	return false
}

// fitsBesideData reports whether the session's other data leaves room for more bytes.
func (h *handle) fitsBesideData(held, bytes int64) bool {
	wanted := held + bytes
	switch {
	case wanted <= h.granted || h.allowance == nil:
		return true
	case h.starved:
		return wanted <= h.granted+cleanUpRoom
	}
	h.account.set(held) // which the runner will see
	if !h.allowance(h.ctx, int(bytes+unasked)) {
		return false
	}
	h.granted = wanted + unasked
	return true
}

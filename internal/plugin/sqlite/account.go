package sqlite

import (
	"sync/atomic"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// SQLite's memory counts against the session's --max-data in two ways. All of
// the session's connections together must stay within the limit, which they can
// check by themselves. They must also fit beside the program's other data, which
// only the runner can measure, and so is asked about only now and then.

const (
	// cleanUpRoom is allowed past the limit to a call that has failed, for undoing it.
	cleanUpRoom = 1 << 20
	// grantSize is how much a call may take between two questions to its runner.
	// Most take less, and so never wait for it.
	grantSize = 256 << 10
)

// A usage is the memory that SQLite has for all of a session's connections.
type usage struct{ bytes atomic.Int64 }

// An account is a connection's part of that: the backend that it is using, and
// the rows that it is reading. Any goroutine may read it.
type account struct {
	session *usage
	limit   int64
	bytes   atomic.Int64
}

// set records what the connection holds, and returns the session's new total.
func (a *account) set(bytes int64) int64 {
	return a.session.bytes.Add(bytes - a.bytes.Swap(bytes))
}

func (a *account) limitError() error {
	return exc.Limit(exc.MemoryFailure, "max-data",
		"the session's data, with its databases and queries, would take more than %d bytes", a.limit)
}

// Reserve implements [driver.Supervisor].
func (b *backend) Reserve(held, more int64) bool {
	a := b.account
	if a == nil {
		return true
	}
	held += b.resultSize
	if b.fitsBesideData(held, more) {
		excess := a.set(held+more) - a.limit
		if excess <= 0 || b.refusedMemory && excess <= cleanUpRoom {
			return true
		}
	}
	a.set(held)
	b.refusedMemory = true
	return false
}

// fitsBesideData reports whether the session's other data leaves room for more bytes.
func (b *backend) fitsBesideData(held, more int64) bool {
	wanted := held + more
	switch {
	case wanted <= b.granted || b.allowance == nil:
		return true
	case b.refusedMemory:
		return wanted <= b.granted+cleanUpRoom
	}
	b.account.set(held) // the runner counts this when it measures
	if !b.allowance(b.ctx, int(more+grantSize)) {
		return false
	}
	b.granted = wanted + grantSize
	return true
}

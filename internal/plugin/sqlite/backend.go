package sqlite

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/plugin/sqlite/driver"
)

// A backend is one of SQLite's own connections, and its [driver.Supervisor].
// One goroutine at a time may use it.
type backend struct {
	db          *driver.DB
	lockTimeout time.Duration // how long it waits for another process's lock
	inWAL       bool          // the file is known to be in WAL mode

	// These two are for a read-only file; see readonly.go.
	opened   *fileState
	unlocked bool // it reads without locks

	// What programs have left in it.
	settings map[string]string // the arguments of lasting pragmas, by name
	private  bool              // it has temporary tables or attached databases, and so cannot be shared
	attached []string          // the files that it has attached, or once had

	call
}

// A call is what a backend knows of the request that it is running.
type call struct {
	ctx    context.Context
	onWait func(waited time.Duration) // called while another process has the lock; may be nil

	// These are for policy.go.
	view      *host.View
	trusted   bool    // the SQL is our own
	vacuuming bool    // the statement is a VACUUM, which attaches a database for itself
	effects   effects // of the statement that is being compiled
	denial    error   // why Authorize last said no

	// These are for account.go.
	account       *account      // nil while nobody pays, as for a rollback
	allowance     lib.Allowance // nil while the connection opens
	granted       int64         // what it may hold without asking the runner again
	resultSize    int64         // of the rows that have been read so far
	refusedMemory bool
}

// openBackend returns a backend whose memory the account pays for.
func openBackend(ctx context.Context, f file, lockTimeout time.Duration, a *account) (*backend, error) {
	b := &backend{lockTimeout: lockTimeout, settings: map[string]string{}, call: call{ctx: ctx, account: a}}
	// The path was checked without links, and the driver refuses one that appears later.
	name, mode := f.path, driver.ReadWrite
	if f.readOnly {
		state := stateOf(f.path)
		b.opened = &state
		name, b.unlocked = state.readOnlyURI()
		mode = driver.ReadOnlyURI
	}
	db, err := driver.Open(name, mode, b)
	if err != nil {
		return nil, b.explain(err)
	}
	b.db = db
	if err := b.configure(); err != nil {
		b.close()
		return nil, err
	}
	return b, nil
}

func (b *backend) configure() error {
	if b.unlocked {
		b.db.KeepLogOnClose()
		if err := b.execTrusted("PRAGMA locking_mode = EXCLUSIVE"); err != nil {
			return err
		}
	}
	// A small limit gets a smaller cache than SQLite's 2,000 KiB. A negative size is in KiB.
	cacheKiB := min(b.account.limit/16/1024+1, 2000)
	// FULL syncs at each commit, so that even a power cut keeps it. On macOS only
	// fullfsync gets that past the drive's cache.
	const pragmas = "PRAGMA cache_size = -%d; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON"
	return b.execTrusted(fmt.Sprintf(pragmas, cacheKiB))
}

// close rolls back an open transaction.
func (b *backend) close() {
	b.endCall()
	b.db.Close()
}

// startCall readies the backend for a request.
func (b *backend) startCall(ctx context.Context, r *request, a *account) {
	b.call = call{
		ctx:       ctx,
		view:      r.view,
		vacuuming: r.keyword == "VACUUM",
		account:   a,
		allowance: r.allowance,
		granted:   b.db.Allocated() + grantSize,
	}
	if r.keyword == "ROLLBACK" { // which gives memory back
		b.account = nil
	}
	b.db.LimitLength(a.limit)
}

// endCall drops all that belongs to the last request's session.
func (b *backend) endCall() { b.call = call{ctx: context.Background()} }

// Interrupted implements [driver.Supervisor].
func (b *backend) Interrupted() bool { return b.ctx.Err() != nil }

// WaitForLock implements [driver.Supervisor].
func (b *backend) WaitForLock(tries int) bool {
	const pause = 5 * time.Millisecond
	waited := time.Duration(tries) * pause
	if b.onWait != nil {
		b.onWait(waited)
	}
	time.Sleep(pause)
	return !b.Interrupted() && waited < b.lockTimeout
}

// explain turns the driver's error into an exception. If SQLite failed because
// the backend refused it something, that refusal is the cause to report.
func (b *backend) explain(err error) error {
	failure, ok := errors.AsType[*driver.Error](err)
	if !ok {
		return err
	}
	if denial := b.denial; denial != nil {
		b.denial = nil
		return denial
	}
	if b.Interrupted() {
		return context.Cause(b.ctx)
	}
	if b.refusedMemory && b.account != nil && (failure.Code == driver.NoMemory || failure.Code == driver.IOError) {
		return b.account.limitError()
	}
	switch failure.Code {
	case driver.Busy:
		return exc.Timeout.New("another program keeps the database locked")
	case driver.ReadOnly:
		// No permission is lacking then, so there is nothing to log; see withoutWriting.
		if b.db != nil && b.db.QueryOnly() {
			return exc.AccessDenied.New("%s", failure.Message)
		}
		return b.view.Refuse("%s; a served program may write under --data and --allow-write", failure.Message)
	case driver.Full:
		return exc.NoStorageSpace.New("%s", failure.Message)
	case driver.TooBig:
		return exc.TooLarge.New("%s", failure.Message)
	}
	return exc.ExternalFailure.New("%.300s", validText(failure.Message))
}

func validText(text string) string { return strings.ToValidUTF8(text, "\uFFFD") }

// exec runs SQL under the same policy as a program's.
func (b *backend) exec(sql string) error { return b.explain(b.db.Exec(sql)) }

// execTrusted runs SQL that a program would not be allowed to.
func (b *backend) execTrusted(sql string) error {
	b.trusted = true
	defer func() { b.trusted = false }()
	return b.exec(sql)
}

// undo runs a rollback, even after the call was cancelled or refused memory.
func (b *backend) undo(sql string) error {
	if !b.db.InTransaction() {
		return nil
	}
	b.ctx = context.Background()
	b.account = nil
	return b.exec(sql)
}

// useWAL puts the file in WAL mode, in which readers and the writer do not wait
// for each other. Inside a transaction the mode cannot change, so it does nothing.
func (b *backend) useWAL() error {
	if b.inWAL || b.db.InTransaction() {
		return nil
	}
	defer b.db.SetState(b.db.State())
	start := time.Now()
	for {
		err := b.execTrusted("PRAGMA main.journal_mode = WAL")
		// When two processes try this at once, SQLite fails one without waiting.
		tryAgain := exc.Timeout.Is(err) && !b.Interrupted() && time.Since(start) < b.lockTimeout
		if !tryAgain {
			b.inWAL = err == nil
			return err
		}
		if b.onWait != nil {
			b.onWait(time.Since(start))
		}
		time.Sleep(rand.N(10 * time.Millisecond))
	}
}

// withoutWriting runs work on the newest schema, and fails any statement of it that would write.
func (b *backend) withoutWriting(work func() error) error {
	if err := b.exec("SELECT 1 FROM sqlite_schema LIMIT 1"); err != nil {
		return err
	}
	defer b.db.SetQueryOnly(b.db.QueryOnly())
	b.db.SetQueryOnly(true)
	return work()
}

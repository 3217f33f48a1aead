package sqlite

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"
	"unsafe"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/hvml-live/hvml/internal/exc"
	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lib"
)

// A handle is one of SQLite's own connections, for one goroutine at a time.
//
// It uses the C interface because the database/sql driver turns the text of
// DATE columns into times, cannot interrupt a query after its first row, and
// does not tell whether a statement writes or a transaction is open.
type handle struct {
	tls      *libc.TLS
	db       uintptr
	patience time.Duration
	inWAL    bool       // the file is known to be in WAL mode
	opened   *fileState // nil unless the file is read-only
	unlocked bool       // it reads without locks

	// SQLite holds these by address, which does not keep them alive.
	onAction   func(tls *libc.TLS, _ uintptr, action int32, first, second, schema, trigger uintptr) int32
	onProgress func(*libc.TLS, uintptr) int32
	onBusy     func(*libc.TLS, uintptr, int32) int32

	allocated int64
	caches    map[*pageCache]bool // SQLite holds these by address too

	// Of the call that is using the handle.
	ctx       context.Context
	view      *host.View
	account   *account
	allowance lib.Allowance // nil while the connection opens
	granted   int64         // what it may hold without asking again
	reading   int64         // the size of its result so far
	starved   bool          // it was refused memory
	vacuuming bool
	trusted   bool // the SQL is our own
	compiling compiled
	refusal   error                      // why authorize last said no
	onWait    func(waited time.Duration) // called while another process has the lock; may be nil

	settings map[string]string // the pragmas that were set on it
	personal bool              // it has attached databases or temporary tables
	attached []string          // the files that it has attached, or once had
}

// openHandle returns a handle whose memory the account pays for.
func openHandle(ctx context.Context, f file, patience time.Duration, a *account) (*handle, error) {
	if err := start(); err != nil {
		return nil, err
	}
	h := &handle{patience: patience, ctx: ctx, account: a, settings: map[string]string{}}
	address := f.path
	if f.readOnly {
		state := stateOf(f.path)
		h.opened = &state
		address, h.unlocked = state.readOnlyURI()
	}
	name, err := libc.CString(address)
	if err != nil {
		return nil, err
	}
	h.tls = libc.NewTLS()
	h.caches = map[*pageCache]bool{}
	libc.Xpthread_setspecific(h.tls, handleKey, uintptr(unsafe.Pointer(h)))
	// The path was checked without links, so one that appears later is refused.
	flags := int32(sqlite3.SQLITE_OPEN_NOMUTEX | sqlite3.SQLITE_OPEN_NOFOLLOW)
	if f.readOnly {
		flags |= sqlite3.SQLITE_OPEN_READONLY | sqlite3.SQLITE_OPEN_URI
	} else {
		flags |= sqlite3.SQLITE_OPEN_READWRITE | sqlite3.SQLITE_OPEN_CREATE
	}
	out := h.tls.Alloc(pointerSize)
	code := sqlite3.Xsqlite3_open_v2(h.tls, name, out, flags, 0)
	h.db = *at[uintptr](out)
	h.tls.Free(pointerSize)
	libc.Xfree(h.tls, name)
	if err = h.check(code); err == nil {
		err = h.configure()
	}
	if err != nil {
		h.close()
		return nil, err
	}
	return h, nil
}

func (h *handle) configure() error {
	h.onAction, h.onProgress, h.onBusy = h.authorize, h.progress, h.busy
	sqlite3.Xsqlite3_progress_handler(h.tls, h.db, 1000, callback(h.onProgress), 0)
	sqlite3.Xsqlite3_busy_handler(h.tls, h.db, callback(h.onBusy), 0)
	if h.unlocked {
		h.keepLog()
		if err := h.exec("PRAGMA locking_mode = EXCLUSIVE"); err != nil {
			return err
		}
	}
	// A small limit gets a smaller cache than SQLite's 2,000 KiB.
	if err := h.exec(fmt.Sprint("PRAGMA cache_size = ", -min(h.account.limit/16>>10+1, 2000))); err != nil {
		return err
	}
	// FULL syncs at each commit, so that even a power cut keeps it. On macOS only
	// fullfsync gets that past the drive's cache.
	if err := h.exec("PRAGMA synchronous = FULL; PRAGMA fullfsync = ON"); err != nil {
		return err
	}
	// Defensive mode keeps SQL from corrupting a file that others share.
	if err := h.enable(sqlite3.SQLITE_DBCONFIG_DEFENSIVE); err != nil {
		return err
	}
	return h.check(sqlite3.Xsqlite3_set_authorizer(h.tls, h.db, callback(h.onAction), 0))
}

func (h *handle) enable(option int32) error {
	args := libc.NewVaList(int32(1), uintptr(0))
	defer libc.Xfree(h.tls, args)
	return h.check(sqlite3.Xsqlite3_db_config(h.tls, h.db, option, args))
}

// keepLog keeps close from moving the log's contents into the database.
func (h *handle) keepLog() {
	_ = h.enable(sqlite3.SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE) // it fails only for an unknown option
}

// useWAL puts the file in WAL mode, in which readers and the writer do not wait
// for each other. Inside a transaction that cannot be done, and is left.
func (h *handle) useWAL() error {
	if h.inWAL || h.inTransaction() {
		return nil
	}
	defer h.carry(h.carried())
	h.trusted = true
	defer func() { h.trusted = false }()
	// When two processes try this at once, SQLite fails one without waiting.
	for deadline := time.Now().Add(h.patience); ; {
		err := h.exec("PRAGMA main.journal_mode = WAL")
		if !exc.Timeout.Is(err) || h.ctx.Err() != nil || time.Now().After(deadline) {
			h.inWAL = err == nil
			return err
		}
		if h.onWait != nil {
			h.onWait(h.patience - time.Until(deadline))
		}
		time.Sleep(rand.N(10 * time.Millisecond))
	}
}

// withoutWriting runs work on the newest schema, and fails any statement of it that would write.
func (h *handle) withoutWriting(work func() error) error {
	if err := h.exec("SELECT 1 FROM sqlite_schema LIMIT 1"); err != nil {
		return err
	}
	defer h.setQueryOnly(h.queryOnly())
	h.setQueryOnly(true)
	return work()
}

// close rolls back an open transaction.
func (h *handle) close() {
	h.ctx, h.account = context.Background(), nil
	sqlite3.Xsqlite3_close_v2(h.tls, h.db)
	h.tls.Close()
}

// progress interrupts a statement by returning 1.
func (h *handle) progress(*libc.TLS, uintptr) int32 { return libc.Bool32(h.ctx.Err() != nil) }

// busy waits for another process's lock, and tries again by returning 1.
func (h *handle) busy(_ *libc.TLS, _ uintptr, tries int32) int32 {
	const pause = 5 * time.Millisecond
	if h.onWait != nil {
		h.onWait(time.Duration(tries) * pause)
	}
	time.Sleep(pause)
	return libc.Bool32(h.ctx.Err() == nil && time.Duration(tries)*pause < h.patience)
}

// check turns a result code into an exception.
func (h *handle) check(code int32) error {
	if code == sqlite3.SQLITE_OK || code == sqlite3.SQLITE_ROW || code == sqlite3.SQLITE_DONE {
		return nil
	}
	if refusal := h.refusal; refusal != nil {
		h.refusal = nil
		return refusal
	}
	if h.ctx.Err() != nil {
		return context.Cause(h.ctx)
	}
	if h.starved && h.account != nil && (code == sqlite3.SQLITE_NOMEM || code == sqlite3.SQLITE_IOERR) {
		return h.account.tooMuch()
	}
	message := libc.GoString(sqlite3.Xsqlite3_errmsg(h.tls, h.db))
	switch code {
	case sqlite3.SQLITE_BUSY:
		return exc.Timeout.New("another program keeps the database locked")
	case sqlite3.SQLITE_READONLY:
		return exc.AccessDenied.New("%s; a served program may write under --data and --allow-write", message)
	case sqlite3.SQLITE_FULL:
		return exc.NoStorageSpace.New("%s", message)
	case sqlite3.SQLITE_TOOBIG:
		return exc.TooLarge.New("%s", message)
	}
	return exc.ExternalFailure.New("%.300s", strings.ToValidUTF8(message, "\uFFFD"))
}

// exec runs SQL of our own.
func (h *handle) exec(sql string) error {
	text, err := libc.CString(sql)
	if err != nil {
		return err
	}
	defer libc.Xfree(h.tls, text)
	return h.check(sqlite3.Xsqlite3_exec(h.tls, h.db, text, 0, 0, 0))
}

// undo runs a rollback, even after the call was cancelled or refused memory.
func (h *handle) undo(sql string) error {
	if !h.inTransaction() {
		return nil
	}
	h.ctx, h.account = context.Background(), nil
	return h.exec(sql)
}

func (h *handle) inTransaction() bool { return sqlite3.Xsqlite3_get_autocommit(h.tls, h.db) == 0 }
func (h *handle) changes() int64      { return sqlite3.Xsqlite3_changes64(h.tls, h.db) }
func (h *handle) lastRowID() int64    { return sqlite3.Xsqlite3_last_insert_rowid(h.tls, h.db) }

// lend readies the handle for one call.
func (h *handle) lend(ctx context.Context, r *request, a *account) {
	h.ctx, h.view, h.vacuuming, h.refusal = ctx, r.view, r.keyword == "VACUUM", nil
	h.account, h.reading, h.starved = a, 0, false
	h.allowance, h.granted = r.allowance, h.allocated+unasked
	if r.keyword == "ROLLBACK" { // which gives memory back
		h.account = nil
	}
	h.onWait = nil
	sqlite3.Xsqlite3_limit(h.tls, h.db, sqlite3.SQLITE_LIMIT_LENGTH, int32(min(a.limit, sqlite3.SQLITE_MAX_LENGTH)))
}

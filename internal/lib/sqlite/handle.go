package sqlite

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"time"
	"unsafe"

	"modernc.org/libc"
	_ "modernc.org/sqlite" // its init readies the library
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/hvml-live/hvml/internal/exc"
	"github.com/hvml-live/hvml/internal/host"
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

	// SQLite holds these by address, which does not keep them alive.
	onAction   func(tls *libc.TLS, _ uintptr, action int32, first, second, schema, trigger uintptr) int32
	onProgress func(*libc.TLS, uintptr) int32
	onBusy     func(*libc.TLS, uintptr, int32) int32

	// Of the call that is using the handle.
	ctx       context.Context
	view      *host.View
	vacuuming bool
	refusal   error // why authorize last said no

	settings map[string]string // the pragmas that were set on it
	personal bool              // it has attached databases or temporary tables
}

const pointerSize = int(unsafe.Sizeof(uintptr(0)))

// callback returns a Go function as the translated C code calls it.
func callback[F any](f *F) uintptr { return *(*uintptr)(unsafe.Pointer(f)) }

func readPointer(at uintptr) uintptr {
	var word [8]byte
	copy(word[:], libc.GoBytes(at, pointerSize))
	if pointerSize == 4 {
		return uintptr(binary.NativeEndian.Uint32(word[:]))
	}
	return uintptr(binary.NativeEndian.Uint64(word[:]))
}

func openHandle(ctx context.Context, path string, readOnly bool, patience time.Duration) (*handle, error) {
	name, err := libc.CString(path)
	if err != nil {
		return nil, err
	}
	h := &handle{tls: libc.NewTLS(), patience: patience, ctx: ctx, settings: map[string]string{}}
	// The path was checked without links, so one that appears later is refused.
	flags := int32(sqlite3.SQLITE_OPEN_NOMUTEX | sqlite3.SQLITE_OPEN_NOFOLLOW)
	if readOnly {
		flags |= sqlite3.SQLITE_OPEN_READONLY
	} else {
		flags |= sqlite3.SQLITE_OPEN_READWRITE | sqlite3.SQLITE_OPEN_CREATE
	}
	out := h.tls.Alloc(pointerSize)
	code := sqlite3.Xsqlite3_open_v2(h.tls, name, out, flags, 0)
	h.db = readPointer(out)
	h.tls.Free(pointerSize)
	libc.Xfree(h.tls, name)
	if err = h.check(code); err == nil {
		err = h.configure(path != inMemory && !readOnly)
	}
	if err != nil {
		h.close()
		return nil, err
	}
	return h, nil
}

// openInMemory returns a new database that holds at most room bytes.
func openInMemory(ctx context.Context, room int) (*handle, error) {
	h, err := openHandle(ctx, inMemory, false, 0)
	if err != nil {
		return nil, err
	}
	const pageSize = 4096
	// Programs may not set this pragma, so the authorizer steps aside.
	sqlite3.Xsqlite3_set_authorizer(h.tls, h.db, 0, 0)
	if err := h.exec(fmt.Sprint("PRAGMA max_page_count = ", min(room/pageSize+1, math.MaxInt32))); err != nil {
		h.close()
		return nil, err
	}
	sqlite3.Xsqlite3_set_authorizer(h.tls, h.db, callback(&h.onAction), 0)
	return h, nil
}

func (h *handle) configure(writableFile bool) error {
	h.onAction, h.onProgress, h.onBusy = h.authorize, h.progress, h.busy
	sqlite3.Xsqlite3_progress_handler(h.tls, h.db, 1000, callback(&h.onProgress), 0)
	sqlite3.Xsqlite3_busy_handler(h.tls, h.db, callback(&h.onBusy), 0)
	if writableFile {
		// FULL syncs the log at each commit, so that even a power cut keeps it.
		if err := h.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL"); err != nil {
			return err
		}
	}
	// Defensive mode keeps SQL from corrupting a file that others share.
	args := libc.NewVaList(int32(1), uintptr(0))
	defer libc.Xfree(h.tls, args)
	if err := h.check(sqlite3.Xsqlite3_db_config(h.tls, h.db, sqlite3.SQLITE_DBCONFIG_DEFENSIVE, args)); err != nil {
		return err
	}
	return h.check(sqlite3.Xsqlite3_set_authorizer(h.tls, h.db, callback(&h.onAction), 0))
}

// close rolls back an open transaction.
func (h *handle) close() {
	h.ctx = context.Background()
	sqlite3.Xsqlite3_close_v2(h.tls, h.db)
	h.tls.Close()
}

// progress interrupts a statement by returning 1.
func (h *handle) progress(*libc.TLS, uintptr) int32 { return libc.Bool32(h.ctx.Err() != nil) }

// busy waits for another process's lock, and tries again by returning 1.
func (h *handle) busy(_ *libc.TLS, _ uintptr, tries int32) int32 {
	const pause = 5 * time.Millisecond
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

// undo runs a rollback, even after the call was cancelled.
func (h *handle) undo(sql string) error {
	if !h.inTransaction() {
		return nil
	}
	h.ctx = context.Background()
	return h.exec(sql)
}

func (h *handle) inTransaction() bool { return sqlite3.Xsqlite3_get_autocommit(h.tls, h.db) == 0 }
func (h *handle) changes() int64      { return sqlite3.Xsqlite3_changes64(h.tls, h.db) }
func (h *handle) lastRowID() int64    { return sqlite3.Xsqlite3_last_insert_rowid(h.tls, h.db) }

// lend readies the handle for one call.
func (h *handle) lend(ctx context.Context, r *request, lastRowID int64) {
	h.ctx, h.view, h.vacuuming, h.refusal = ctx, r.view, r.keyword == "VACUUM", nil
	sqlite3.Xsqlite3_set_last_insert_rowid(h.tls, h.db, lastRowID)
	sqlite3.Xsqlite3_limit(h.tls, h.db, sqlite3.SQLITE_LIMIT_LENGTH, int32(min(r.room, sqlite3.SQLITE_MAX_LENGTH)))
}

package sqlite

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/hvml-live/hvml/internal/exc"
)

// compiled is what authorize has learnt of a statement.
type compiled struct {
	pragma                     string
	changesMain, changesOthers bool // the database itself; temporary or attached ones
}

// authorize is asked about each thing that a statement would do.
func (h *handle) authorize(_ *libc.TLS, _ uintptr, action int32, first, second, schema, _ uintptr) int32 {
	if h.trusted {
		return sqlite3.SQLITE_OK
	}
	var err error
	switch action {
	case sqlite3.SQLITE_ATTACH: // VACUUM INTO attaches its file too
		name := libc.GoString(first)
		if first == 0 {
			err = exc.AccessDenied.New("ATTACH needs the file's name as a string in the SQL")
		} else if err = h.mayAttach(name); err == nil && !h.vacuuming {
			h.personal = true
			if filepath.IsAbs(name) && !slices.Contains(h.attached, name) {
				h.attached = append(h.attached, name)
			}
		}
	case sqlite3.SQLITE_PRAGMA:
		h.compiling.pragma = strings.ToLower(libc.GoString(first))
		if second != 0 {
			var ignored bool
			if ignored, err = h.pragma(h.compiling.pragma, libc.GoString(second)); ignored {
				return sqlite3.SQLITE_IGNORE
			}
			if schema != 0 {
				h.noteChange(libc.GoString(schema))
				h.personal = h.personal || libc.GoString(schema) == "temp"
			}
		}
	// Whatever is created or dropped changes a row in its schema's table.
	case sqlite3.SQLITE_INSERT, sqlite3.SQLITE_UPDATE, sqlite3.SQLITE_DELETE:
		h.noteChange(libc.GoString(schema))
		if action == sqlite3.SQLITE_INSERT && libc.GoString(schema) == "temp" {
			h.personal = true
		}
	}
	if err != nil {
		h.refusal = err
		return sqlite3.SQLITE_DENY
	}
	return sqlite3.SQLITE_OK
}

func (h *handle) noteChange(schema string) {
	if schema == "main" {
		h.compiling.changesMain = true
	} else {
		h.compiling.changesOthers = true
	}
}

// mayAttach allows only a name that SQLite, which opens the file by itself,
// will read as the host does.
func (h *handle) mayAttach(name string) error {
	if h.view.Unrestricted() {
		if dir, _ := os.Getwd(); name == "" || name == inMemory || filepath.IsAbs(name) || dir == h.view.Dir() {
			return nil
		}
	} else if name == "" || name == inMemory {
		if h.vacuuming {
			return nil
		}
		return exc.AccessDenied.New("a served program cannot attach a temporary database; connect to ':memory:' instead")
	}
	path, err := h.view.RealPath(name, true)
	if err == nil && path != name {
		err = exc.AccessDenied.New("SQL must name a file by its absolute path without links, here %q", path)
	}
	return err
}

// pragma decides on a pragma that has an argument.
func (h *handle) pragma(name, argument string) (ignored bool, err error) {
	switch name {
	// These only read, or change the file or the open transaction.
	case "table_info", "table_xinfo", "table_list", "index_info", "index_xinfo", "index_list",
		"foreign_key_list", "foreign_key_check", "integrity_check", "quick_check",
		"user_version", "application_id", "auto_vacuum", "incremental_vacuum", "optimize", "wal_checkpoint",
		"defer_foreign_keys":
		return false, nil
	// These follow a connection from handle to handle.
	case "foreign_keys", "recursive_triggers", "case_sensitive_like", "ignore_check_constraints",
		"legacy_alter_table", "automatic_index", "query_only", "analysis_limit", "secure_delete", "trusted_schema":
		if h.inTransaction() {
			return false, exc.NotAllowed.New("set PRAGMA %s outside a transaction", name)
		}
		h.settings[name] = argument
		return false, nil
	// Programs often tune these, but they are the pool's to choose.
	case "journal_mode", "synchronous", "busy_timeout", "locking_mode", "cache_size", "mmap_size", "page_size",
		"temp_store", "journal_size_limit", "wal_autocheckpoint", "encoding", "fullfsync", "checkpoint_fullfsync":
		return true, nil
	}
	return false, exc.AccessDenied.New("PRAGMA %.40s cannot be set: it is unknown, or would affect other sessions", name)
}

// apply sets the pragmas that a connection had set on another handle.
func (h *handle) apply(settings map[string]string) error {
	for name, argument := range settings {
		if err := h.exec("PRAGMA " + name + " = '" + strings.ReplaceAll(argument, "'", "''") + "'"); err != nil {
			return err
		}
	}
	return nil
}

package sqlite

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/plugin/sqlite/driver"
)

// effects are what Authorize has learnt of a statement.
type effects struct {
	pragma        string // its name in lower case, if the statement is one
	changesMain   bool
	changesOthers bool // temporary or attached databases
}

// Authorize implements [driver.Supervisor]. It also notes what the statement would do.
func (b *backend) Authorize(action driver.Action) driver.Verdict {
	if b.trusted {
		return driver.Allow
	}
	switch action.Kind {
	case driver.Attach: // VACUUM INTO attaches its file too
		return b.authorizeAttach(action)
	case driver.Pragma:
		return b.authorizePragma(action)
	}
	b.noteChange(action.Schema)
	// Creating anything temporary inserts a row into that schema's table.
	if action.Kind == driver.Insert && action.Schema == "temp" {
		b.private = true
	}
	return driver.Allow
}

func (b *backend) deny(reason error) driver.Verdict {
	b.denial = reason
	return driver.Deny
}

func (b *backend) noteChange(schema string) {
	if schema == "main" {
		b.effects.changesMain = true
	} else {
		b.effects.changesOthers = true
	}
}

func (b *backend) authorizeAttach(action driver.Action) driver.Verdict {
	if action.Computed {
		return b.deny(exc.AccessDenied.New("ATTACH needs the file's name as a string in the SQL"))
	}
	if err := b.mayAttach(action.Name); err != nil {
		return b.deny(err)
	}
	if b.vacuuming {
		return driver.Allow
	}
	b.private = true
	if filepath.IsAbs(action.Name) && !slices.Contains(b.attached, action.Name) {
		b.attached = append(b.attached, action.Name)
	}
	return driver.Allow
}

// mayAttach allows only a name that SQLite, which opens the file by itself,
// will read as the host does.
func (b *backend) mayAttach(name string) error {
	temporary := name == "" || name == inMemory
	switch {
	case b.view.Unrestricted():
		// SQLite resolves a relative name from the process's folder, not the runner's.
		dir, _ := os.Getwd()
		if temporary || filepath.IsAbs(name) || dir == b.view.Dir() {
			return nil
		}
	case temporary && b.vacuuming:
		return nil
	case temporary:
		return exc.AccessDenied.New("a served program cannot attach a temporary database; " +
			"connect to ':memory:' instead")
	}
	path, err := b.view.RealPath(name, true)
	if err == nil && path != name {
		err = exc.AccessDenied.New("SQL must name a file by its absolute path without links, here %q", path)
	}
	return err
}

// authorizePragma lets a program ask for any pragma, but set only some.
func (b *backend) authorizePragma(action driver.Action) driver.Verdict {
	name := strings.ToLower(action.Name)
	b.effects.pragma = name
	if !action.HasArgument {
		return driver.Allow
	}
	switch name {
	// These only read, or change the file or the open transaction.
	case "table_info", "table_xinfo", "table_list", "index_info", "index_xinfo", "index_list",
		"foreign_key_list", "foreign_key_check", "integrity_check", "quick_check",
		"user_version", "application_id", "auto_vacuum", "incremental_vacuum", "optimize", "wal_checkpoint",
		"defer_foreign_keys":
	// These follow a connection from backend to backend.
	case "foreign_keys", "recursive_triggers", "case_sensitive_like", "ignore_check_constraints",
		"legacy_alter_table", "automatic_index", "query_only", "analysis_limit", "secure_delete", "trusted_schema":
		if b.db.InTransaction() {
			return b.deny(exc.NotAllowed.New("set PRAGMA %s outside a transaction", name))
		}
		b.settings[name] = action.Argument
	// Programs often tune these, but they are the pool's to choose.
	case "journal_mode", "synchronous", "busy_timeout", "locking_mode", "cache_size", "mmap_size", "page_size",
		"temp_store", "journal_size_limit", "wal_autocheckpoint", "encoding", "fullfsync", "checkpoint_fullfsync":
		return driver.Ignore
	default:
		const reason = "PRAGMA %.40s cannot be set: it is unknown, or would affect other sessions"
		return b.deny(exc.AccessDenied.New(reason, name))
	}
	if action.Schema != "" {
		b.noteChange(action.Schema)
	}
	if action.Schema == "temp" {
		b.private = true
	}
	return driver.Allow
}

// apply sets the pragmas that a connection had set on another backend.
func (b *backend) apply(settings map[string]string) error {
	for name, argument := range settings {
		if err := b.exec("PRAGMA " + name + " = '" + strings.ReplaceAll(argument, "'", "''") + "'"); err != nil {
			return err
		}
	}
	return nil
}

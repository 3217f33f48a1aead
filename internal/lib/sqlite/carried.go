package sqlite

import sqlite3 "modernc.org/sqlite/lib"

// carried is what statements leave behind in a handle, apart from its settings.
// It follows its connection from handle to handle, so that no session sees
// another's. The zero value is that of a new handle.
type carried struct {
	lastRowID, changes, totalChanges int64
	deferForeignKeys                 bool // PRAGMA defer_foreign_keys, which lasts for one transaction
	nextAutoVacuum                   int8 // one more than the PRAGMA auto_vacuum that the next VACUUM applies
}

// SQLite has no call to set most of these, so they are taken from its struct.

func (h *handle) carried() carried {
	db := at[sqlite3.Tsqlite3](h.db)
	return carried{
		lastRowID:        db.FlastRowid,
		changes:          db.FnChange,
		totalChanges:     db.FnTotalChange,
		deferForeignKeys: db.Fflags&sqlite3.SQLITE_DeferFKs != 0,
		nextAutoVacuum:   db.FnextAutovac + 1,
	}
}

func (h *handle) carry(c carried) {
	db := at[sqlite3.Tsqlite3](h.db)
	db.FlastRowid = c.lastRowID
	db.FnChange = c.changes
	db.FnTotalChange = c.totalChanges
	db.FnextAutovac = c.nextAutoVacuum - 1
	db.Fflags &^= sqlite3.SQLITE_DeferFKs
	if c.deferForeignKeys {
		db.Fflags |= sqlite3.SQLITE_DeferFKs
	}
}

// queryOnly reports whether PRAGMA query_only is on.
func (h *handle) queryOnly() bool {
	return at[sqlite3.Tsqlite3](h.db).Fflags&sqlite3.SQLITE_QueryOnly != 0
}

func (h *handle) setQueryOnly(on bool) {
	db := at[sqlite3.Tsqlite3](h.db)
	db.Fflags &^= sqlite3.SQLITE_QueryOnly
	if on {
		db.Fflags |= sqlite3.SQLITE_QueryOnly
	}
}

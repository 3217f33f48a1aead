package driver

import sqlite3 "modernc.org/sqlite/lib"

// State is what statements leave behind in a DB, apart from lasting pragmas and
// temporary or attached databases. The zero value is that of a new DB.
type State struct {
	lastRowID, changes, totalChanges int64
	deferForeignKeys                 bool // PRAGMA defer_foreign_keys, which lasts for one transaction
	nextAutoVacuum                   int8 // one more than the PRAGMA auto_vacuum that the next VACUUM applies
}

// fields returns SQLite's own struct, for what it has no call to set, or none that cannot fail.
func (db *DB) fields() *sqlite3.Tsqlite3 { return at[sqlite3.Tsqlite3](db.pointer) }

// State returns the DB's state.
func (db *DB) State() State {
	fields := db.fields()
	return State{
		lastRowID:        fields.FlastRowid,
		changes:          fields.FnChange,
		totalChanges:     fields.FnTotalChange,
		deferForeignKeys: fields.Fflags&sqlite3.SQLITE_DeferFKs != 0,
		nextAutoVacuum:   fields.FnextAutovac + 1,
	}
}

// SetState gives the DB the state that it, or another, had.
func (db *DB) SetState(s State) {
	fields := db.fields()
	fields.FlastRowid = s.lastRowID
	fields.FnChange = s.changes
	fields.FnTotalChange = s.totalChanges
	fields.FnextAutovac = s.nextAutoVacuum - 1
	db.setFlag(sqlite3.SQLITE_DeferFKs, s.deferForeignKeys)
}

// QueryOnly reports whether PRAGMA query_only is on.
func (db *DB) QueryOnly() bool { return db.fields().Fflags&sqlite3.SQLITE_QueryOnly != 0 }

// SetQueryOnly sets PRAGMA query_only, under which a statement fails when it starts to write.
func (db *DB) SetQueryOnly(on bool) { db.setFlag(sqlite3.SQLITE_QueryOnly, on) }

func (db *DB) setFlag(flag uint64, on bool) {
	if on {
		db.fields().Fflags |= flag
	} else {
		db.fields().Fflags &^= flag
	}
}

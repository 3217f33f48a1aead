// Package sqlite is $SQLITE. It is plugged in by the command, so that a Go
// program that embeds the interpreter does not link SQLite. docs/databases.md
// says how it behaves; package driver is its way to SQLite itself.
//
// # Words
//
//   - A connection is what a program gets from `connect`. It is cheap, so each
//     of many idle pages can have one.
//   - A backend is one of SQLite's own connections, with its page cache. A
//     connection borrows one for a statement or a transaction.
//   - A pool has the backends of one file, and lets one connection at a time
//     have the writer's turn.
//   - A request is one call's statement and parameters, and a result is its rows.
//   - A task is one run of a handler, or a first run. If it fails, what it has
//     written and not committed is undone.
//   - A loss is a rollback that the program did not ask for, and must be told of.
//
// # The life of a statement
//
// On the program's runner, a method copies its arguments into a request
// (request.go) and suspends the coroutine. Another goroutine locks the
// connection, borrows a backend and runs the request: as a reader if it can, or
// else in the writer's turn (connection.go). Meanwhile SQLite asks the backend
// what it may do (policy.go) and whether it may have more memory (account.go).
// The rows are read whole, the backend goes back to the pool unless a
// transaction is open (transaction.go), and the coroutine goes on with a cursor.
//
// # Goroutines
//
// Only the runner touches a program's containers and its lib.Env. A backend
// belongs to whoever holds its connection's lock, or to the pool while it is
// idle. That lock is taken by statements, by Close and by a transaction's timer,
// but never on the runner: a statement may be waiting for the runner to grant
// it memory.
package sqlite

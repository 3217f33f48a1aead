package sqlite

import (
	"context"
	"errors"
	"log/slog"
	"maps"
	"sync/atomic"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/plugin/sqlite/driver"
)

// A connection is what a program gets from `connect`. It borrows a backend for
// each statement, and keeps it through a transaction. It keeps it for good if
// the database is in memory, or once the backend has become private.
type connection struct {
	// These never change once it is open, or are safe for any goroutine.
	timeouts
	pools    *pools
	pool     *pool // nil for a database in memory
	registry *registry
	account  account
	log      *slog.Logger
	lifetime context.Context // ends when Close is called
	cancel   context.CancelCauseFunc
	// inTransaction lets the runner see, without the lock, that transaction is not nil.
	inTransaction atomic.Bool

	// lock guards all that follows. It is a channel so that waiting for it can be cancelled.
	lock      chan struct{}
	backend   *backend // nil while it has none
	dedicated bool     // it keeps the backend for good
	isWriter  bool     // it has the pool's writer's turn
	closed    bool     // Close has done its work

	// These go with it from backend to backend, so that no other connection sees them.
	settings map[string]string
	state    driver.State

	transaction *transaction // nil while none is open
	losses      losses
}

// checkOpen returns an error once Close has been called.
func (c *connection) checkOpen() error { return context.Cause(c.lifetime) }

// size returns the memory that the session answers for.
func (c *connection) size() int {
	const ownSize = 1 << 10
	held := ownSize + c.account.bytes.Load()
	if c.pool != nil && c.checkOpen() == nil {
		held += c.pools.share(c.pool)
	}
	return int(held)
}

// unlock lets others use the connection, which pays for a backend that it still has.
func (c *connection) unlock() {
	var held int64
	if c.backend != nil {
		held = c.backend.db.Allocated()
	}
	c.account.set(held)
	<-c.lock
}

// use runs work alone on the connection, and interrupts it if that is closed.
func (c *connection) use(ctx context.Context, work func(context.Context) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(c.lifetime, func() { cancel(c.checkOpen()) })()
	select {
	case c.lock <- struct{}{}:
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	defer c.unlock()
	if err := c.checkOpen(); err != nil {
		return err
	}
	c.followTasks()
	defer c.followTasks() // a task that is stopped ends before its statement does
	return work(ctx)
}

// open shows at once whether the database can be used.
func (c *connection) open(ctx context.Context) (err error) {
	if c.pool != nil {
		defer c.giveBack()
		_, err := c.read(ctx, &request{sql: "SELECT count(*) FROM sqlite_schema", sets: []parameters{{}}})
		return err
	}
	c.backend, err = openBackend(ctx, file{path: inMemory}, 0, &c.account)
	c.dedicated = err == nil
	return err
}

// run runs a request: beside the writer if it only reads, or else in the writer's turn.
func (c *connection) run(ctx context.Context, r *request) (res result, err error) {
	defer func() {
		c.followTransaction(r, err)
		c.giveBack()
	}()
	if r.mayOnlyRead() {
		if err := c.losses.beforeRead(r); err != nil {
			return result{}, err
		}
		res, err = c.read(ctx, r)
		if !errors.Is(err, errWrites) {
			return res, err
		}
		c.giveBack() // it may have to wait for the writer's turn
	}
	if answered, err := c.losses.beforeWrite(r); answered {
		return result{changed: -1}, err
	}
	if r.ending && c.transaction == nil {
		return result{}, nil
	}
	return c.write(ctx, r)
}

var errWrites = errors.New("the statement writes")

// read runs a query beside the writer, or returns errWrites.
func (c *connection) read(ctx context.Context, r *request) (result, error) {
	if c.backend == nil {
		done, err := c.pool.startReading(ctx)
		if err != nil {
			return result{}, err
		}
		defer done()
	}
	// A read without locks is worthless if another program wrote meanwhile.
	const attempts = 5
	for attempt := 1; ; attempt++ {
		if err := c.borrow(ctx); err != nil {
			return result{}, err
		}
		res, err := c.readOnce(ctx, r)
		if !c.backend.missedAChange() {
			return res, err
		}
		if c.dedicated || c.transaction != nil || attempt == attempts {
			return result{}, exc.Conflict.New("another program has changed the read-only database; connect again")
		}
		c.giveBack()
	}
}

// readOnce runs a query on the backend that the connection has, or returns errWrites.
func (c *connection) readOnce(ctx context.Context, r *request) (res result, err error) {
	b := c.backend
	defer c.startCall(ctx, r)()
	wasPrivate := b.private
	defer func() { b.private = wasPrivate }() // the statement is only compiled if it would write

	query := func() error {
		s, err := b.prepare(r.sql)
		if err != nil {
			return err
		}
		defer s.Close()
		if s.writes() && !r.isConditionalDefinition() && !r.isCopy() {
			return errWrites
		}
		res, err = r.run(s)
		return err
	}
	if !r.isConditionalDefinition() {
		err = query()
		return res, err
	}
	// SQLite says that such a statement writes even if it finds nothing to do.
	// Only trying it tells.
	if c.transaction != nil {
		return result{}, errWrites
	}
	err = b.withoutWriting(query)
	if err != nil && !exc.IsFatal(err) {
		return result{}, errWrites
	}
	return res, err
}

// write waits for the writer's turn, and runs a statement in it.
func (c *connection) write(ctx context.Context, r *request) (result, error) {
	if c.onWritableFile() && !c.isWriter {
		if err := c.pool.startWriting(ctx); err != nil {
			return result{}, err
		}
		c.isWriter = true
	}
	if err := c.borrow(ctx); err != nil {
		return result{}, err
	}
	b := c.backend
	defer c.startCall(ctx, r)()
	if c.isWriter {
		notice := &waitNotice{database: c.pool.path}
		b.onWait = notice.post
		defer notice.withdraw()
	}
	if c.transaction != nil && !r.endsTransaction() {
		if err := c.transaction.admit(b, r); err != nil {
			return result{}, err
		}
	}
	res, err := c.execute(r)
	if b.private && !c.dedicated && err == nil {
		err = c.pool.countDedicated(+1)
		c.dedicated = err == nil
		if err != nil {
			err = errors.Join(err, b.undo("ROLLBACK"))
		}
	}
	return res, err
}

// execute runs a statement that may write. It puts the file in WAL mode when
// that is first changed, and not before.
func (c *connection) execute(r *request) (result, error) {
	b := c.backend
	mayChangeFile := c.isWriter && !b.db.QueryOnly()
	if mayChangeFile && r.startsWith("BEGIN", "SAVEPOINT") && isEmpty(c.pool.path) {
		// Nobody begins a transaction to read an empty file.
		if err := b.useWAL(); err != nil {
			return result{}, err
		}
	}
	if mayChangeFile && r.isPlainBegin() {
		// It has this process's turn to write, and so should wait for that of
		// other processes too. SQLite would not wait once it had read.
		return result{changed: -1, lastRowID: b.db.LastRowID()}, b.exec("BEGIN IMMEDIATE")
	}
	s, err := b.prepare(r.sql)
	if err != nil {
		return result{}, err
	}
	defer s.Close()
	if mayChangeFile && s.writesMain() {
		c.pool.changed.Store(true)
		if err := b.useWAL(); err != nil {
			return result{}, err
		}
	}
	res, err := r.run(s)
	if err == nil && mayChangeFile && c.transaction != nil && c.pool.changed.Load() {
		// The mode could not change inside the transaction. The commit stands
		// if this fails, and the next write tries again.
		_ = b.useWAL()
	}
	return res, err
}

func (c *connection) onWritableFile() bool { return c.pool != nil && !c.pool.readOnly }

// borrow takes a backend from the pool, unless the connection has one.
func (c *connection) borrow(ctx context.Context) error {
	if c.backend != nil {
		return nil
	}
	b, err := c.pool.take(ctx, c.settings, &c.account)
	if err != nil {
		return err
	}
	b.db.SetState(c.state)
	c.backend = b
	return nil
}

// startCall readies the backend for a request, whose time runs until done is called.
func (c *connection) startCall(ctx context.Context, r *request) (done func()) {
	done = func() {}
	if r.view != nil && !r.view.Unrestricted() {
		tooSlow := exc.Timeout.New("the statement ran for more than %v", c.statement)
		ctx, done = context.WithTimeoutCause(ctx, c.statement, tooSlow)
	}
	c.backend.startCall(ctx, r, &c.account)
	return done
}

// giveBack returns the backend and the writer's turn, unless a transaction is open.
func (c *connection) giveBack() {
	if c.transaction != nil {
		return
	}
	if b := c.backend; b != nil && !c.dedicated {
		c.settings = maps.Clone(b.settings)
		c.state = b.db.State()
		c.backend = nil
		c.pool.put(b)
	}
	if c.isWriter {
		c.isWriter = false
		c.pool.stopWriting()
	}
}

// Close interrupts what is running and rolls back what is not committed.
func (c *connection) Close() error {
	c.cancel(exc.ExternalFailure.New("the connection is closed"))
	c.lock <- struct{}{}
	defer c.unlock()
	if c.closed {
		return nil
	}
	c.closed = true
	c.registry.remove(c)
	c.followTasks()
	if c.transaction != nil {
		c.warnOnce("a connection was closed without commit(), so its transaction was rolled back")
		c.rollBack()
	}
	if c.pool == nil {
		if c.backend != nil {
			c.backend.close()
			c.backend = nil
		}
		return nil
	}
	defer c.pools.leave(c.pool)
	if !c.dedicated {
		return nil
	}
	c.pool.discard(c.backend)
	c.backend = nil
	return c.pool.countDedicated(-1)
}

package sqlite

import (
	"context"
	"errors"
	"log/slog"
	"maps"
	"sync/atomic"

	"github.com/hvml-live/hvml/internal/exc"
	"github.com/hvml-live/hvml/internal/lib"
)

// A connection borrows a handle for each statement, and keeps it only through a
// transaction, or when the handle has things of its own.
type connection struct {
	timeouts
	pools   *pools
	pool    *pool // nil for a database in memory
	account account
	log     *slog.Logger

	life  context.Context // ends when the connection is closed
	end   context.CancelCauseFunc
	owner *owner

	// unfinished says, without the lock, that a transaction is open.
	unfinished atomic.Bool

	busy        chan struct{} // a lock on what follows
	handle      *handle
	keeps       bool // the handle is its own for good
	writing     bool // it has the pool's writer's turn
	released    bool
	settings    map[string]string
	carried     carried
	transaction *transaction        // nil while none is open
	lost        *loss               // of work whose handler has ended, until another tries to go on with it
	refused     map[*lib.Task]*loss // the running tasks that have lost work
}

func (c *connection) checkOpen() error { return context.Cause(c.life) }

// size returns the memory that the session answers for.
func (c *connection) size() int {
	const ownSize = 1 << 10
	held := ownSize + c.account.bytes.Load()
	if c.pool != nil && c.checkOpen() == nil {
		held += c.pools.share(c.pool)
	}
	return int(held)
}

// unlock lets others use the connection, which pays for a handle that it still has.
func (c *connection) unlock() {
	var held int64
	if c.handle != nil {
		held = c.handle.allocated
	}
	c.account.set(held)
	<-c.busy
}

// use runs work alone on the connection, and interrupts it if that is closed.
func (c *connection) use(ctx context.Context, work func(context.Context) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(c.life, func() { cancel(c.checkOpen()) })()
	select {
	case c.busy <- struct{}{}:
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
		defer c.settle()
		_, err := c.read(ctx, &request{sql: "SELECT count(*) FROM sqlite_schema", sets: []parameters{{}}})
		return err
	}
	c.handle, err = openHandle(ctx, file{path: inMemory}, 0, &c.account)
	c.keeps = err == nil
	return err
}

// run runs a request: beside the writer if it only reads, or else in the writer's turn.
func (c *connection) run(ctx context.Context, r *request) (res result, err error) {
	if answered, err := c.answerLoss(r, !r.mayOnlyRead()); answered {
		return result{changed: -1}, err
	}
	if r.ending && c.transaction == nil {
		return result{}, nil
	}
	defer func() {
		c.followTransaction(r, err)
		c.settle()
	}()
	if r.mayOnlyRead() {
		res, err = c.read(ctx, r)
		if !errors.Is(err, errWrites) {
			return res, err
		}
		if answered, err := c.answerLoss(r, true); answered {
			return result{}, err
		}
		c.settle()
	}
	return c.write(ctx, r)
}

var errWrites = errors.New("the statement writes")

// read runs a query beside the writer, or returns errWrites.
func (c *connection) read(ctx context.Context, r *request) (result, error) {
	if c.handle == nil {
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
		if !c.handle.missedAChange() {
			return res, err
		}
		if c.keeps || c.transaction != nil || attempt == attempts {
			return result{}, exc.Conflict.New("another program has changed the read-only database; connect again")
		}
		c.settle()
	}
}

func (c *connection) readOnce(ctx context.Context, r *request) (res result, err error) {
	h := c.handle
	defer c.lend(ctx, r)()
	wasPersonal := h.personal
	defer func() { h.personal = wasPersonal }() // compiling alone makes nothing

	query := func() error {
		s, err := h.prepare(r.sql)
		if err != nil {
			return err
		}
		defer s.finalize()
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
	err = h.withoutWriting(query)
	if err != nil && !exc.IsFatal(err) {
		return result{}, errWrites
	}
	return res, err
}

func (c *connection) write(ctx context.Context, r *request) (result, error) {
	if c.onWritableFile() && !c.writing {
		if err := c.pool.startWriting(ctx); err != nil {
			return result{}, err
		}
		c.writing = true
	}
	if err := c.borrow(ctx); err != nil {
		return result{}, err
	}
	h := c.handle
	defer c.lend(ctx, r)()
	if c.writing {
		notice := &waitNotice{database: c.pool.path}
		h.onWait = notice.post
		defer notice.withdraw()
	}
	if c.transaction != nil && !r.endsTransaction() {
		if err := c.transaction.admit(h, r); err != nil {
			return result{}, err
		}
	}
	res, err := c.writeOnce(r)
	if h.personal && !c.keeps && err == nil {
		err = c.pool.countPersonal(+1)
		c.keeps = err == nil
		if err != nil {
			err = errors.Join(err, h.undo("ROLLBACK"))
		}
	}
	return res, err
}

// writeOnce puts the file in WAL mode when it is first changed, and not before.
func (c *connection) writeOnce(r *request) (result, error) {
	h := c.handle
	mayChangeFile := c.writing && !h.queryOnly()
	if mayChangeFile && r.startsWith("BEGIN", "SAVEPOINT") && isEmpty(c.pool.path) {
		// Nobody begins a transaction to read an empty file.
		if err := h.useWAL(); err != nil {
			return result{}, err
		}
	}
	if mayChangeFile && r.isPlainBegin() {
		// It has this process's turn to write, and so should wait for that of
		// other processes too. SQLite would not wait once it had read.
		return result{changed: -1, lastRowID: h.lastRowID()}, h.exec("BEGIN IMMEDIATE")
	}
	s, err := h.prepare(r.sql)
	if err != nil {
		return result{}, err
	}
	defer s.finalize()
	if mayChangeFile && s.writesMain() {
		c.pool.changed.Store(true)
		if err := h.useWAL(); err != nil {
			return result{}, err
		}
	}
	res, err := r.run(s)
	if err == nil && mayChangeFile && c.transaction != nil && c.pool.changed.Load() {
		// The mode could not change inside the transaction. The commit stands
		// if this fails, and the next write tries again.
		_ = h.useWAL()
	}
	return res, err
}

func (c *connection) onWritableFile() bool { return c.pool != nil && !c.pool.readOnly }

// borrow takes a handle from the pool, unless the connection has one.
func (c *connection) borrow(ctx context.Context) error {
	if c.handle != nil {
		return nil
	}
	h, err := c.pool.take(ctx, c.settings, &c.account)
	if err != nil {
		return err
	}
	h.carry(c.carried)
	c.handle = h
	return nil
}

// lend readies the handle for a request, whose time runs until done is called.
func (c *connection) lend(ctx context.Context, r *request) (done func()) {
	done = func() {}
	if r.view != nil && !r.view.Unrestricted() {
		ctx, done = context.WithTimeoutCause(ctx, c.statement, exc.Timeout.New("the statement ran for more than %v", c.statement))
	}
	c.handle.lend(ctx, r, &c.account)
	return done
}

// settle gives back the handle and the writer's turn, unless a transaction is open.
func (c *connection) settle() {
	if c.transaction != nil {
		return
	}
	if h := c.handle; h != nil && !c.keeps {
		c.settings = maps.Clone(h.settings)
		c.carried = h.carried()
		c.handle = nil
		c.pool.put(h)
	}
	if c.writing {
		c.writing = false
		c.pool.stopWriting()
	}
}

// Close interrupts what is running and rolls back what is not committed.
func (c *connection) Close() error {
	c.end(exc.ExternalFailure.New("the connection is closed"))
	c.busy <- struct{}{}
	defer c.unlock()
	if c.released {
		return nil
	}
	c.released = true
	c.owner.remove(c)
	c.followTasks()
	if c.transaction != nil {
		c.warnOnce("a connection was closed without commit(), so its transaction was rolled back")
		c.rollBack()
	}
	if c.pool == nil {
		if c.handle != nil {
			c.handle.close()
			c.handle = nil
		}
		return nil
	}
	defer c.pools.leave(c.pool)
	if !c.keeps {
		return nil
	}
	c.pool.discard(c.handle)
	c.handle = nil
	return c.pool.countPersonal(-1)
}

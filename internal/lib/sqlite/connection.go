package sqlite

import (
	"context"
	"errors"
	"maps"
	"time"

	"github.com/hvml-live/hvml/internal/exc"
)

// A connection borrows a handle for each statement, and keeps it only through a
// transaction, or when the handle has things of its own.
type connection struct {
	timeouts
	pools   *pools
	pool    *pool // nil for a database in memory
	account account

	life  context.Context // ends when the connection is closed
	end   context.CancelCauseFunc
	owner *owner

	busy      chan struct{} // a lock on what follows
	handle    *handle
	keeps     bool // the handle is its own for good
	writing   bool // it has the pool's writer's turn
	released  bool
	settings  map[string]string
	lastRowID int64
	lastUsed  time.Time
	lost      error // why its transaction is gone, until the program is told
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
	defer func() { c.lastUsed = time.Now(); c.unlock() }()
	if err := c.checkOpen(); err != nil {
		return err
	}
	return work(ctx)
}

// open shows at once whether the database can be used.
func (c *connection) open(ctx context.Context) (err error) {
	if c.pool != nil {
		_, err := c.read(ctx, &request{sql: "SELECT count(*) FROM sqlite_schema", sets: []parameters{{}}})
		return err
	}
	c.handle, err = openHandle(ctx, file{path: inMemory}, 0, &c.account)
	c.keeps = err == nil
	return err
}

func (c *connection) run(ctx context.Context, r *request) (result, error) {
	if lost := c.lost; lost != nil {
		if c.lost = nil; r.keyword != "ROLLBACK" {
			return result{}, lost
		}
	}
	if r.ending && (c.handle == nil || !c.handle.inTransaction()) {
		return result{}, nil
	}
	if r.mayOnlyRead() && !c.writing {
		if res, err := c.read(ctx, r); !errors.Is(err, errWrites) {
			return res, err
		}
	}
	return c.write(ctx, r)
}

var errWrites = errors.New("the statement writes")

// read runs a query beside the writer, or returns errWrites.
func (c *connection) read(ctx context.Context, r *request) (_ result, err error) {
	h := c.handle
	if h == nil {
		if c.pool.readers.Acquire(ctx, 1) != nil {
			return result{}, context.Cause(ctx)
		}
		defer c.pool.readers.Release(1)
		if h, err = c.pool.take(ctx, c.settings, &c.account); err != nil {
			return result{}, err
		}
		defer func() {
			if h.personal { // only compiled, but the mark would mislead the next user
				c.pool.discard(h)
			} else {
				c.pool.put(h)
			}
		}()
	}
	return c.runOn(ctx, h, r, false)
}

func (c *connection) write(ctx context.Context, r *request) (res result, err error) {
	if c.pool != nil && !c.writing {
		if err := c.pool.startWriting(ctx, c); err != nil {
			return result{}, err
		}
		c.writing = true
	}
	defer c.settle()
	if c.handle == nil {
		if c.handle, err = c.pool.take(ctx, c.settings, &c.account); err != nil {
			return result{}, err
		}
	}
	h := c.handle
	wasOpen := h.inTransaction()
	res, err = c.runOn(ctx, h, r, true)
	if exc.IsFatal(err) { // the program cannot catch it, and so cannot roll back
		err = errors.Join(err, h.undo("ROLLBACK"))
	}
	c.settings, c.lastRowID = maps.Clone(h.settings), h.lastRowID()
	if h.personal && !c.keeps && err == nil {
		if err = c.pool.countPersonal(+1); err != nil {
			err = errors.Join(err, h.undo("ROLLBACK"))
		}
		c.keeps = err == nil
	}
	// SQLite gives up the whole transaction after some errors. A later commit
	// must not look as if it had saved it.
	if err != nil && wasOpen && !h.inTransaction() {
		c.lost = exc.ExternalFailure.New("the transaction was rolled back by an earlier error: %s", exc.From(err).Info)
	}
	return res, err
}

func (c *connection) runOn(ctx context.Context, h *handle, r *request, mayWrite bool) (result, error) {
	if r.view != nil && !r.view.Unrestricted() {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, c.statement, exc.Timeout.New("the statement ran for more than %v", c.statement))
		defer cancel()
	}
	h.lend(ctx, r, &c.account, c.lastRowID)
	s, err := h.prepare(r.sql)
	if err != nil {
		return result{}, err
	}
	defer s.finalize()
	if s.writes() && !mayWrite {
		return result{}, errWrites
	}
	return r.run(s)
}

// settle gives back the handle and the writer's turn, unless a transaction is open.
func (c *connection) settle() {
	switch h := c.handle; {
	case h == nil:
	case h.inTransaction():
		return
	case c.keeps:
	case h.personal:
		c.pool.discard(h)
		c.handle = nil
	default:
		c.pool.put(h)
		c.handle = nil
	}
	if c.writing {
		c.writing = false
		c.pool.stopWriting()
	}
}

// evictIfAbandoned rolls back a transaction that has long been idle.
func (c *connection) evictIfAbandoned() bool {
	select {
	case c.busy <- struct{}{}:
		defer c.unlock()
	default:
		return false
	}
	if !c.writing || time.Since(c.lastUsed) < c.abandoned || c.handle.undo("ROLLBACK") != nil {
		return false
	}
	c.lost = exc.Timeout.New("the transaction was rolled back: it was idle for over %v while another connection needed to write", c.abandoned)
	c.settle()
	return true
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
	if c.pool == nil {
		if c.handle != nil {
			c.handle.close()
			c.handle = nil
		}
		return nil
	}
	if c.handle != nil && (c.keeps || c.handle.undo("ROLLBACK") != nil) {
		c.pool.discard(c.handle)
		c.handle = nil
	}
	c.settle()
	defer c.pools.leave(c.pool)
	if c.keeps {
		return c.pool.countPersonal(-1)
	}
	return nil
}

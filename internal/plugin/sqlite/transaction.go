package sqlite

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
)

// watchInterval is how often an open transaction looks for writers that wait for it.
const watchInterval = 250 * time.Millisecond

// A transaction is what a connection knows of its open transaction: which tasks
// have written in it, and for how long it has been in the way. The connection's
// lock guards it.
type transaction struct {
	// The statement that began it, for the log.
	place  fmt.Stringer
	sql    string
	warned bool

	parts      []*part // one for each task that has written and not yet ended, oldest first
	savepoints int     // how many have been named
	orphaned   bool    // it has work of a task that has ended

	leftAt    time.Time     // when the task that began it ended; zero until then
	lastWrite time.Time     // when its last write ended
	paused    time.Duration // the sum of the long pauses between its writes
	watch     *time.Timer
}

// A part is the work of one task in a transaction.
type part struct {
	task *lib.Task
	// savepoint is where the part starts, or "" for the task that began the transaction.
	savepoint string
	// mixed means that an unrelated task has written since, so the part cannot be undone alone.
	mixed bool
	// nested means that savepoints were made after it, which releasing it would destroy.
	nested bool
}

// admit is called before a statement writes in a transaction that is already open.
func (t *transaction) admit(b *backend, r *request) error {
	const longPause = 100 * time.Millisecond
	if pause := time.Since(t.lastWrite); pause > longPause {
		t.paused += pause
	}
	if !slices.ContainsFunc(t.parts, func(p *part) bool { return p.task == r.task }) {
		t.savepoints++
		savepoint := fmt.Sprint("hvml_task_", t.savepoints)
		if err := b.exec("SAVEPOINT " + savepoint); err != nil {
			return err
		}
		t.parts = append(t.parts, &part{task: r.task, savepoint: savepoint})
	}
	for _, p := range t.parts {
		p.mixed = p.mixed || !r.task.Within(p.task)
		p.nested = p.nested || r.keyword == "SAVEPOINT"
	}
	r.admitted = true
	return nil
}

// followTransaction notes that a statement began or ended a transaction.
func (c *connection) followTransaction(r *request, err error) {
	open := c.backend != nil && c.backend.db.InTransaction()
	t := c.transaction
	switch {
	case open && t == nil:
		t = &transaction{place: r.place, sql: r.sql, parts: []*part{{task: r.task}}, lastWrite: time.Now()}
		t.watch = time.AfterFunc(watchInterval, func() { c.giveWayIfOverdue(t) })
		c.transaction = t
		c.inTransaction.Store(true)
	case open && r.admitted:
		t.lastWrite = time.Now()
	case !open && t != nil:
		// SQLite gives up the whole transaction after some errors.
		if err != nil {
			cause := exc.From(err).Info
			const reason = "the transaction was rolled back by an earlier error: %s"
			c.losses.record(t, exc.ExternalFailure.New(reason, cause))
		}
		c.forgetTransaction()
	}
}

func (c *connection) forgetTransaction() {
	c.transaction.watch.Stop()
	c.transaction = nil
	c.inTransaction.Store(false)
}

// rollBack undoes the open transaction, and lets the next writer in.
func (c *connection) rollBack() {
	if err := c.backend.undo("ROLLBACK"); err != nil {
		// Closing rolls back too, and nothing may be committed meanwhile.
		c.cancel(err)
		go c.Close()
	}
	c.forgetTransaction()
	c.giveBack()
}

// catchUp has the connection act on the tasks that have ended. It may wait.
func (c *connection) catchUp() {
	_ = c.use(context.Background(), func(context.Context) error { return nil }) // a closed one has nothing to do
}

// followTasks undoes the work of the tasks that have failed, and notes what the
// others have left uncommitted. It runs before every statement, so none sees
// the work of a failed task.
func (c *connection) followTasks() {
	c.losses.followTasks()
	for c.transaction != nil {
		t := c.transaction
		i := t.lastEnded()
		if i < 0 {
			return
		}
		p := t.parts[i]
		t.parts = slices.Delete(t.parts, i, i+1)
		if p.task.State() == lib.TaskFailed {
			c.undoPart(p)
		} else {
			c.keepPart(p)
		}
	}
}

// lastEnded returns the index of the newest part whose task has ended, or -1.
func (t *transaction) lastEnded() int {
	for i, p := range slices.Backward(t.parts) {
		if p.task.State() != lib.TaskRunning {
			return i
		}
	}
	return -1
}

// undoPart rolls back a failed task's work, and if it can, no more than that.
func (c *connection) undoPart(p *part) {
	if p.savepoint != "" && !p.mixed && c.backend.undo("ROLLBACK TO "+p.savepoint+"; RELEASE "+p.savepoint) == nil {
		return
	}
	if p.savepoint != "" || p.mixed {
		err := exc.ExternalFailure.New("the transaction was rolled back: another handler that wrote in it failed")
		c.losses.record(c.transaction, err)
	}
	c.rollBack()
}

// keepPart leaves a finished task's work for another to commit.
func (c *connection) keepPart(p *part) {
	t := c.transaction
	if !slices.ContainsFunc(t.parts, func(other *part) bool { return p.task.Within(other.task) }) {
		t.orphaned = true
	}
	switch {
	case p.savepoint == "":
		t.leftAt = time.Now()
		c.warnOnce("a transaction was left open without commit(); " +
			"it is rolled back if its page ends or another needs to write")
	case !p.mixed && !p.nested:
		// This only saves memory. It fails if the program has released an outer savepoint.
		_ = c.backend.undo("RELEASE " + p.savepoint)
	}
}

// giveWayIfOverdue rolls t back if it seems forgotten and another writer waits.
func (c *connection) giveWayIfOverdue(t *transaction) {
	_ = c.use(context.Background(), func(context.Context) error { // a closed connection has no transaction
		if c.transaction != t {
			return nil
		}
		forgotten := !t.leftAt.IsZero() && time.Since(t.leftAt) >= c.leftOpen
		stalled := t.paused+time.Since(t.lastWrite) >= c.abandoned
		if !forgotten && !stalled || !c.keepsAWriterWaiting() {
			t.watch.Reset(watchInterval)
			return nil
		}
		c.warn("a transaction without commit() was rolled back, because another connection needed to write")
		c.losses.record(t, exc.Timeout.New("the transaction begun at %s was rolled back: "+
			"it was left open while another connection needed to write", t.place))
		c.rollBack()
		return nil
	})
}

func (c *connection) keepsAWriterWaiting() bool {
	return c.isWriter && c.pool.waiting.Load() > 0 || slices.ContainsFunc(c.lockedFiles(), hasWaitNotice)
}

// lockedFiles returns the files that the open transaction may keep others from writing.
func (c *connection) lockedFiles() []string {
	paths := slices.Clone(c.backend.attached)
	if c.isWriter {
		paths = append(paths, c.pool.path)
	}
	return paths
}

// warnOnce is silent about a database that no one else can see.
func (c *connection) warnOnce(message string) {
	if t := c.transaction; !t.warned && len(c.lockedFiles()) > 0 {
		t.warned = true
		c.warn(message)
	}
}

func (c *connection) warn(message string) {
	t := c.transaction
	c.log.Warn(message, "at", t.place.String(), "sql", fmt.Sprintf("%.80s", t.sql))
}

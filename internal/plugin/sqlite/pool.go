package sqlite

import (
	"context"
	"maps"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

const (
	maxReaders   = 4              // quick queries of one file at a time
	maxIdle      = maxReaders + 1 // backends of one file, for those readers and the writer
	maxDedicated = 64             // backends that connections to one file keep for themselves

	// slowQuery is how long a query counts as one of the readers.
	slowQuery = 10 * time.Millisecond
)

// timeouts are the same for all databases.
type timeouts struct {
	// writerWait is how long a writer waits for any one transaction ahead of it.
	writerWait time.Duration
	// A transaction gives way to a waiting writer once its task has been over for
	// leftOpen, or is still running but has paused for abandoned in all.
	leftOpen, abandoned time.Duration
	// statement is how long a served program's statement may run.
	statement time.Duration
}

// pools holds the pool of each file that some session has open.
type pools struct {
	mu   sync.Mutex
	open map[file]*pool
}

// A file is a database on disk, and what programs may do with it.
type file struct {
	path     string // absolute, without links
	readOnly bool
}

// A pool shares a few backends among all connections to one file. Writers queue
// here, first come first served, and so never meet each other's locks. Any
// goroutine may use it.
type pool struct {
	file
	timeouts
	users int // the connections that have joined it; guarded by pools.mu

	readers *semaphore.Weighted
	writer  *semaphore.Weighted // the writer's turn
	waiting atomic.Int32        // connections that wait for that turn
	turns   atomic.Int64        // how often it has been taken

	// A log that was there before the pool is left as it is, unless something is written.
	foundLog bool
	changed  atomic.Bool

	// opening is held to open or close a backend, because opening the first and
	// closing the last lock the whole file.
	opening sync.Mutex

	mu        sync.Mutex // guards what follows
	idle      []*backend
	dedicated int // backends that connections keep for themselves
}

// join returns the file's pool, which stays open until the caller leaves it.
func (ps *pools) join(f file, t timeouts) *pool {
	ps.mu.Lock()
	defer ps.mu.Unlock()
	p := ps.open[f]
	if p == nil {
		p = &pool{file: f, timeouts: t}
		p.readers = semaphore.NewWeighted(maxReaders)
		p.writer = semaphore.NewWeighted(1)
		log, err := os.Stat(f.path + "-wal")
		p.foundLog = err == nil && log.Size() > 0
		if ps.open == nil {
			ps.open = map[file]*pool{}
		}
		ps.open[f] = p
	}
	p.users++
	return p
}

// leave closes the file after its last user, so that it may be moved or removed.
func (ps *pools) leave(p *pool) {
	ps.mu.Lock()
	p.users--
	last := p.users == 0
	ps.mu.Unlock()
	if !last {
		return
	}
	p.mu.Lock()
	idle := p.idle
	p.idle = nil
	p.mu.Unlock()
	for _, b := range idle {
		p.discard(b)
	}
	ps.mu.Lock()
	defer ps.mu.Unlock()
	if p.users == 0 && ps.open[p.file] == p {
		delete(ps.open, p.file)
	}
}

// share returns one user's part of the memory that p's idle backends have.
func (ps *pools) share(p *pool) (bytes int64) {
	p.mu.Lock()
	for _, b := range p.idle {
		bytes += b.db.Allocated()
	}
	p.mu.Unlock()
	ps.mu.Lock()
	defer ps.mu.Unlock()
	return bytes / int64(max(p.users, 1))
}

// take returns a backend with just those settings: an idle one, or else a new one.
func (p *pool) take(ctx context.Context, settings map[string]string, a *account) (*backend, error) {
	var b *backend
	p.mu.Lock()
	if len(p.idle) > 0 {
		i := max(0, slices.IndexFunc(p.idle, func(b *backend) bool { return maps.Equal(b.settings, settings) }))
		b = p.idle[i]
		p.idle = slices.Delete(p.idle, i, i+1)
	}
	p.mu.Unlock()
	if b != nil {
		if maps.Equal(b.settings, settings) && !b.isStale() {
			return b, nil
		}
		defer p.discard(b) // after the new one is open, which saves a checkpoint
	}
	p.opening.Lock()
	fresh, err := openBackend(ctx, p.file, p.writerWait, a)
	p.opening.Unlock()
	if err != nil {
		return nil, err
	}
	if err := fresh.apply(settings); err != nil {
		p.discard(fresh)
		return nil, err
	}
	return fresh, nil
}

// put takes a backend back. It closes one that the next user could tell from a
// new one, or that may have failed halfway through a setting.
func (p *pool) put(b *backend) {
	clean := !b.private && !b.refusedMemory && !b.db.InTransaction()
	b.endCall()
	p.mu.Lock()
	reusable := clean && len(p.idle) < maxIdle
	if reusable {
		p.idle = append(p.idle, b)
	}
	p.mu.Unlock()
	if !reusable {
		p.discard(b)
	}
}

func (p *pool) discard(b *backend) {
	p.opening.Lock()
	defer p.opening.Unlock()
	if p.foundLog && !p.changed.Load() {
		b.db.KeepLogOnClose()
	}
	b.close()
}

// countDedicated records that a connection keeps a backend, or with -1 gives it up.
func (p *pool) countDedicated(change int) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.dedicated+change > maxDedicated {
		const reason = "at most %d connections to a file may have temporary tables or attached databases"
		return exc.TooMany.New(reason, maxDedicated)
	}
	p.dedicated += change
	return nil
}

// startReading waits until few queries are running, so that a burst of quick
// ones shares a few backends. A slow one soon gives up its place, and so keeps
// nobody waiting.
func (p *pool) startReading(ctx context.Context) (done func(), err error) {
	if p.readers.Acquire(ctx, 1) != nil {
		return nil, context.Cause(ctx)
	}
	slow := time.AfterFunc(slowQuery, func() { p.readers.Release(1) })
	return func() {
		if slow.Stop() {
			p.readers.Release(1)
		}
	}, nil
}

// startWriting waits for the writer's turn, for as long as the queue moves.
func (p *pool) startWriting(ctx context.Context) error {
	if !p.writer.TryAcquire(1) {
		p.waiting.Add(1)
		defer p.waiting.Add(-1)
		ctx, giveUp := context.WithCancelCause(ctx)
		defer giveUp(nil)
		go p.watchQueue(ctx, giveUp)
		if p.writer.Acquire(ctx, 1) != nil {
			return context.Cause(ctx)
		}
	}
	p.turns.Add(1)
	return nil
}

func (p *pool) stopWriting() { p.writer.Release(1) }

// watchQueue gives up once nobody has got the writer's turn for a whole timeout.
func (p *pool) watchQueue(ctx context.Context, giveUp context.CancelCauseFunc) {
	for {
		before := p.turns.Load()
		select {
		case <-ctx.Done():
			return
		case <-time.After(p.writerWait):
		}
		if p.turns.Load() == before {
			const reason = "another connection has kept a transaction open for over %v; it must commit() or rollback()"
			giveUp(exc.Timeout.New(reason, p.writerWait))
		}
	}
}

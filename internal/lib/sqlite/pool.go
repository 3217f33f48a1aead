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

	"github.com/hvml-live/hvml/internal/exc"
)

const (
	mostReaders  = 4 // quick queries of one file at a time, beside its one writer
	mostIdle     = mostReaders + 1
	slowQuery    = 10 * time.Millisecond // a query then stops counting as a reader
	mostPersonal = 64                    // handles that connections to one file keep for themselves
)

// timeouts are the same for all databases.
type timeouts struct {
	patience  time.Duration // of a writer, with any one transaction ahead of it
	leftOpen  time.Duration // a transaction whose task has ended then gives way to a writer
	abandoned time.Duration // so does one whose task has paused this long in all
	statement time.Duration // of a served program
}

// pools holds the pool of each file that some session has open.
type pools struct {
	mu   sync.Mutex
	open map[file]*pool
}

type file struct {
	path     string
	readOnly bool
}

// A pool shares a few handles among all connections to one file. Writers queue
// here, first come first served, and so never meet each other's locks.
type pool struct {
	file
	timeouts
	users           int // guarded by pools.mu
	readers, writer *semaphore.Weighted

	waiting atomic.Int32 // connections that wait for the writer's turn
	turns   atomic.Int64 // how often that turn has been taken

	// A log that was there before is left as it is, unless something is written.
	foundLog bool
	changed  atomic.Bool

	// Opening the first handle and closing the last lock the whole file.
	opening sync.Mutex

	mu       sync.Mutex
	idle     []*handle
	personal int
}

func (ps *pools) join(f file, t timeouts) *pool {
	ps.mu.Lock()
	defer ps.mu.Unlock()
	p := ps.open[f]
	if p == nil {
		p = &pool{file: f, timeouts: t, readers: semaphore.NewWeighted(mostReaders), writer: semaphore.NewWeighted(1)}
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
	for _, h := range idle {
		p.discard(h)
	}
	ps.mu.Lock()
	defer ps.mu.Unlock()
	if p.users == 0 && ps.open[p.file] == p {
		delete(ps.open, p.file)
	}
}

// share returns one user's part of the memory that p's idle handles have.
func (ps *pools) share(p *pool) (bytes int64) {
	p.mu.Lock()
	for _, h := range p.idle {
		bytes += h.allocated
	}
	p.mu.Unlock()
	ps.mu.Lock()
	defer ps.mu.Unlock()
	return bytes / int64(max(p.users, 1))
}

// take returns a handle with just those settings.
func (p *pool) take(ctx context.Context, settings map[string]string, a *account) (*handle, error) {
	var h *handle
	p.mu.Lock()
	if len(p.idle) > 0 {
		i := max(0, slices.IndexFunc(p.idle, func(h *handle) bool { return maps.Equal(h.settings, settings) }))
		h = p.idle[i]
		p.idle = slices.Delete(p.idle, i, i+1)
	}
	p.mu.Unlock()
	if h != nil {
		if maps.Equal(h.settings, settings) && !h.isStale() {
			return h, nil
		}
		defer p.discard(h) // after the new one is open, which saves a checkpoint
	}
	p.opening.Lock()
	fresh, err := openHandle(ctx, p.file, p.patience, a)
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

// put takes a handle back. It closes one that the next user could tell from a
// new one, or that may have failed halfway through a setting.
func (p *pool) put(h *handle) {
	h.ctx, h.view, h.account, h.allowance, h.onWait = context.Background(), nil, nil, nil, nil
	p.mu.Lock()
	reusable := !h.personal && !h.starved && !h.inTransaction() && len(p.idle) < mostIdle
	if reusable {
		p.idle = append(p.idle, h)
	}
	p.mu.Unlock()
	if !reusable {
		p.discard(h)
	}
}

func (p *pool) discard(h *handle) {
	p.opening.Lock()
	defer p.opening.Unlock()
	if p.foundLog && !p.changed.Load() {
		h.keepLog()
	}
	h.close()
}

// countPersonal records that a connection keeps a handle, or with -1 gives it up.
func (p *pool) countPersonal(change int) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.personal+change > mostPersonal {
		return exc.TooMany.New("at most %d connections to a file may have temporary tables or attached databases", mostPersonal)
	}
	p.personal += change
	return nil
}

// startReading waits until few queries are running, so that a burst of quick
// ones shares a few handles. A slow one soon gives up its place, and so keeps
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

func (p *pool) watchQueue(ctx context.Context, giveUp context.CancelCauseFunc) {
	for {
		before := p.turns.Load()
		select {
		case <-ctx.Done():
			return
		case <-time.After(p.patience):
		}
		if p.turns.Load() == before {
			giveUp(exc.Timeout.New("another connection has kept a transaction open for over %v; it must commit() or rollback()", p.patience))
		}
	}
}

package sqlite

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/hvml-live/hvml/internal/exc"
)

const (
	mostReaders  = 4  // of one file at a time, beside its one writer
	mostPersonal = 64 // handles that connections to one file keep for themselves
)

// timeouts are the same for all databases.
type timeouts struct {
	patience  time.Duration // of a writer, with any one transaction ahead of it
	abandoned time.Duration // an idle transaction then gives way to a writer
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

	// Opening the first handle and closing the last lock the whole file.
	opening sync.Mutex

	mu       sync.Mutex
	idle     []*handle
	personal int
	holder   *connection // has the writer's turn
	turn     int
}

func (ps *pools) join(f file, t timeouts) *pool {
	ps.mu.Lock()
	defer ps.mu.Unlock()
	p := ps.open[f]
	if p == nil {
		p = &pool{file: f, timeouts: t, readers: semaphore.NewWeighted(mostReaders), writer: semaphore.NewWeighted(1)}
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

// take returns a handle with just those settings. The caller has a reader's or
// the writer's turn, which is what bounds the number of handles.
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
		if maps.Equal(h.settings, settings) {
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

func (p *pool) put(h *handle) {
	h.ctx, h.view, h.account, h.allowance = context.Background(), nil, nil, nil
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, h)
}

func (p *pool) discard(h *handle) {
	p.opening.Lock()
	defer p.opening.Unlock()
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

// startWriting waits for the writer's turn, for as long as the queue moves.
func (p *pool) startWriting(ctx context.Context, c *connection) error {
	if !p.writer.TryAcquire(1) {
		ctx, giveUp := context.WithCancelCause(ctx)
		defer giveUp(nil)
		go p.watchQueue(ctx, giveUp)
		if p.writer.Acquire(ctx, 1) != nil {
			return context.Cause(ctx)
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.holder = c
	p.turn++
	return nil
}

func (p *pool) stopWriting() {
	p.mu.Lock()
	p.holder = nil
	p.mu.Unlock()
	p.writer.Release(1)
}

func (p *pool) watchQueue(ctx context.Context, giveUp context.CancelCauseFunc) {
	for previous := -1; ; {
		p.mu.Lock()
		holder, turn := p.holder, p.turn
		p.mu.Unlock()
		if holder != nil && !holder.evictIfAbandoned() && turn == previous {
			giveUp(exc.Timeout.New("another connection has kept a transaction open for over %v; it must commit() or rollback()", p.patience))
		}
		previous = turn
		select {
		case <-ctx.Done():
			return
		case <-time.After(p.patience):
		}
	}
}

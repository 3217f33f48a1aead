package flow

import (
	"context"
	"io"
	"sync"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// handleCost is about what an open stream or socket holds in memory.
const handleCost = 16 << 10

// handles are what a runner has open. Unlike with Env.Own, one may leave from
// any goroutine, as it does when its peer hangs up.
type handles struct {
	mu   sync.Mutex
	open map[*Handle]struct{}
}

// Handle closes a resource once: when asked to, or else with its runner.
type Handle struct {
	owner    *handles
	resource io.Closer
	entity   value.Value // see Count
	once     sync.Once
}

// Open gives the runner the resource that open returns. Open may block, and
// what it returns too late for its coroutine is closed.
func Open[T io.Closer](c *lib.Call, open func(context.Context) (T, error)) (T, *Handle, error) {
	var none T
	type result struct {
		resource T
		err      error
	}
	var opened result
	ctx, done := c.Context(), make(chan struct{})
	go func() {
		defer close(done)
		opened.resource, opened.err = open(ctx)
	}()
	if err := WaitQuick(c, done); err != nil {
		go func() {
			<-done
			if opened.err == nil {
				opened.resource.Close()
			}
		}()
		return none, nil, err
	}
	if opened.err != nil {
		return none, nil, opened.err
	}
	handle, err := Own(c, opened.resource)
	return opened.resource, handle, err
}

// Own gives resource to the runner, or closes it if the runner has too many.
func Own(c *lib.Call, resource io.Closer) (*Handle, error) {
	owner := lib.State[handles](c)
	if owner.open == nil {
		owner.open = map[*Handle]struct{}{}
		c.Own(owner)
	}
	handle := &Handle{owner: owner, resource: resource}
	owner.mu.Lock()
	owner.open[handle] = struct{}{}
	count := len(owner.open)
	owner.mu.Unlock()
	if count > c.Room()/handleCost {
		handle.Close()
		return nil, exc.TooMany.New("the session has no memory for more than its %d open streams and sockets: close some", count-1)
	}
	return handle, nil
}

// Count has entity weighed with the runner's data for as long as h is open. It
// is for one that goes on receiving after the program has dropped it.
func (h *Handle) Count(entity value.Value) { h.entity = entity }

// Entities returns those that were given to Count and are open.
func (h *handles) Entities() (entities []value.Value) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for handle := range h.open {
		if handle.entity != nil {
			entities = append(entities, handle.entity)
		}
	}
	return entities
}

// Close closes the resource. Any goroutine may call it, any number of times.
func (h *Handle) Close() (err error) {
	h.once.Do(func() {
		err = h.resource.Close()
		h.owner.mu.Lock()
		defer h.owner.mu.Unlock()
		delete(h.owner.open, h)
	})
	return err
}

// Close closes them all at once, since each may take a moment to say goodbye.
func (h *handles) Close() error {
	var closing sync.WaitGroup
	h.mu.Lock()
	for handle := range h.open {
		closing.Go(func() { handle.Close() })
	}
	h.mu.Unlock()
	closing.Wait()
	return nil
}

// CloserFunc makes a function an io.Closer.
type CloserFunc func() error

// Close calls f.
func (f CloserFunc) Close() error { return f() }

// Shut closes resource for a program, which hears of a failure.
func Shut(c *lib.Call, resource io.Closer) error {
	return new(Serial).Do(c, resource.Close)
}

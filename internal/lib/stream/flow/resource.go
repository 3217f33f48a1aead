package flow

import (
	"context"
	"io"
	"sync"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// resourceCost is about what an open stream or socket holds in memory.
const resourceCost = 16 << 10

// A Resource is a stream or socket that a runner has open. It is closed once:
// when someone asks, or else when the runner ends.
type Resource struct {
	owner  *resourceSet
	closer io.Closer
	entity value.Value // set by Count; only the runner uses it
	once   sync.Once
}

// resourceSet is all that one runner has open. It differs from Env.Own in that
// any goroutine may remove a resource, as happens when a peer hangs up.
type resourceSet struct {
	mu   sync.Mutex
	open map[*Resource]struct{}
}

// Open runs open, which may block, on another goroutine, and gives its result
// to the runner. If the coroutine has ended by then, the result is closed.
func Open[T io.Closer](c *lib.Call, open func(context.Context) (T, error)) (T, *Resource, error) {
	var opened, none T
	var openErr error
	ctx := c.Context()
	done := make(chan struct{})
	go func() {
		defer close(done)
		opened, openErr = open(ctx)
	}()
	if err := WaitQuick(c, done); err != nil {
		go func() {
			<-done
			if openErr == nil {
				opened.Close()
			}
		}()
		return none, nil, err
	}
	if openErr != nil {
		return none, nil, openErr
	}
	resource, err := Own(c, opened)
	return opened, resource, err
}

// Own gives closer to the runner, or closes it if the runner has too many.
func Own(c *lib.Call, closer io.Closer) (*Resource, error) {
	owner := lib.State[resourceSet](c)
	if owner.open == nil {
		owner.open = map[*Resource]struct{}{}
		c.Own(owner)
	}
	resource := &Resource{owner: owner, closer: closer}
	owner.mu.Lock()
	owner.open[resource] = struct{}{}
	count := len(owner.open)
	owner.mu.Unlock()
	if count > c.Room()/resourceCost {
		resource.Close()
		return nil, exc.TooMany.New(
			"the session has no memory for more than its %d open streams and sockets: close some", count-1)
	}
	return resource, nil
}

// Count makes entity count towards the session's memory for as long as r is
// open. It is for an entity that goes on receiving after the program has
// dropped it, which no variable would lead to.
func (r *Resource) Count(entity value.Value) { r.entity = entity }

// Close closes the resource. Any goroutine may call it, any number of times.
func (r *Resource) Close() (err error) {
	r.once.Do(func() {
		err = r.closer.Close()
		r.owner.mu.Lock()
		defer r.owner.mu.Unlock()
		delete(r.owner.open, r)
	})
	return err
}

// Entities returns the entities that were given to Count and are still open.
// The runner asks for them when it measures its memory.
func (s *resourceSet) Entities() (entities []value.Value) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for resource := range s.open {
		if resource.entity != nil {
			entities = append(entities, resource.entity)
		}
	}
	return entities
}

// Close closes the resources in parallel, since each may wait a moment for its peer.
func (s *resourceSet) Close() error {
	var closing sync.WaitGroup
	s.mu.Lock()
	for resource := range s.open {
		closing.Go(func() { resource.Close() })
	}
	s.mu.Unlock()
	closing.Wait()
	return nil
}

// CloserFunc makes a function an io.Closer.
type CloserFunc func() error

// Close calls f.
func (f CloserFunc) Close() error { return f() }

// Shut closes closer for a program. Closing may block, so it runs on another
// goroutine while the coroutine waits for the result.
func Shut(c *lib.Call, closer io.Closer) error {
	return new(Serial).Do(c, closer.Close)
}

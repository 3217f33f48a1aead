package sqlite

import (
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/hvml-live/hvml/internal/lib"
)

// A reference is the entity that `connect` returns. It is apart from its
// connection so that the connection can be closed when the program has dropped it.
type reference struct {
	lib.Entity
	conn *connection
}

// An owner is what a runner has open. A connection may leave from any goroutine.
type owner struct {
	mu   sync.Mutex
	open map[*connection]bool

	followed map[*lib.Task]bool // only the runner uses this
}

func ownerOf(env lib.Env) *owner {
	o := lib.State[owner](env)
	if o.open == nil {
		o.open = map[*connection]bool{}
		o.followed = map[*lib.Task]bool{}
		env.Own(o)
	}
	return o
}

// follow has the connections act as soon as a task ends, rather than at their next statement.
func (o *owner) follow(task *lib.Task) {
	if o.followed[task] {
		return
	}
	o.followed[task] = true
	task.OnEnd(func() {
		delete(o.followed, task)
		for _, c := range o.all() {
			if c.unfinished.Load() {
				go c.catchUp()
			}
		}
	})
}

func (o *owner) add(c *connection) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.open[c] = true
}

func (o *owner) remove(c *connection) {
	o.mu.Lock()
	defer o.mu.Unlock()
	delete(o.open, c)
}

func (o *owner) all() []*connection {
	o.mu.Lock()
	defer o.mu.Unlock()
	return slices.Collect(maps.Keys(o.open))
}

// HeldBytes counts SQLite's memory against the session's limit.
func (o *owner) HeldBytes() (bytes int) {
	for _, c := range o.all() {
		bytes += c.size()
	}
	return bytes
}

func (o *owner) Close() (err error) {
	for _, c := range o.all() {
		err = errors.Join(err, c.Close())
	}
	return err
}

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

// A registry lists the connections that one runner has open, so that they count
// against the session's memory, hear of tasks that end, and close with the runner.
type registry struct {
	mu   sync.Mutex // guards open, as a connection may be closed from any goroutine
	open map[*connection]bool

	followed map[*lib.Task]bool // only the runner uses this
}

func registryOf(env lib.Env) *registry {
	r := lib.State[registry](env)
	if r.open == nil {
		r.open = map[*connection]bool{}
		r.followed = map[*lib.Task]bool{}
		env.Own(r)
	}
	return r
}

// follow has the connections act as soon as a task ends, rather than at their next statement.
func (r *registry) follow(task *lib.Task) {
	if r.followed[task] {
		return
	}
	r.followed[task] = true
	task.OnEnd(func() {
		delete(r.followed, task)
		for _, c := range r.all() {
			if c.inTransaction.Load() {
				go c.catchUp()
			}
		}
	})
}

func (r *registry) add(c *connection) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.open[c] = true
}

func (r *registry) remove(c *connection) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.open, c)
}

func (r *registry) all() []*connection {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Collect(maps.Keys(r.open))
}

// HeldBytes counts SQLite's memory against the session's limit.
func (r *registry) HeldBytes() (bytes int) {
	for _, c := range r.all() {
		bytes += c.size()
	}
	return bytes
}

func (r *registry) Close() (err error) {
	for _, c := range r.all() {
		err = errors.Join(err, c.Close())
	}
	return err
}

package sqlite

import (
	"time"

	"github.com/hvml-live/hvml/internal/lib"
)

// WatchInterval is how often a transaction looks for writers that wait.
const WatchInterval = watchInterval

// TableWith returns $SQLITE with other timeouts.
func TableWith(writerWait, leftOpen, abandoned, statement time.Duration) *lib.Table {
	return newTable(timeouts{writerWait, leftOpen, abandoned, statement})
}

// IdleBackends counts the backends that the engine's pools hold.
func IdleBackends(env lib.Env) (count int) {
	ps := lib.Shared[pools](env)
	ps.mu.Lock()
	defer ps.mu.Unlock()
	for _, p := range ps.open {
		p.mu.Lock()
		count += len(p.idle)
		p.mu.Unlock()
	}
	return count
}

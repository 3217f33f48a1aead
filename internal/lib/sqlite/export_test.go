package sqlite

import (
	"time"

	"github.com/hvml-live/hvml/internal/lib"
)

// WatchInterval is how often a transaction looks for writers that wait.
const WatchInterval = watchInterval

// TableWith returns $SQLITE with other timeouts.
func TableWith(patience, leftOpen, abandoned, statement time.Duration) *lib.Table {
	return newTable(timeouts{patience, leftOpen, abandoned, statement})
}

// IdleHandles counts the handles that the engine's pools hold.
func IdleHandles(env lib.Env) (count int) {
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

package sqlite

import (
	"time"

	"github.com/hvml-live/hvml/internal/lib"
)

// TableWith returns $SQLITE with other timeouts.
func TableWith(patience, abandoned, statement time.Duration) *lib.Table {
	return newTable(timeouts{patience, abandoned, statement})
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

// Package memory tells when the process is too full to take on more.
package memory

import (
	"os"
	"runtime"
	"runtime/metrics"
	"strconv"
	"strings"
	"sync"
	"time"
)

// OfContainer returns the memory limit of the process's control group, or 0.
func OfContainer() int {
	for _, file := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		text, _ := os.ReadFile(file)
		// No limit is "max" in version 2, and a huge number in version 1.
		if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 0); err == nil && limit < 1<<50 {
			return int(limit)
		}
	}
	return 0
}

// A Gauge compares the memory in use with a limit. Any goroutine may use it.
type Gauge struct {
	Limit int // in bytes; with 0 the gauge is never full

	mu        sync.Mutex
	full      bool
	read      time.Time // when full was worked out
	collected time.Time // when the gauge last started a collection
}

// Full reports whether three quarters of the limit are in use. The rest is for
// garbage, and for the growth of the sessions that are open.
func (g *Gauge) Full() bool {
	if g.Limit == 0 {
		return false
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if time.Since(g.read) < 50*time.Millisecond {
		return g.full
	}
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}}
	metrics.Read(samples)
	inUse := samples[0].Value.Uint64() + samples[1].Value.Uint64()
	g.full = inUse > uint64(g.Limit/4*3)
	g.read = time.Now()
	// The live heap is measured only by a collection. A server that refuses all work
	// would never cause another, and so would stay full for ever.
	if g.full && time.Since(g.collected) > 2*time.Second {
		g.collected = time.Now()
		go runtime.GC()
	}
	return g.full
}

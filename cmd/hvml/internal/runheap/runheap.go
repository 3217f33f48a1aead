// Package runheap tunes the heap for `hvml run`, unless GOGC or GOMEMLIMIT is set.
//
// A short run spends much of its time on early collections that free little,
// and on being given memory one small page after another. So does the start of
// the other packages, which is why this is done in an init with few imports.
package runheap

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// room is how much is allocated between two collections, at least.
const room = 32 << 20

func init() {
	if len(os.Args) < 2 || os.Args[1] != "run" || os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	debug.SetGCPercent(-1)
	useHugePages(room)
	pace(0)
}

// pace sets the collector for a heap of that size, and again after it has run.
func pace(live uint64) {
	const smallestHeap = 4 << 20 // which the runtime scales by the percentage too
	debug.SetGCPercent(int(max(100, 100*room/max(live, smallestHeap))))
	runtime.AddCleanup(new(*byte), func(struct{}) {
		sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(sample)
		pace(sample[0].Value.Uint64())
	}, struct{}{})
}

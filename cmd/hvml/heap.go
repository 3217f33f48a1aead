package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"

	_ "github.com/hvml-live/hvml/cmd/hvml/internal/hugepages" // works before main
)

// A heapPolicy says how much may be allocated before the next collection. Go's
// own is as much as is live, which collects a small heap far too often.
type heapPolicy func(live int) (room int)

func roomToRun(live int) int   { return max(live, min(max(3*live, 32<<20), 192<<20)) }
func roomToServe(live int) int { return max(live, min(2*live+16<<20, 96<<20)) }

// tuneHeap trades some memory for time, unless the user has tuned the collector.
func tuneHeap(policy heapPolicy) {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		policy.apply(0)
	}
}

// apply prepares for a heap with that many live bytes, and does so again after
// the next collection.
func (policy heapPolicy) apply(live int) {
	const smallestHeap = 4 << 20 // which the runtime scales by the percentage too
	debug.SetGCPercent(int(100 * float64(policy(live)) / float64(max(live, smallestHeap))))
	runtime.AddCleanup(new(*byte), func(struct{}) {
		sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(sample)
		policy.apply(int(sample[0].Value.Uint64()))
	}, struct{}{})
}

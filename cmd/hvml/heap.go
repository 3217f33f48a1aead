package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// A heapPolicy says how much may be allocated before the next collection. Go's
// own is as much as is live, which collects a small heap far too often.
type heapPolicy func(live int) (room int)

func roomToRun(live int) int   { return max(live, min(max(3*live, 32<<20), 192<<20)) }
func roomToServe(live int) int { return max(live, min(2*live+16<<20, 96<<20)) }

// tuneHeap trades some memory for time, unless the user has tuned the collector.
func tuneHeap(policy heapPolicy) {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		policy.apply(collection{}, collection{})
	}
}

type collection struct {
	ended time.Time
	live  int
}

// isChurn reports whether c came quickly, and only to find garbage.
func (c collection) isChurn(previous collection) bool {
	return c.ended.Sub(previous.ended) < time.Second && c.live < previous.live+previous.live/8
}

// apply prepares for the time after the last collection, and does so again
// after the next.
func (policy heapPolicy) apply(last, previous collection) {
	const smallestHeap = 4 << 20 // which the runtime scales by the percentage too
	room := policy(last.live)
	if last.isChurn(previous) {
		room += min(room, 96<<20)
	}
	debug.SetGCPercent(int(100 * float64(room) / float64(max(last.live, smallestHeap))))
	runtime.AddCleanup(new(*byte), func(struct{}) {
		sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(sample)
		policy.apply(collection{time.Now(), int(sample[0].Value.Uint64())}, last)
	}, struct{}{})
}

package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"

	_ "github.com/hvml-live/hvml/cmd/hvml/internal/hugepages" // works before main
)

// tuneHeap trades some of a run's memory for time, unless the user has tuned
// the collector.
func tuneHeap() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		suitHeap(0)
	}
}

// suitHeap prepares for a heap with that many live bytes, and does so again
// after the next collection.
func suitHeap(live int) {
	const (
		room         = 32 << 20 // allocated between two collections, at least
		smallestHeap = 4 << 20  // which the runtime scales by the percentage too
		small        = 64 << 20 // a heap that may grow fourfold between collections
	)
	percent := 100
	if live < small {
		percent = max(300, 100*room/max(live, smallestHeap))
	}
	debug.SetGCPercent(percent)
	runtime.AddCleanup(new(*byte), func(struct{}) {
		sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(sample)
		suitHeap(int(sample[0].Value.Uint64()))
	}, struct{}{})
}

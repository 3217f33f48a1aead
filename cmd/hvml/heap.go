package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// minHeapGrowth is how much a program may allocate between two collections, at least.
const minHeapGrowth = 64 << 20

// tuneHeap lets the heap grow between collections by as much as is live, or by
// minHeapGrowth if that is more. Go's own rule is the first half alone, under which
// a small heap is collected hundreds of times a second. A user's own settings stay.
func tuneHeap() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		setHeapGrowth(0)
	}
}

// setHeapGrowth applies the rule to a heap with that many live bytes. Go takes the
// growth only as a percentage, so this is done again after every collection.
func setHeapGrowth(live int) {
	const smallestHeap = 4 << 20 // the runtime treats a smaller one as this size
	growth := max(live, minHeapGrowth)
	debug.SetGCPercent(int(100 * float64(growth) / float64(max(live, smallestHeap))))

	// Nothing refers to this object, so the next collection frees it and runs its
	// cleanup. It is a pointer, because tiny objects without one are freed in batches.
	runtime.AddCleanup(new(*byte), func(struct{}) { setHeapGrowth(liveHeap()) }, struct{}{})
}

// liveHeap returns the bytes that the last collection found in use.
func liveHeap() int {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return int(sample[0].Value.Uint64())
}

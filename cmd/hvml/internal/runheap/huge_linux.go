package runheap

import (
	"bytes"
	"os"
	"runtime"
	"syscall"
)

// useHugePages has the heap's next size bytes supplied in huge pages, where
// Linux does that only on request. Go's runtime never asks, so a block is
// allocated, advised and given back to it untouched.
func useHugePages(size int) {
	mode, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	if bytes.Contains(mode, []byte("[madvise]")) && syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE) == nil {
		runtime.GC()
	}
}

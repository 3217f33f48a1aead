package hugepages

import (
	"runtime"
	"syscall"
)

// Go's runtime never asks for huge pages, so a block is allocated, advised and
// given back to it. Only this early is the block sure to be untouched, and so to
// take no memory.
func init() {
	const most = 192 << 20
	var machine syscall.Sysinfo_t
	if !fileHas("/proc/self/cmdline", "\x00run\x00") || !fileHas("/sys/kernel/mm/transparent_hugepage/enabled", "[madvise]") || syscall.Sysinfo(&machine) != nil {
		return
	}
	size := min(most, uint64(machine.Unit)*uint64(machine.Totalram)/8) //nolint:unconvert // it is narrower on 32-bit systems
	if syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE) == nil {
		runtime.GC()
	}
}

// fileHas reports whether text is near the start of a file.
func fileHas(name, text string) bool {
	fd, err := syscall.Open(name, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
	if err != nil {
		return false
	}
	var start [512]byte
	n, _ := syscall.Read(fd, start[:])
	_ = syscall.Close(fd) // it was only read
	for i := 0; i+len(text) <= n; i++ {
		if string(start[i:i+len(text)]) == text {
			return true
		}
	}
	return false
}

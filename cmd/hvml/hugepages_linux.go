package main

import (
	"syscall"
	"unsafe"
)

// preferHugePages asks for huge pages for the next part of the heap, which spares
// a short run most of its page faults. Go's runtime never asks by itself.
//
// The advice needs addresses that are mapped but free. A goroutine's stack comes
// from the heap and, unlike any object, goes back without a collection.
func preferHugePages() {
	advised := make(chan struct{})
	go func() {
		adviseFrame(false)
		close(advised)
	}()
	<-advised
}

// frameSize is just below a stack's size, a power of two. It takes no memory while untouched.
const frameSize = 64<<20 - 64<<10

// adviseFrame has a frame of that size, for the argument of a call that it does not make.
//
//go:noinline
func adviseFrame(call bool) {
	if call {
		take([frameSize]byte{})
	}
	var top byte
	start := (uintptr(unsafe.Pointer(&top)) - frameSize) &^ uintptr(syscall.Getpagesize()-1)
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start, frameSize, syscall.MADV_HUGEPAGE) // only advice
}

//go:noinline
func take([frameSize]byte) {}

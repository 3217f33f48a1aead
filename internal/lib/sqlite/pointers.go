package sqlite

import "unsafe"

// The translated C code passes every pointer as a uintptr, which keeps nothing alive.

const pointerSize = int(unsafe.Sizeof(uintptr(0)))

// at returns the T at an address.
func at[T any](address uintptr) *T { return *(**T)(unsafe.Pointer(&address)) }

// callback returns a Go function as C code calls it. One that captures
// variables must be on the heap, and be kept by the caller.
func callback[F any](f F) uintptr { return *(*uintptr)(unsafe.Pointer(&f)) }

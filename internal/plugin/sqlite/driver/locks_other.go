//go:build !unix

package driver

import "modernc.org/libc"

// protectLocks has nothing to do here, where a lock belongs to the descriptor that took it.
func protectLocks(*libc.TLS) (ok bool) { return true }

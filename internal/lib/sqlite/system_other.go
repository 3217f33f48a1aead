//go:build !unix

package sqlite

import (
	"os"

	"modernc.org/libc"
)

func isWritable(path string) bool {
	info, err := os.Stat(path)
	return err == nil && (info.IsDir() || info.Mode()&0o200 != 0)
}

// protectLocks has nothing to do here, where a lock belongs to the descriptor that took it.
func protectLocks(*libc.TLS) (ok bool) { return true }

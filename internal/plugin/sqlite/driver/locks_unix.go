//go:build unix

package driver

import (
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/hvml-live/hvml/internal/host"
)

// keptLocks maps each descriptor that SQLite has open to the func() that ends
// the host's care for its file. Descriptors belong to the process, so this does too.
var keptLocks sync.Map

// protectLocks keeps the rest of the process from dropping SQLite's locks by
// closing a file. Linux's OFD locks are safe from that, but SQLite uses them
// only for the database, not for its -shm file, and other systems have none.
// So the host is also told of every file that SQLite opens.
func protectLocks(tls *libc.TLS) (ok bool) {
	sqlite3.Xmodernc_ofd_locking(tls, 1)
	return replaceSystemCall(tls, "open", callback(openFile)) && replaceSystemCall(tls, "close", callback(closeFile))
}

func replaceSystemCall(tls *libc.TLS, name string, replacement uintptr) (ok bool) {
	text, err := libc.CString(name)
	if err != nil {
		return false
	}
	defer libc.Xfree(tls, text)
	vfs := sqlite3.Xsqlite3_vfs_find(tls, 0)
	type setter func(tls *libc.TLS, vfs, name, replacement uintptr) int32
	set := function[setter](at[sqlite3.Tsqlite3_vfs](vfs).FxSetSystemCall)
	return set(tls, vfs, text, replacement) == sqlite3.SQLITE_OK
}

// function is the inverse of callback.
func function[F any](address uintptr) F { return *(*F)(unsafe.Pointer(&address)) }

func openFile(tls *libc.TLS, path uintptr, flags, mode int32) int32 {
	args := libc.NewVaList(mode)
	defer libc.Xfree(tls, args)
	fd := libc.Xopen(tls, path, flags, args)
	var stat unix.Stat_t
	if fd >= 0 && unix.Fstat(int(fd), &stat) == nil {
		device, inode := uint64(stat.Dev), uint64(stat.Ino) //nolint:unconvert // the types differ among systems
		keptLocks.Store(fd, host.KeepLocks(device, inode))
	}
	return fd
}

func closeFile(tls *libc.TLS, fd int32) int32 {
	// It leaves the map first, as its number may be given out again at once.
	if release, ok := keptLocks.LoadAndDelete(fd); ok {
		defer release.(func())()
	}
	return libc.Xclose(tls, fd)
}

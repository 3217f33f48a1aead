package sqlite

import (
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/hvml-live/hvml/internal/host"
)

// To read a database in WAL mode, SQLite makes a log (-wal) and an index of it
// (-shm) beside the file. Where a program may not write, it must do without
// those that are missing. They are missing only while no program has the
// database open, and then it can be read without locks, provided that the
// reader checks afterwards that none has come.

// A fileState is how a read-only database's files looked when a backend opened them.
type fileState struct {
	path string
	// Each is nil if there is no such file.
	database, log, index fs.FileInfo
}

func stateOf(path string) fileState {
	stat := func(suffix string) fs.FileInfo {
		info, _ := os.Stat(path + suffix)
		return info
	}
	return fileState{path: path, database: stat(""), log: stat("-wal"), index: stat("-shm")}
}

func (s fileState) hasChanged() bool {
	now := stateOf(s.path)
	return !unchanged(s.database, now.database) || !unchanged(s.log, now.log) || (s.index == nil) != (now.index == nil)
}

func unchanged(before, after fs.FileInfo) bool {
	if before == nil || after == nil {
		return before == after
	}
	return os.SameFile(before, after) && before.Size() == after.Size() && before.ModTime().Equal(after.ModTime())
}

// readOnlyURI returns the name under which SQLite reads the database without
// making or changing any file, and whether it then takes no locks.
func (s fileState) readOnlyURI() (uri string, unlocked bool) {
	path := "/" + strings.TrimPrefix(filepath.ToSlash(s.path), "/")
	address := url.URL{Scheme: "file", Path: path}
	switch {
	case s.log != nil && s.index == nil:
		// In exclusive mode SQLite keeps the index in memory. This VFS grants
		// that mode without taking a lock.
		address.RawQuery, unlocked = "vfs=unix-none", true
		if runtime.GOOS == "windows" {
			address.RawQuery = "vfs=win32-none"
		}
	case s.log == nil && isInWALMode(s.path):
		address.RawQuery, unlocked = "immutable=1", true
	default:
		address.RawQuery = "readonly_shm=1"
	}
	return address.String(), unlocked
}

// isInWALMode reads the header's "file format read version".
func isInWALMode(path string) bool {
	const offset, wal = 19, 2
	f, err := host.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	var header [offset + 1]byte
	_, err = io.ReadFull(f, header[:])
	return err == nil && header[offset] == wal
}

func isEmpty(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() == 0
}

// systemForbidsWriting reports whether a database exists, and the system would
// refuse to change it or to make its log.
func systemForbidsWriting(path string) bool {
	s := stateOf(path)
	if s.database == nil || !s.database.Mode().IsRegular() {
		return false
	}
	hasBoth := s.log != nil && s.index != nil
	return !isWritable(path) || !hasBoth && !isWritable(filepath.Dir(path))
}

// isStale reports whether a backend should be opened anew, in the way that now suits its file.
func (b *backend) isStale() bool { return b.opened != nil && b.opened.hasChanged() }

// missedAChange reports whether what the backend has read may be out of date or torn.
func (b *backend) missedAChange() bool { return b.unlocked && b.isStale() }

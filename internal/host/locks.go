package host

import (
	"io/fs"
	"os"
	"slices"
	"sync"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// On Unix, closing any descriptor of a file drops every POSIX lock that the
// process has on that file. If a program copied a database that SQLite had
// open, other processes would take it for unused, and delete its log.
//
// So SQLite reports each file that it opens to [KeepLocks], and while it has a
// file open, closing one of our own descriptors for that file only sets the
// descriptor aside. The next open of the file takes it up again, so that a
// database that is downloaded often does not use up the process's descriptors.

// lockedFiles belongs to the process rather than to a Host, as the locks do.
var lockedFiles = struct {
	sync.Mutex
	byID map[fileID]*lockedFile
}{byID: map[fileID]*lockedFile{}}

// A fileID is the same for all names of one file.
type fileID struct{ device, inode uint64 }

// A lockedFile is a file on which the process may hold locks.
type lockedFile struct {
	keepers  int          // calls of KeepLocks that have not been released
	setAside []descriptor // closed to their users, but open until the last release
}

// A descriptor is an open file, with the flag that it was opened with.
type descriptor struct {
	file *os.File
	flag int
}

// notReusable is the flag of a descriptor that another process may be using.
const notReusable = -1

// KeepLocks protects the process's locks on a file until release is called.
// Call it before the first lock is taken.
func KeepLocks(device, inode uint64) (release func()) {
	id := fileID{device, inode}
	lockedFiles.Lock()
	defer lockedFiles.Unlock()
	locked := lockedFiles.byID[id]
	if locked == nil {
		locked = &lockedFile{}
		lockedFiles.byID[id] = locked
	}
	locked.keepers++
	return func() {
		lockedFiles.Lock()
		defer lockedFiles.Unlock()
		locked.keepers--
		if locked.keepers > 0 {
			return
		}
		delete(lockedFiles.byID, id)
		for _, d := range locked.setAside {
			_ = d.file.Close() // its user was told long ago that it is closed
		}
	}
}

// openKeepingLocks opens a file in such a way that closing it drops no locks.
func openKeepingLocks(t tree, name string, flag int, perm fs.FileMode) (File, error) {
	if f, err := reopenLocked(t, name, flag); f != nil || err != nil {
		return f, err
	}
	f, err := t.OpenFile(name, flag, perm)
	if err != nil {
		return nil, err
	}
	if id, ok := regularFileID(f.Stat()); ok {
		return &diskFile{File: f, id: id, flag: flag}, nil
	}
	return f, nil
}

// reopenLocked returns a descriptor that was set aside, or nil if there is none.
// It refuses to have a database overwritten while it is open.
func reopenLocked(t tree, name string, flag int) (File, error) {
	lockedFiles.Lock()
	noDatabaseIsOpen := len(lockedFiles.byID) == 0
	lockedFiles.Unlock()
	if noDatabaseIsOpen || flag&os.O_EXCL != 0 {
		return nil, nil
	}
	id, ok := regularFileID(t.Stat(name))
	if !ok {
		return nil, nil
	}

	lockedFiles.Lock()
	defer lockedFiles.Unlock()
	locked := lockedFiles.byID[id]
	if locked == nil {
		return nil, nil
	}
	if flag&(os.O_WRONLY|os.O_TRUNC) != 0 {
		return nil, exc.AccessDenied.New(
			"%.200q belongs to an open database; close its connections before writing to it", name)
	}
	i := slices.IndexFunc(locked.setAside, func(d descriptor) bool { return d.flag == flag })
	if i < 0 {
		return nil, nil
	}
	f := locked.setAside[i].file
	if _, err := f.Seek(0, 0); err != nil {
		return nil, err
	}
	locked.setAside = slices.Delete(locked.setAside, i, i+1)
	return &diskFile{File: f, id: id, flag: flag}, nil
}

// A diskFile is an open regular file. Close sets its descriptor aside if the
// process has locks on the file by then.
type diskFile struct {
	*os.File
	id fileID

	// mu keeps a use after Close from reaching a descriptor that was set aside.
	mu     sync.Mutex
	flag   int // what it was opened with, or notReusable
	closed bool
}

func whileOpen[T any](f *diskFile, work func() (T, error)) (T, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed {
		var zero T
		return zero, fs.ErrClosed
	}
	return work()
}

func (f *diskFile) Read(p []byte) (int, error) {
	return whileOpen(f, func() (int, error) { return f.File.Read(p) })
}

func (f *diskFile) Write(p []byte) (int, error) {
	return whileOpen(f, func() (int, error) { return f.File.Write(p) })
}

// WriteString is here because io.WriteString would call the embedded file's.
func (f *diskFile) WriteString(s string) (int, error) {
	return whileOpen(f, func() (int, error) { return f.File.WriteString(s) })
}

func (f *diskFile) Truncate(size int64) error {
	_, err := whileOpen(f, func() (int, error) { return 0, f.File.Truncate(size) })
	return err
}

func (f *diskFile) Seek(offset int64, whence int) (int64, error) {
	return whileOpen(f, func() (int64, error) { return f.File.Seek(offset, whence) })
}

func (f *diskFile) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed {
		return fs.ErrClosed
	}
	f.closed = true

	lockedFiles.Lock()
	defer lockedFiles.Unlock()
	if locked := lockedFiles.byID[f.id]; locked != nil {
		locked.setAside = append(locked.setAside, descriptor{f.File, f.flag})
		return nil
	}
	return f.File.Close()
}

// ForProcess returns f as a file that a child process can inherit, if it is on
// disk. Close f, not the result.
func ForProcess(f File) (*os.File, bool) {
	if guarded, ok := f.(*diskFile); ok {
		guarded.mu.Lock()
		defer guarded.mu.Unlock()
		guarded.flag = notReusable
		return guarded.File, true
	}
	onDisk, ok := f.(*os.File)
	return onDisk, ok
}

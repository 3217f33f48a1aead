package host

import (
	"io/fs"
	"os"
	"time"
)

// A tree carries out operations on files. It is an *os.Root, which keeps them
// inside one folder, or wholeMachine.
type tree interface {
	OpenFile(name string, flag int, perm fs.FileMode) (*os.File, error)
	Stat(name string) (fs.FileInfo, error)
	Lstat(name string) (fs.FileInfo, error)
	Readlink(name string) (string, error)
	Mkdir(name string, perm fs.FileMode) error
	MkdirAll(name string, perm fs.FileMode) error
	Remove(name string) error
	Rename(from, to string) error
	Link(from, to string) error
	Symlink(target, name string) error
	Chmod(name string, mode fs.FileMode) error
	Chtimes(name string, accessed, modified time.Time) error
}

// wholeMachine is the tree of an unrestricted program. Its names are absolute paths.
type wholeMachine struct{}

func (wholeMachine) OpenFile(name string, flag int, perm fs.FileMode) (*os.File, error) {
	return os.OpenFile(name, flag, perm)
}

func (wholeMachine) Stat(name string) (fs.FileInfo, error) { return os.Stat(name) }

func (wholeMachine) Lstat(name string) (fs.FileInfo, error) { return os.Lstat(name) }

func (wholeMachine) Readlink(name string) (string, error) { return os.Readlink(name) }

func (wholeMachine) Mkdir(name string, perm fs.FileMode) error { return os.Mkdir(name, perm) }

func (wholeMachine) MkdirAll(name string, perm fs.FileMode) error { return os.MkdirAll(name, perm) }

func (wholeMachine) Remove(name string) error { return os.Remove(name) }

func (wholeMachine) Rename(from, to string) error { return os.Rename(from, to) }

func (wholeMachine) Link(from, to string) error { return os.Link(from, to) }

func (wholeMachine) Symlink(target, name string) error { return os.Symlink(target, name) }

func (wholeMachine) Chmod(name string, mode fs.FileMode) error { return os.Chmod(name, mode) }

func (wholeMachine) Chtimes(name string, accessed, modified time.Time) error {
	return os.Chtimes(name, accessed, modified)
}

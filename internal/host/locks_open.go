package host

import (
	"io"
	"io/fs"
	"os"
)

// These are for the server's own code, which needs no permission but must keep
// locks as programs do.

// Open is os.Open, but closing the file drops none of a database's locks.
func Open(path string) (File, error) { return openKeepingLocks(wholeMachine{}, path, os.O_RDONLY, 0) }

// ReadFile is os.ReadFile, but drops none of a database's locks.
func ReadFile(path string) ([]byte, error) {
	f, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(f)
}

// FolderFS is root.FS, but closing its files drops none of a database's locks.
func FolderFS(root *os.Root) fs.FS { return folderFS{root.FS().(inspectableFS), root} }

type inspectableFS interface {
	fs.StatFS
	fs.ReadLinkFS
}

type folderFS struct {
	inspectableFS
	root *os.Root
}

func (f folderFS) Open(name string) (fs.File, error) {
	// Stat also refuses the names that an fs.FS may not take.
	if _, err := f.Stat(name); err != nil {
		return f.inspectableFS.Open(name)
	}
	return openKeepingLocks(f.root, name, os.O_RDONLY, 0)
}

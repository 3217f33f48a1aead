package host

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// File is an open file or folder. It is often not an *os.File, even on disk:
// see locks.go for why, and [ForProcess] for a way to get one.
type File interface {
	fs.ReadDirFile
	io.Writer
	io.Seeker
	Truncate(size int64) error
}

// Open opens a file or folder for reading.
func (v *View) Open(path string) (File, error) { return v.OpenFile(path, os.O_RDONLY, 0) }

// OpenFile is os.OpenFile. Like the other methods in this file, it starts
// relative paths at the runner's directory, and checks the program's permissions.
func (v *View) OpenFile(path string, flag int, perm fs.FileMode) (File, error) {
	how := reading
	if flag&(os.O_WRONLY|os.O_RDWR|os.O_APPEND|os.O_CREATE|os.O_TRUNC) != 0 {
		how = writing
	}
	if flag&os.O_EXCL != 0 {
		how |= linkAlone // the system follows no link when it creates exclusively
	}
	p, err := v.locate(path, how)
	if err != nil {
		return nil, err
	}
	if p.tree == nil {
		return openMounted(v.host.config.Site, p.name)
	}
	f, err := openKeepingLocks(p.tree, p.name, flag, v.creationMode(perm))
	if err != nil {
		return nil, asGiven(err, path)
	}
	return f, nil
}

// limitMode keeps a served program from making set-user-ID files.
func (v *View) limitMode(mode fs.FileMode) fs.FileMode {
	if v.Unrestricted() {
		return mode
	}
	return mode.Perm()
}

// creationMode returns the permissions of a new file for which perm was asked.
func (v *View) creationMode(perm fs.FileMode) fs.FileMode { return v.limitMode(perm) &^ v.Umask() }

// asGiven makes an error name the path as the program wrote it, not as it was resolved.
func asGiven(err error, path string) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return &fs.PathError{Op: e.Op, Path: path, Err: e.Err}
	}
	return err
}

// inspect checks a path, and then runs onDisk or, for a site that is an fs.FS, mounted.
func inspect[T any](
	v *View, path string, how access,
	onDisk func(tree, string) (T, error),
	mounted func(fs.FS, string) (T, error),
) (result T, err error) {
	p, err := v.locate(path, how)
	if err != nil {
		return result, asGiven(err, path)
	}
	if p.tree == nil {
		result, err = mounted(v.host.config.Site, p.name)
	} else {
		result, err = onDisk(p.tree, p.name)
	}
	return result, asGiven(err, path)
}

// Stat is os.Stat.
func (v *View) Stat(path string) (fs.FileInfo, error) {
	return inspect(v, path, reading, tree.Stat, fs.Stat)
}

// Lstat is os.Lstat.
func (v *View) Lstat(path string) (fs.FileInfo, error) {
	return inspect(v, path, linkAlone, tree.Lstat, fs.Lstat)
}

// Readlink is os.Readlink.
func (v *View) Readlink(path string) (string, error) {
	return inspect(v, path, linkAlone, tree.Readlink, fs.ReadLink)
}

// ReadDir lists a folder in the order of the names.
func (v *View) ReadDir(path string) ([]fs.DirEntry, error) {
	dir, err := v.Open(path)
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	entries, err := dir.ReadDir(-1)
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) })
	return entries, asGiven(err, path)
}

// modify checks that the program may write path, and then runs change.
func (v *View) modify(path string, how access, change func(t tree, name string) error) error {
	p, err := v.locate(path, how|writing)
	if err != nil {
		return err
	}
	return asGiven(change(p.tree, p.name), path)
}

// Mkdir is os.Mkdir.
func (v *View) Mkdir(path string, perm fs.FileMode) error {
	return v.modify(path, linkAlone, func(t tree, name string) error { return t.Mkdir(name, v.creationMode(perm)) })
}

// MkdirAll is os.MkdirAll.
func (v *View) MkdirAll(path string, perm fs.FileMode) error {
	return v.modify(path, writing, func(t tree, name string) error { return t.MkdirAll(name, v.creationMode(perm)) })
}

// Remove removes a file, a link or an empty folder.
func (v *View) Remove(path string) error { return v.modify(path, linkAlone, tree.Remove) }

// Chmod is os.Chmod.
func (v *View) Chmod(path string, mode fs.FileMode) error {
	return v.modify(path, writing, func(t tree, name string) error { return t.Chmod(name, v.limitMode(mode)) })
}

// Chtimes is os.Chtimes.
func (v *View) Chtimes(path string, accessed, modified time.Time) error {
	return v.modify(path, writing, func(t tree, name string) error { return t.Chtimes(name, accessed, modified) })
}

// Chown is os.Chown, or without follow, os.Lchown.
func (v *View) Chown(path string, uid, gid int, follow bool) error {
	if err := v.Privileged("changing a file's owner"); err != nil {
		return err
	}
	return v.modify(path, writing, func(_ tree, name string) error {
		if follow {
			return os.Chown(name, uid, gid)
		}
		return os.Lchown(name, uid, gid)
	})
}

// Rename is os.Rename.
func (v *View) Rename(from, to string) error { return v.modifyBoth(from, to, tree.Rename) }

// Link is os.Link. The old name must be writable too, because the program could
// write the file through the new one.
func (v *View) Link(from, to string) error { return v.modifyBoth(from, to, tree.Link) }

// modifyBoth checks that the program may write two paths, and then runs op.
func (v *View) modifyBoth(from, to string, op func(t tree, from, to string) error) error {
	source, err := v.locate(from, writing|linkAlone)
	if err != nil {
		return err
	}
	target, err := v.locate(to, writing|linkAlone)
	if err != nil {
		return err
	}
	if source.tree == target.tree {
		return op(source.tree, source.name, target.name)
	}
	// No os.Root spans two allowed folders, so this goes by absolute paths.
	// Those would also let a program move or replace an allowed folder itself.
	if source.name == "." || target.name == "." {
		return v.logRefusal(denyPath(from, writing))
	}
	return op(wholeMachine{}, source.path, target.path)
}

// Symlink is os.Symlink. A served program's link must point into a writable
// folder, even after the link has been moved. Otherwise the program could put a
// link to any file in the place of a path that has just been checked.
func (v *View) Symlink(target, path string) error {
	if !v.Unrestricted() {
		if slices.Contains(strings.Split(filepath.ToSlash(target), "/"), "..") {
			return v.Refuse(`a link to a path with ".." is never allowed in a served program`)
		}
		if !filepath.IsLocal(target) {
			p, err := v.locate(target, writing)
			if err != nil {
				return err
			}
			target = p.path
		}
	}
	return v.modify(path, linkAlone, func(t tree, name string) error { return t.Symlink(target, name) })
}

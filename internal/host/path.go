package host

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

const (
	maxPath  = 4096 // bytes
	maxLinks = 40   // symbolic links followed in one path
)

// A folder is one that programs may use, with all that is below it.
type folder struct {
	path     string // absolute, without links
	root     *os.Root
	writable bool
}

// openFolder adds dir to the allowed folders, and returns its path without links.
func (h *Host) openFolder(dir string, writable bool) (path string, err error) {
	if dir == "" {
		return "", errors.New("the folder's name is empty")
	}
	path, err = filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	path, err = filepath.EvalSymlinks(path)
	if err != nil {
		return "", err
	}
	root, err := os.OpenRoot(path)
	if err != nil {
		return "", err
	}
	h.folders = append(h.folders, folder{path, root, writable})
	return path, nil
}

// within returns path relative to dir, if it is dir or below it.
func within(dir, path string) (rel string, ok bool) {
	if dir == "" {
		return "", false
	}
	rel, err := filepath.Rel(dir, path)
	return rel, err == nil && filepath.IsLocal(rel)
}

// Abs returns path as a clean absolute path. It checks nothing.
func (v *View) Abs(path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	dir := v.Dir()
	if path != "" && os.IsPathSeparator(path[0]) {
		dir = filepath.VolumeName(dir)
	}
	return filepath.Join(dir, path)
}

// followLinks resolves the symbolic links in a clean absolute path. A link in
// the last name is followed only if last is set. Unlike with
// filepath.EvalSymlinks, the path need not exist, nor need a link's target.
func followLinks(path string, last bool) (string, error) {
	links := 0
	var follow func(path string, last bool) (string, error)
	follow = func(path string, last bool) (string, error) {
		if last {
			if resolved, err := filepath.EvalSymlinks(path); err == nil {
				return resolved, nil
			}
		}
		if filepath.Dir(path) == path {
			return path, nil
		}
		dir, err := follow(filepath.Dir(path), true)
		if err != nil {
			return "", err
		}
		path = filepath.Join(dir, filepath.Base(path))
		target, err := os.Readlink(path)
		if err != nil || !last {
			return path, nil
		}
		links++
		if links > maxLinks {
			return "", &fs.PathError{Op: "resolve", Path: path, Err: syscall.ELOOP}
		}
		if !filepath.IsAbs(target) {
			target = filepath.Join(dir, target)
		}
		return follow(filepath.Clean(target), true)
	}
	return follow(path, last)
}

// access is a set of flags that say what an operation does with a path.
type access uint8

const (
	reading   access = 0
	writing   access = 1
	linkAlone access = 2 // a link in the last name is not followed
)

// A place is a path that the program has been found to be allowed to use.
type place struct {
	tree tree   // what to use it through; nil in a site that is an fs.FS
	name string // its name in tree, or in the site's fs.FS
	path string // absolute
}

// locate is the permission check for files. It follows links to find which
// allowed folder holds the path. That folder's os.Root then keeps the operation
// inside it, even if a link changes after the check.
func (v *View) locate(path string, how access) (place, error) {
	p, err := v.locateQuietly(path, how)
	return p, v.logRefusal(err)
}

// locateQuietly is locate for a question, whose answer "no" is not worth logging.
func (v *View) locateQuietly(path string, how access) (place, error) {
	switch {
	case path == "":
		return place{}, exc.EntityNotFound.New("the path is empty")
	case len(path) > maxPath:
		return place{}, exc.TooLong.New("the path has more than %d bytes", maxPath)
	case strings.Contains(path, "\x00"):
		return place{}, exc.InvalidValue.New("the path %.200q holds a null character", path)
	}
	h := v.host
	abs := v.Abs(path)
	if h.mounted(abs) {
		return h.locateMounted(path, abs, how)
	}
	if v.Unrestricted() {
		return place{tree: wholeMachine{}, name: abs, path: abs}, nil
	}
	abs, err := followLinks(abs, how&linkAlone == 0)
	if err != nil {
		return place{}, err
	}
	for _, f := range h.folders {
		rel, inside := within(f.path, abs)
		permitted := f.writable || how&writing == 0
		if inside && permitted {
			return place{tree: f.root, name: rel, path: abs}, nil
		}
	}
	return place{}, denyPath(path, how)
}

func denyPath(path string, how access) error {
	if how&writing != 0 {
		return exc.AccessDenied.New(
			"writing %.200q needs --allow-write with its folder; with --data, a program may write under $SYS.data_dir",
			path)
	}
	return exc.AccessDenied.New("reading %.200q, outside the site, needs --allow-read with its folder", path)
}

// MayRead reports whether the program has permission to read path, which need not exist.
func (v *View) MayRead(path string) bool {
	_, err := v.locateQuietly(path, reading)
	return err == nil
}

// IsReadOnly reports whether path is something that exists, and that the program may read but not write.
func (v *View) IsReadOnly(path string) bool {
	_, err := v.locateQuietly(path, writing)
	if !exc.AccessDenied.Is(err) {
		return false
	}
	if _, err := v.locateQuietly(path, reading); err != nil {
		return false
	}
	_, err = v.Stat(path)
	return err == nil
}

// Resolve returns the absolute path, without links, of something that the
// program may read. It need not exist.
func (v *View) Resolve(path string) (string, error) {
	p, err := v.locate(path, reading)
	if err != nil {
		return "", err
	}
	if p.tree != (wholeMachine{}) { // locate has followed the links already
		return p.path, nil
	}
	return followLinks(p.path, true)
}

// RealPath returns a checked absolute path without links, for code that opens
// the file by itself. The file need not exist.
func (v *View) RealPath(path string, write bool) (string, error) {
	how := reading
	if write {
		how = writing
	}
	p, err := v.locate(path, how)
	switch {
	case err != nil:
		return "", err
	case p.tree == nil:
		return "", exc.Unsupported.New("%.200q is built into the server and is not a file on disk", path)
	case v.Unrestricted():
		return followLinks(p.path, true)
	}
	return p.path, nil
}

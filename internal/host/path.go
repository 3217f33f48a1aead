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
	maxPath  = 4096
	maxLinks = 40
)

// folder is a tree that programs may use.
type folder struct {
	path     string // absolute, without links
	root     *os.Root
	writable bool
}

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

// followLinks returns a clean absolute path without its links, the last name's
// only if last is set. The path need not exist.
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

// access is what an operation does with a path.
type access uint8

const (
	reading   access = 0
	writing   access = 1
	linkAlone access = 2 // a link in the last name is not followed
)

// place is a path that has passed the check.
type place struct {
	tree tree   // nil in a site that is an fs.FS
	name string // for tree, or for the site's fs.FS
	path string // absolute
}

// locate checks a path. Links are followed here to pick the folder; the
// folder's os.Root then keeps the operation inside, whatever changes meanwhile.
func (v *View) locate(path string, how access) (place, error) {
	switch {
	case path == "":
		return place{}, exc.EntityNotFound.New("the path is empty")
	case len(path) > maxPath:
		return place{}, exc.TooLong.New("the path has more than %d bytes", maxPath)
	case strings.Contains(path, "\x00"):
		return place{}, exc.InvalidValue.New("the path %.200q holds a null character", path)
	}
	h, abs := v.host, v.Abs(path)
	if h.mounted(abs) {
		return h.locateMounted(path, abs, how)
	}
	if v.Unrestricted() {
		return place{wholeMachine{}, abs, abs}, nil
	}
	abs, err := followLinks(abs, how&linkAlone == 0)
	if err != nil {
		return place{}, err
	}
	for _, f := range h.folders {
		if rel, ok := within(f.path, abs); ok && (f.writable || how&writing == 0) {
			return place{f.root, rel, abs}, nil
		}
	}
	return place{}, denyPath(path, how)
}

func denyPath(path string, how access) error {
	if how&writing != 0 {
		return exc.AccessDenied.New("writing %.200q needs --allow-write with its folder; with --data, a program may write under $SYS.data_dir", path)
	}
	return exc.AccessDenied.New("reading %.200q, outside the site, needs --allow-read with its folder", path)
}

// Resolve returns the absolute path, without links, of something that the
// program may read. It need not exist.
func (v *View) Resolve(path string) (string, error) {
	p, err := v.locate(path, reading)
	if err != nil || p.tree != (wholeMachine{}) {
		return p.path, err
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

package host

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// A site that is an fs.FS, such as one built into the binary, is *mounted*: it
// appears read-only at the path Config.SiteDir, though nothing need be on disk there.

// mounted reports whether an absolute path is in a mounted site.
func (h *Host) mounted(abs string) bool {
	if h.config.Site == nil {
		return false
	}
	_, ok := within(h.site, abs)
	return ok && !h.shadowed(abs)
}

// locateMounted is locate for a mounted site. It follows links one name at a
// time, because an os.DirFS would follow them out of the site.
func (h *Host) locateMounted(given, abs string, how access) (place, error) {
	if how&writing != 0 {
		return place{}, denyPath(given, how)
	}
	rel, _ := within(h.site, abs)
	name := "."                   // the part of the path that has been resolved
	rest := filepath.ToSlash(rel) // the part that has not
	for links := 0; rest != ""; {
		var next string
		next, rest, _ = strings.Cut(rest, "/")
		name = path.Join(name, next)
		if !fs.ValidPath(name) {
			return place{}, denyPath(given, how)
		}
		if rest == "" && how&linkAlone != 0 {
			break
		}
		target, err := fs.ReadLink(h.config.Site, name)
		if err != nil { // not a link
			continue
		}
		links++
		if links > maxLinks {
			return place{}, &fs.PathError{Op: "resolve", Path: given, Err: syscall.ELOOP}
		}
		target = filepath.ToSlash(target)
		if path.IsAbs(target) || filepath.IsAbs(target) {
			return place{}, denyPath(given, how)
		}
		name, rest = path.Dir(name), path.Join(target, rest)
	}
	return place{name: name, path: filepath.Join(h.site, name)}, nil
}

// mountedFile is a [File] in a site that is an fs.FS.
type mountedFile struct {
	fs.File
	content io.ReadSeeker // may be nil for a folder
}

// openMounted reads a file into memory if the fs.FS cannot seek in it.
func openMounted(site fs.FS, name string) (File, error) {
	f, err := site.Open(name)
	if err != nil {
		return nil, err
	}
	content, seeks := f.(io.ReadSeeker)
	if info, err := f.Stat(); !seeks && err == nil && !info.IsDir() {
		data, err := io.ReadAll(f)
		if err != nil {
			return nil, errors.Join(err, f.Close())
		}
		content = bytes.NewReader(data)
	}
	return mountedFile{f, content}, nil
}

func (f mountedFile) Read(p []byte) (int, error) {
	if f.content == nil {
		return 0, syscall.EISDIR
	}
	return f.content.Read(p)
}

func (f mountedFile) Seek(offset int64, whence int) (int64, error) {
	if f.content == nil {
		return 0, syscall.EISDIR
	}
	return f.content.Seek(offset, whence)
}

var errSiteReadOnly = exc.AccessDenied.New("the site is read-only")

func (mountedFile) Write([]byte) (int, error) { return 0, errSiteReadOnly }

func (mountedFile) Truncate(int64) error { return errSiteReadOnly }

func (f mountedFile) ReadDir(n int) ([]fs.DirEntry, error) {
	if dir, ok := f.File.(fs.ReadDirFile); ok {
		return dir.ReadDir(n)
	}
	return nil, syscall.ENOTDIR
}

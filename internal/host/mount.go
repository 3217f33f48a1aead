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

// mounted reports whether an absolute path is in a site that is an fs.FS.
func (h *Host) mounted(abs string) bool {
	if h.config.Site == nil {
		return false
	}
	_, ok := within(h.site, abs)
	return ok && !h.shadowed(abs)
}

// locateMounted follows links by itself, since os.DirFS would follow them out.
func (h *Host) locateMounted(given, abs string, how access) (place, error) {
	if how&writing != 0 {
		return place{}, denyPath(given, how)
	}
	rel, _ := within(h.site, abs)
	name, rest := ".", filepath.ToSlash(rel)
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
		if err != nil {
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
	content io.ReadSeeker
}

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

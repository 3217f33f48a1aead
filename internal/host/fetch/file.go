package fetch

import (
	"context"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
)

// file is the source for a path or a file: URL.
type file struct {
	path string
	// rooted is set for a URL such as /a/b, which may start at the site's root.
	rooted bool
	// relative is a relative path as it was written, unless the program has set a base of its own. PurC starts such a
	// path at the working directory, so under `hvml run` that is the second place to look.
	relative string
	// folder is where relative starts.
	folder string
}

func newFile(ref, base string) file {
	path := FilePath(ref)
	if filepath.IsAbs(path) || strings.HasPrefix(path, string(filepath.Separator)) {
		return file{path: path, rooted: schemeOf(ref) == ""}
	}
	f := file{path: filepath.Join(baseFolder(base), path)}
	if schemeOf(base) == "" {
		f.relative = path
		f.folder = base
	}
	return f
}

// baseFolder returns the folder at which relative paths start, or "" for the runner's.
func baseFolder(base string) string {
	switch schemeOf(base) {
	case "":
		return base
	case "file":
		path := FilePath(base)
		if filepath.Ext(path) == ".hvml" {
			return filepath.Dir(path)
		}
		return path
	}
	return ""
}

// FilePath returns the path in a file: or relative URL. Programs build these
// from paths without escaping them, so it is more lenient than url.Parse.
func FilePath(ref string) string {
	if schemeOf(ref) != "" {
		ref = ref[len("file:"):]
		if rest, ok := strings.CutPrefix(ref, "//localhost/"); ok {
			ref = "/" + rest
		} else {
			ref = strings.TrimPrefix(ref, "//")
		}
	}
	if end := strings.IndexAny(ref, "?#"); end >= 0 {
		ref = ref[:end]
	}
	if unescaped, err := url.PathUnescape(ref); err == nil {
		ref = unescaped
	}
	// On Windows, file:///C:/a has a slash before the drive.
	if rest, ok := strings.CutPrefix(ref, "/"); ok && strings.HasSuffix(filepath.VolumeName(rest), ":") {
		ref = rest
	}
	return filepath.FromSlash(ref)
}

func (f file) String() string { return f.path }

// IsFile reports whether the request is for a file.
func (p *Prepared) IsFile() bool {
	_, isFile := p.source.(file)
	return isFile
}

// IsMissingFile reports whether the request is for a file that cannot be found now.
func (p *Prepared) IsMissingFile(view *host.View) bool {
	f, isFile := p.source.(file)
	return isFile && !exists(view, f.choose(view))
}

// Files returns the paths on which the result depends, whether or not they exist. The file as it is written
// comes first.
func (p *Prepared) Files(view *host.View) []string {
	f, isFile := p.source.(file)
	switch {
	case !isFile:
		return nil
	case f.rooted:
		return []string{view.Abs(f.path), filepath.Join(view.SiteDir(), f.path)}
	default:
		return append([]string{view.Abs(f.path)}, f.fromAbove(view)...)
	}
}

// fromAbove lists what the path names if it was written for a working directory above the program's folder, as
// "app/part.hvml" is by app/main.hvml. Only a path that leads back into that folder is read so. One whose first
// name exists beside the program means just what it says.
func (f file) fromAbove(view *host.View) (paths []string) {
	const separator = string(filepath.Separator)
	relative := filepath.Clean(f.relative)
	first, _, hasFolder := strings.Cut(relative, separator)
	if !hasFolder {
		return nil
	}
	folder := view.Abs(f.folder)
	for dir := folder; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		path := filepath.Join(filepath.Dir(dir), relative)
		if filepath.Base(dir) == first && strings.HasPrefix(path, folder+separator) {
			paths = append(paths, path)
		}
	}
	if len(paths) > 0 && exists(view, filepath.Join(folder, first)) {
		return nil
	}
	return paths
}

// choose returns the absolute path to read.
func (f file) choose(view *host.View) string {
	path := view.Abs(f.path)
	if f.rooted && !view.Unrestricted() && view.SiteDir() != "" {
		if inSite := filepath.Join(view.SiteDir(), filepath.Clean(f.path)); exists(view, inSite) {
			return inSite
		}
	}
	if f.relative != "" && view.Unrestricted() && !exists(view, path) && exists(view, f.relative) {
		return view.Abs(f.relative)
	}
	for _, other := range f.fromAbove(view) {
		if exists(view, other) {
			return other
		}
	}
	return path
}

func exists(view *host.View, path string) bool {
	_, err := view.Stat(path)
	return err == nil
}

func (f file) load(ctx context.Context, view *host.View, read readFunc) (*Resource, error) {
	path := f.choose(view)
	in, err := view.Open(path)
	if exc.EntityNotFound.Is(err) {
		return nil, exc.EntityNotFound.New("there is no such file")
	}
	if err != nil {
		return nil, err
	}
	defer in.Close()
	// Closing the file is the only way to interrupt a read, as of a named pipe.
	stop := context.AfterFunc(ctx, func() { _ = in.Close() })
	defer stop()
	info, err := in.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, exc.NotDesiredEntity.New("it is a folder")
	}
	total := int64(-1)
	if info.Mode().IsRegular() {
		total = info.Size()
	}
	body, err := read(in, total)
	if err != nil {
		return nil, err
	}
	location := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	distrust := view.WhyNotAuthored(path)
	return &Resource{
		URL:       location.String(),
		Path:      path,
		MediaType: MediaType(path, body),
		Body:      body,
		Trusted:   distrust == "",
		distrust:  distrust,
	}, nil
}

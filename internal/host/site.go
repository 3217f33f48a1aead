package host

import (
	"os"
	"path/filepath"
)

// InSite reports whether path is one of the site's own files, and gives its
// name there, with slashes. What is in the data folder is not, nor what is in
// a writable folder inside the site.
func (v *View) InSite(path string) (rel string, ok bool) {
	h := v.host
	abs, err := v.Resolve(path)
	if err != nil {
		return "", false
	}
	rel, ok = within(h.site, abs)
	if !ok || h.shadowed(abs) {
		return "", false
	}
	return filepath.ToSlash(rel), true
}

// Authored reports whether a file is the author's own, so that what it holds
// may count as markup and code: a file of the site or, without restrictions,
// any file outside the data folder.
func (v *View) Authored(path string) bool {
	if !v.Unrestricted() {
		_, ok := v.InSite(path)
		return ok
	}
	abs, err := v.Resolve(path)
	return err == nil && !contains(v.host.data, abs)
}

// shadowed reports whether a path below the site's belongs to programs instead.
func (h *Host) shadowed(abs string) bool {
	for _, f := range h.folders {
		if f.writable && contains(f.path, abs) && (f.path == h.data || contains(h.site, f.path)) {
			return true
		}
	}
	return false
}

// contains reports whether path is dir or below it, however either is spelled.
// A file system may ignore letter case, and a folder may be mounted twice. A rule
// that allows can compare names with [within], as a mismatch then only refuses;
// a rule that forbids needs this.
func contains(dir, path string) bool {
	if _, ok := within(dir, path); ok {
		return true
	}
	folder, err := os.Stat(dir)
	if err != nil {
		return false
	}
	for {
		if info, err := os.Stat(path); err == nil && os.SameFile(info, folder) {
			return true
		}
		parent := filepath.Dir(path)
		if parent == path {
			return false
		}
		path = parent
	}
}

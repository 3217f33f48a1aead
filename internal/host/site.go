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

// shadowed reports whether a path that may be below the site's is one that
// programs write, and so is not the author's. That is so in the data folder,
// and in a writable folder inside the site.
func (h *Host) shadowed(abs string) bool {
	for _, f := range h.folders {
		if !f.writable || !contains(f.path, abs) {
			continue
		}
		if f.path == h.data || contains(h.site, f.path) {
			return true
		}
	}
	return false
}

// contains reports whether path is dir or below it, however either is spelled.
//
// [within] only compares names, and misses a match if the file system ignores
// letter case or a folder is mounted twice. That is safe in a rule that allows,
// which then refuses too much. A rule that forbids must use contains.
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

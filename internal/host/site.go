package host

import (
	"os"
	"path/filepath"
	"slices"
)

// WhyNotAuthored returns "" if a file is the author's own, so that what it holds may count as markup and code. That
// is a file of the site which programs cannot write or, without restrictions, any file outside the data folder.
// Otherwise it returns the reason, in words that follow the file's name.
func (v *View) WhyNotAuthored(path string) string {
	h := v.host
	abs, err := v.Resolve(path)
	if err != nil {
		return "cannot be found"
	}
	if contains(h.data, abs) {
		return "is under --data"
	}
	if v.Unrestricted() {
		return ""
	}
	if _, ok := within(h.site, abs); !ok {
		return "is outside the site"
	}
	for _, f := range h.folders {
		if !h.shadows(f, abs) {
			continue
		}
		// If programs may write the whole site, its .hvml files still run as pages. So they may as well be
		// fragments, unless a program can have just written them.
		if f.path != h.site || filepath.Ext(abs) != ".hvml" {
			return "is in a folder that --allow-write lets programs change"
		}
		if info, err := v.Stat(abs); err != nil || info.ModTime().After(h.started) {
			return "has changed since the server started, and --allow-write lets programs change it"
		}
	}
	return ""
}

// shadowed reports whether a path that may be below the site's is one that programs write.
func (h *Host) shadowed(abs string) bool {
	return slices.ContainsFunc(h.folders, func(f folder) bool { return h.shadows(f, abs) })
}

// shadows reports whether f holds the path, and is the data folder or a writable one inside the site.
func (h *Host) shadows(f folder, abs string) bool {
	return f.writable && contains(f.path, abs) && (f.path == h.data || contains(h.site, f.path))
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

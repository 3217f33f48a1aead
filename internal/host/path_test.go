//go:build linux || darwin

package host

import (
	"os"
	"path/filepath"
	"testing"
)

// On macOS "DATA" stays as it was written even once links have been followed.
// Elsewhere, a link that is not followed stands in for that.
func TestAWritableFolderIsKnownByAnySpelling(t *testing.T) {
	dir := t.TempDir()
	h, err := New(Config{SiteDir: dir, Data: filepath.Join(dir, "data")})
	if err != nil {
		t.Fatal(err)
	}
	defer h.Close()
	if err := os.Symlink("data", filepath.Join(h.site, "DATA")); err != nil && !os.IsExist(err) {
		t.Fatal(err)
	}
	for name, want := range map[string]bool{
		"data/upload.hvml": true, "DATA/upload.hvml": true, "DATA/new/upload.hvml": true,
		"database/page.hvml": false, "page.hvml": false,
	} {
		if got := h.shadowed(filepath.Join(h.site, name)); got != want {
			t.Errorf("%s belongs to programs: %v, want %v", name, got, want)
		}
	}
}

package server_test

import (
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/hvml-live/hvml/server"
)

// A lenientFS opens a file by the other names that Windows and macOS would.
type lenientFS struct{ files fstest.MapFS }

func (l lenientFS) Open(path string) (fs.File, error) {
	short := map[string]string{"git~1": ".git", "env~1.txt": ".env.txt", "notes~1.txt": "notes.txt_old"}
	names := strings.Split(strings.ToLower(path), "/")
	for i, name := range names {
		name = strings.TrimSuffix(strings.ReplaceAll(name, "\u200c", ""), "::$data")
		if name != "." {
			name = strings.TrimRight(name, ". ")
		}
		if long, ok := short[name]; ok {
			name = long
		}
		names[i] = name
	}
	return l.files.Open(strings.Join(names, "/"))
}

func TestAPrivateFileHasNoPublicName(t *testing.T) {
	site := fstest.MapFS{}
	for _, name := range []string{
		".git/a.json", ".git/page.hvml", ".env.txt", "notes.txt_old", "_a.txt", "_page.hvml", "page.hvml",
		"a~1.txt", "b~1/page.hvml", "logo.txt",
	} {
		site[name] = &fstest.MapFile{Data: []byte(void(`<exit with 1 />`))}
	}
	var options server.Options
	options.Interp.Log = slog.New(slog.NewTextHandler(t.Output(), nil))
	s, err := server.New(lenientFS{site}, options)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	for _, path := range []string{
		"/GIT~1/a.json", "/GIT~1/page", "/GIT~1./a.json", "/ENV~1.TXT", "/NOTES~1.TXT", "/_A.TXT", "/%E2%80%8C_a.txt",
		"/%E2%80%8C_page", "/page.HVML", "/page.hvml.", "/page.hvml%20", "/page.hvml::$DATA", "/page.hvml:.txt",
	} {
		expect(t, ask(s, "GET "+path, ""), 404, "")
	}
	for _, path := range []string{"/a~1.txt", "/b~1/page", "/Logo.TXT", "/page"} {
		expect(t, ask(s, "GET "+path, ""), 200, "")
	}
}

func TestDataInsideTheSiteHasNoPublicName(t *testing.T) {
	dir := t.TempDir()
	var options server.Options
	options.Interp.Log = slog.New(slog.NewTextHandler(t.Output(), nil))
	options.Interp.Permissions.SiteDir = dir
	options.Interp.Permissions.Data = filepath.Join(dir, "data")
	s, err := server.New(os.DirFS(dir), options)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	for _, name := range []string{"a.txt", "page.hvml"} {
		if err := os.WriteFile(filepath.Join(dir, "data", name), []byte(void("")), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	_ = os.Symlink("data", filepath.Join(dir, "DATA")) // it fails where the name already leads there
	for _, path := range []string{"/data/a.txt", "/DATA/a.txt", "/DATA/page", "/data%2Fa.txt", "/data%2Fpage"} {
		expect(t, ask(s, "GET "+path, ""), 404, "")
	}
}

package server

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/hvml-live/hvml/internal/web/localurl"
)

// serveFile answers with a static file. If name is not a public file, it writes
// nothing and reports false.
func (s *Server) serveFile(w http.ResponseWriter, r *http.Request, files fs.FS, name string) bool {
	kind := mediaType(name)
	if kind == "" || !isPublicPath(name) || s.isData(name) {
		return false
	}
	// This comes before Open, which could wait for ever on a named pipe.
	if info, err := fs.Stat(files, name); err != nil || !info.Mode().IsRegular() || isAlias(files, name) {
		return false
	}
	f, err := files.Open(name)
	if err != nil {
		return false
	}
	defer f.Close()
	info, err := f.Stat()
	content, seekable := f.(io.ReadSeeker)
	if err != nil || !seekable {
		return false
	}
	header := w.Header()
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		header.Set("Allow", "GET, HEAD")
		servePlainError(w, r, http.StatusMethodNotAllowed)
		return true
	}
	cached := s.files.get(pathOf(r), info, content, kind, &s.urls)
	header.Set("Content-Type", kind)
	header.Set("Cache-Control", "no-cache")
	header.Set("Vary", "Accept-Encoding")
	header.Set("ETag", `"`+cached.tag+`"`)
	if cached.mapped != nil {
		content = bytes.NewReader(cached.mapped)
	}
	if cached.gzipped != nil && acceptsGzip(r) && r.Header.Get("Range") == "" {
		header.Set("ETag", `"`+cached.tag+`-gzip"`)
		header.Set("Content-Encoding", "gzip")
		content = bytes.NewReader(cached.gzipped)
	}
	http.ServeContent(w, r, name, info.ModTime(), content)
	return true
}

// isData reports whether a site's file or folder is under --data, which may be a folder of the site.
func (s *Server) isData(name string) bool {
	p := s.options.Interp.Permissions
	if p.Data == "" || p.SiteDir == "" {
		return false
	}
	data, err := os.Stat(p.Data)
	if err != nil {
		return false
	}
	file, _ := filepath.EvalSymlinks(filepath.Join(p.SiteDir, name))
	for dir := file; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if info, err := os.Stat(dir); err == nil && os.SameFile(info, data) {
			return true
		}
	}
	return false
}

// serveAsset answers from --renderer-assets.
func (s *Server) serveAsset(w http.ResponseWriter, r *http.Request) {
	assets := s.options.RendererAssets
	name := strings.TrimPrefix(pathOf(r), localurl.AssetsPath)
	if assets != nil {
		if s.serveFile(w, r, assets, name) {
			return
		}
		s.advice.Warn(fmt.Sprintf("the folder of --renderer-assets has no public file %.200q", name))
	}
	servePlainError(w, r, http.StatusNotFound)
}

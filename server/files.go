package server

import (
	"bytes"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

const assetsPath = "/_hvml/assets/"

// mediaType returns "" for a file that is not for browsers. The list is our
// own, because the machine's would make source and databases public.
func mediaType(name string) string {
	const utf8 = "; charset=utf-8"
	extension := strings.ToLower(strings.TrimPrefix(path.Ext(name), "."))
	switch extension {
	case "css", "html", "csv", "vtt":
		return "text/" + extension + utf8
	case "htm":
		return "text/html" + utf8
	case "js", "mjs":
		return "text/javascript" + utf8
	case "txt":
		return "text/plain" + utf8
	case "json", "pdf", "wasm", "xml":
		return "application/" + extension
	case "map":
		return "application/json"
	case "webmanifest":
		return "application/manifest+json"
	case "png", "gif", "webp", "avif", "jpeg", "bmp":
		return "image/" + extension
	case "jpg":
		return "image/jpeg"
	case "svg":
		return "image/svg+xml"
	case "ico":
		return "image/x-icon"
	case "woff", "woff2", "ttf", "otf":
		return "font/" + extension
	case "mp4", "webm":
		return "video/" + extension
	case "ogg", "wav", "flac", "opus":
		return "audio/" + extension
	case "mp3":
		return "audio/mpeg"
	case "m4a":
		return "audio/mp4"
	}
	return ""
}

// serveFile reports whether name is a public file.
func (s *Server) serveFile(w http.ResponseWriter, r *http.Request, files fs.FS, name string) bool {
	kind := mediaType(name)
	if kind == "" || slices.ContainsFunc(strings.Split(name, "/"), func(part string) bool { return !isPublic(part) }) || s.isData(name) {
		return false
	}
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
	facts := s.files.about(pathOf(r), info, content, kind)
	header.Set("Content-Type", kind)
	header.Set("Cache-Control", "no-cache")
	header.Set("Vary", "Accept-Encoding")
	header.Set("ETag", `"`+facts.tag+`"`)
	if facts.gzipped != nil && acceptsGzip(r) && r.Header.Get("Range") == "" {
		header.Set("ETag", `"`+facts.tag+`-gzip"`)
		header.Set("Content-Encoding", "gzip")
		content = bytes.NewReader(facts.gzipped)
	}
	http.ServeContent(w, r, name, info.ModTime(), content)
	return true
}

// isData reports whether a site's file is under --data, which may be inside it.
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
	for dir := filepath.Dir(file); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if info, err := os.Stat(dir); err == nil && os.SameFile(info, data) {
			return true
		}
	}
	return false
}

func (s *Server) serveAsset(w http.ResponseWriter, r *http.Request) {
	if assets := s.options.RendererAssets; assets == nil || !s.serveFile(w, r, assets, strings.TrimPrefix(pathOf(r), assetsPath)) {
		servePlainError(w, r, http.StatusNotFound)
	}
}

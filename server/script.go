package server

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"strconv"

	"github.com/hvml-live/hvml/static"
)

// A script is served under a URL that changes with its content.
type script struct {
	path           string
	plain, gzipped []byte
}

func newScript(name string, code []byte) *script {
	return &script{
		path:    fmt.Sprintf("/_hvml/%s-%.6x.js", name, sha256.Sum256(code)),
		plain:   code,
		gzipped: compress(code),
	}
}

func (s *Server) prepareScripts() {
	renderer := static.Script
	if s.options.Dev {
		renderer = static.DevScript
	}
	s.script = newScript("renderer", renderer())
	s.siteScript = newScript("site", static.SiteScript())
}

func (s *script) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Content-Type", "text/javascript; charset=utf-8")
	header.Set("Vary", "Accept-Encoding")
	// During a deploy a page may ask for another version's: it gets this one, uncached.
	header.Set("Cache-Control", "no-store")
	if pathOf(r) == s.path {
		header.Set("Cache-Control", "public, max-age=31536000, immutable")
	}
	body := s.plain
	if acceptsGzip(r) {
		header.Set("Content-Encoding", "gzip")
		body = s.gzipped
	}
	header.Set("Content-Length", strconv.Itoa(len(body)))
	_, _ = w.Write(body)
}

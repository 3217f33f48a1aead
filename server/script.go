package server

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"net/http"
	"path"
	"strconv"

	"github.com/hvml-live/hvml/static"
)

// A script is served under a URL that changes with its content.
type script struct {
	name, path     string
	plain, gzipped []byte
}

func newScript(name string, code []byte) *script {
	return &script{
		name:    name,
		path:    fmt.Sprintf("/_hvml/%s-%.6x.js", name, sha256.Sum256(code)),
		plain:   code,
		gzipped: compress(code),
	}
}

// scripts are the renderer, and what only some pages load. Package static says what each is for.
type scripts struct{ renderer, site, early, workspace, pane, runner *script }

func (s *Server) prepareScripts() {
	renderer := static.Script
	if s.options.Dev {
		renderer = static.DevScript
	}
	runner := newScript("runner", static.RunnerScript())
	// The address is relative to the importing script, which is served beside it.
	linked := func(code []byte) []byte {
		return bytes.Replace(code, []byte(static.RunnerImport), []byte("./"+path.Base(runner.path)), 1)
	}
	s.scripts = scripts{
		runner:    runner,
		renderer:  newScript("renderer", linked(renderer())),
		site:      newScript("site", static.SiteScript()),
		early:     newScript("early", static.EarlyScript()),
		workspace: newScript("workspace", static.WorkspaceScript()),
		pane:      newScript("pane", linked(static.PaneScript())),
	}
}

func (s *Server) routeScripts() {
	all := s.scripts
	for _, script := range []*script{all.renderer, all.site, all.early, all.workspace, all.pane, all.runner} {
		s.router.Handle("/_hvml/"+script.name+"-{hash}.js", script)
	}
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

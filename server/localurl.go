package server

import (
	"cmp"
	"io/fs"
	"net/url"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/web/localurl"
)

// prepareLocalURLs sets up the mapping of file: and hvml: URLs to this site's.
func (s *Server) prepareLocalURLs() {
	// A site that is no folder appears to programs at /site.
	root, _ := filepath.Abs(cmp.Or(s.options.Interp.Permissions.SiteDir, "/site"))
	roots := []string{root}
	if resolved, err := filepath.EvalSymlinks(root); err == nil && resolved != root {
		roots = append(roots, resolved)
	}
	s.urls = localurl.Mapper{
		Prefix:    s.options.BasePath,
		Roots:     roots,
		KindOf:    s.kindOf,
		HasAssets: s.options.RendererAssets != nil,
		Warn:      s.advice.Warn,
	}
}

// kindOf says what a browser would find at a name in the site. It has the rules of serveFile.
func (s *Server) kindOf(name string) localurl.Kind {
	if name == "." {
		return localurl.Folder
	}
	if !isPublicPath(name) {
		return localurl.Private
	}
	status := s.stat(name)
	if status.err == nil && status.info.IsDir() && !s.isData(name) && !isAlias(s.site, name) {
		return localurl.Folder
	}
	switch {
	case mediaType(name) == "" || s.isData(s.nearestExisting(name)):
		return localurl.Private
	case status.err != nil:
		return localurl.Missing
	case !status.info.Mode().IsRegular() || isAlias(s.site, name):
		return localurl.Private
	}
	return localurl.File
}

// nearestExisting returns name, or else the closest of its folders that exists. Judging a missing file by its folder
// keeps a page from showing which files there are under --data.
func (s *Server) nearestExisting(name string) string {
	for name != "." {
		if _, err := fs.Stat(s.site, name); err == nil {
			break
		}
		name = path.Dir(name)
	}
	return name
}

// Origin implements live.Owner.
func (v *visit) Origin() string {
	origins := v.server.options.Origins
	if len(origins) > 0 {
		// If none has the request's host, a proxy has changed that.
		i := slices.IndexFunc(origins, func(origin string) bool {
			return strings.HasSuffix(strings.TrimSuffix(origin, "/"), "//"+v.request.host)
		})
		return strings.TrimSuffix(origins[max(i, 0)], "/")
	}
	origin := url.URL{Scheme: "http", Host: v.request.host}
	if v.request.secure {
		origin.Scheme = "https"
	}
	return origin.String()
}

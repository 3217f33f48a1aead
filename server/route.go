package server

import (
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
)

// A route is the program for a path, with what the path's [name] parts matched.
type route struct {
	file   string
	params [][2]string
}

func (s *Server) serveSite(w http.ResponseWriter, r *http.Request) {
	within := pathOf(r)
	if clean := path.Clean(within); clean != within {
		s.redirect(w, r, clean)
		return
	}
	name := strings.TrimPrefix(within, "/")
	if s.serveFile(w, r, s.site, name) {
		return
	}
	if found, ok := s.findRoute(name); ok {
		s.servePage(w, r, found, http.StatusOK, nil)
		return
	}
	s.serveError(w, r, http.StatusNotFound, nil)
}

// redirect sends the browser to a path within the site, keeping the query.
func (s *Server) redirect(w http.ResponseWriter, r *http.Request, within string) {
	to := url.URL{Path: s.options.BasePath + within, RawQuery: r.URL.RawQuery}
	http.Redirect(w, r, to.String(), http.StatusPermanentRedirect)
}

// isPublic reports whether a name in a path may be served. A colon or a
// backslash means more than a name on Windows.
func isPublic(name string) bool {
	return name != "" && name[0] != '_' && name[0] != '.' && !strings.ContainsAny(name, "\\:\x00")
}

func (s *Server) findRoute(name string) (route, bool) {
	if s.options.Index != "" {
		return route{file: s.options.Index}, name == ""
	}
	var segments []string
	if name != "" {
		segments = strings.Split(name, "/")
	}
	return s.match(".", segments, nil)
}

// match prefers a file's own name to a [name].
func (s *Server) match(dir string, segments []string, params [][2]string) (route, bool) {
	if len(segments) == 0 {
		return s.program(path.Join(dir, "index.hvml"), params)
	}
	try := func(name string, params [][2]string) (route, bool) {
		if found, ok := s.program(path.Join(dir, name+".hvml"), params); ok && len(segments) == 1 {
			return found, true
		}
		if seen := s.stat(path.Join(dir, name)); seen.err != nil || !seen.info.IsDir() {
			return route{}, false
		}
		return s.match(path.Join(dir, name), segments[1:], params)
	}
	if isPublic(segments[0]) && !strings.HasPrefix(segments[0], "[") {
		if found, ok := try(segments[0], params); ok {
			return found, true
		}
	}
	entries, _ := fs.ReadDir(s.site, dir)
	for _, entry := range entries {
		if name := strings.TrimSuffix(entry.Name(), ".hvml"); len(name) > 2 && name[0] == '[' && name[len(name)-1] == ']' {
			if found, ok := try(name, append(slices.Clip(params), [2]string{name[1 : len(name)-1], segments[0]})); ok {
				return found, true
			}
		}
	}
	return route{}, false
}

func (s *Server) program(file string, params [][2]string) (route, bool) {
	return route{file, params}, s.stat(file).runnable
}

package server

import (
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// A route is the program for a path, with what the path's [name] parts matched.
type route struct {
	file   string
	params [][2]string
}

func (s *Server) serveSite(w http.ResponseWriter, r *http.Request) {
	within := escapedPathOf(r)
	if clean := path.Clean(within); clean != within {
		s.redirect(w, r, clean)
		return
	}
	if s.serveFile(w, r, s.site, strings.TrimPrefix(pathOf(r), "/")) {
		return
	}
	if found, ok := s.findRoute(within); ok {
		s.servePage(w, r, found, http.StatusOK, nil)
		return
	}
	s.serveError(w, r, http.StatusNotFound, nil)
}

// isParameter reports whether a [name] may take a segment. Programs put these
// into paths, so one that has a slash must not lead up or to a private name.
func isParameter(segment string) bool {
	const separators = "/" + string(filepath.Separator)
	if !strings.ContainsAny(segment, separators) {
		return true
	}
	names := strings.FieldsFunc(segment, func(c rune) bool { return strings.ContainsRune(separators, c) })
	return !slices.ContainsFunc(names, isPrivate)
}

// findRoute returns the program for a clean, escaped path within the site.
func (s *Server) findRoute(within string) (route, bool) {
	if s.options.Index != "" {
		return route{file: s.options.Index}, within == "/"
	}
	if within == "/" {
		return s.match(".", nil, nil)
	}
	segments := strings.Split(within[1:], "/")
	for i, segment := range segments {
		segments[i], _ = url.PathUnescape(segment)
	}
	if !slices.ContainsFunc(segments, func(segment string) bool { return strings.Contains(segment, "/") }) {
		return s.match(".", segments, nil)
	}
	if found, ok := s.match(".", segments, nil); ok {
		return found, true
	}
	// An encoded slash that no [name] takes is a slash like any other.
	if decoded := strings.Join(segments, "/"); fs.ValidPath(decoded) {
		return s.match(".", strings.Split(decoded, "/"), nil)
	}
	return route{}, false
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
		if found, ok := try(segments[0], params); ok && !isAlias(s.site, found.file) {
			return found, true
		}
	}
	if !isParameter(segments[0]) {
		return route{}, false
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

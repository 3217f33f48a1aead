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
	params []param
}

type param struct{ name, value string }

// serveSite answers with a static file, or else a program, or else the page for 404.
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

// isParameter reports whether a [name] may match a segment. Programs put parameters
// into paths, so one with an encoded slash must not lead up or to a private name.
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
	if found, ok := s.match(".", segments, nil); ok {
		return found, true
	}
	// An encoded slash that no [name] takes is a slash like any other.
	hasEncodedSlash := slices.ContainsFunc(segments, func(name string) bool { return strings.Contains(name, "/") })
	if decoded := strings.Join(segments, "/"); hasEncodedSlash && fs.ValidPath(decoded) {
		return s.match(".", strings.Split(decoded, "/"), nil)
	}
	return route{}, false
}

// match finds the program for the segments below dir; params are those matched so
// far. A file or folder with the segment's own name is preferred to a [name].
func (s *Server) match(dir string, segments []string, params []param) (route, bool) {
	if len(segments) == 0 {
		index := path.Join(dir, "index.hvml")
		return route{index, params}, s.isProgram(index)
	}
	segment, rest := segments[0], segments[1:]
	if isPublic(segment) && !strings.HasPrefix(segment, "[") {
		found, ok := s.matchEntry(dir, segment, rest, params)
		if ok && !isAlias(s.site, found.file) {
			return found, true
		}
	}
	if !isParameter(segment) {
		return route{}, false
	}
	entries, _ := fs.ReadDir(s.site, dir)
	for _, entry := range entries {
		name := strings.TrimSuffix(entry.Name(), ".hvml")
		inBrackets := len(name) > 2 && name[0] == '[' && name[len(name)-1] == ']'
		if !inBrackets {
			continue
		}
		matched := append(slices.Clip(params), param{name: name[1 : len(name)-1], value: segment})
		if found, ok := s.matchEntry(dir, name, rest, matched); ok {
			return found, true
		}
	}
	return route{}, false
}

// matchEntry tries one name in dir: as a program if no segments are left, and then as a folder.
func (s *Server) matchEntry(dir, name string, rest []string, params []param) (route, bool) {
	if file := path.Join(dir, name+".hvml"); len(rest) == 0 && s.isProgram(file) {
		return route{file, params}, true
	}
	folder := path.Join(dir, name)
	if status := s.stat(folder); status.err != nil || !status.info.IsDir() {
		return route{}, false
	}
	return s.match(folder, rest, params)
}

func (s *Server) isProgram(file string) bool { return s.stat(file).runnable }

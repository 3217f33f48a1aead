package server

import (
	"io/fs"
	"path"
	"slices"
	"strings"
	"unicode"
)

// isPublic reports whether a name in a path may be served. A colon or a
// backslash means more than a name on Windows.
func isPublic(name string) bool {
	return name != "" && !isPrivate(name) && !strings.ContainsAny(name, "/\\:\x00")
}

// isPublicPath reports whether every name in a slash-separated path may be served.
func isPublicPath(file string) bool {
	for name := range strings.SplitSeq(file, "/") {
		if !isPublic(name) {
			return false
		}
	}
	return true
}

func isPrivate(name string) bool { return strings.HasPrefix(name, "_") || strings.HasPrefix(name, ".") }

// isAlias reports whether a path reaches its file by another name than the folder
// lists. Such a name could hide the "_" or "." that makes the real one private, or
// its real extension. A difference in letter case can hide neither, and is allowed.
func isAlias(files fs.FS, file string) bool {
	for ; file != "."; file = path.Dir(file) {
		name := path.Base(file)
		if !mayBeAlias(name) {
			continue
		}
		entries, _ := fs.ReadDir(files, path.Dir(file))
		if !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return strings.EqualFold(e.Name(), name) }) {
			return true
		}
	}
	return false
}

// mayBeAlias reports whether some file system could take name for another.
// Windows knows ".git" as "GIT~1" too, and drops dots and spaces from the end of
// a name. HFS+ skips invisible characters, even those before a "_".
func mayBeAlias(name string) bool {
	return strings.Contains(name, "~") || strings.TrimRight(name, ". ") != name ||
		strings.ContainsFunc(name, func(c rune) bool { return unicode.Is(unicode.Cf, c) })
}

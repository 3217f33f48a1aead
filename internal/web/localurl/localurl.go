// Package localurl turns URLs that only a renderer on the program's own machine could load into URLs of the site.
//
// These are file: URLs, and those of the hvml scheme (section 2.1.19.1). A program's document keeps them as they were
// written, and they are mapped on their way to the browser. Mapping grants nothing: the server decides again, for each
// request, whether the file is public.
package localurl

import (
	"fmt"
	"net/url"
	"path"
	"path/filepath"
	"strings"

	"github.com/hvml-live/hvml/internal/host/fetch"
)

// AssetsPath is where the server has the files of --renderer-assets.
const AssetsPath = "/_hvml/assets/"

// blocked stands in for a URL that cannot be served, so that the visitor does not learn the path in it.
const blocked = "about:invalid#blocked"

// A Kind is what a name in the site stands for.
type Kind uint8

// The kinds of name.
const (
	Private Kind = iota // it is never served, whether or not it exists
	Missing             // it would be served if it existed
	File
	Folder
)

// Mapper maps the URLs of one site. Any goroutine may use it.
type Mapper struct {
	// Prefix comes before each path within the site. It has no final slash.
	Prefix string
	// Roots are the absolute paths by which the site's folder is known.
	Roots []string
	// KindOf takes a name in the site, as in [io/fs].
	KindOf func(name string) Kind
	// HasAssets is set if the server has --renderer-assets.
	HasAssets bool
	// Warn is told of each URL that the browser will not be able to load.
	Warn func(message string)
}

// mapURL returns the URL for the browser. Any other URL than a local one comes back as it is.
func (m *Mapper) mapURL(address string, isBase bool) string {
	trimmed := strings.TrimSpace(address)
	if hasPrefixFold(trimmed, "file:") {
		return m.mapFileURL(trimmed, isBase)
	}
	if !isLocal(trimmed) {
		return address
	}
	// The form is //HOST/APP/RUNNER/GROUP/PATH.
	_, rest, _ := strings.Cut(trimmed, "//")
	parts := strings.SplitN(rest, "/", 5)
	if len(parts) < 5 {
		m.warn("%.200q names no file: the form is hvml://HOST/APP/RUNNER/GROUP/PATH", address)
		return unmapped(address, isBase)
	}
	app, runner := parts[1], parts[2]
	within := strings.TrimLeft(parts[4], "/\\\t\r\n") // or the result could name another host
	switch {
	case app == "_renderer" && runner == "_builtin":
		if !m.HasAssets {
			m.warn("%.200q is one of the renderer's assets: name the folder that has %.200q with --renderer-assets",
				withoutQuery(address), withoutQuery(within))
		}
		return m.Prefix + AssetsPath + within
	case runner == "_filesystem" && m.KindOf(path.Clean(withoutQuery(within))) != File:
		return m.mapFileURL("file:///"+within, isBase)
	}
	return m.Prefix + "/" + within
}

// mapFileURL returns the site's URL for a file: URL.
func (m *Mapper) mapFileURL(address string, isBase bool) string {
	address = m.escapeRoot(address)
	file := fetch.FilePath(address)
	if !filepath.IsAbs(file) {
		// It names another machine, which some browsers are set up to reach.
		m.warn("%.200q is not a file of this machine; begin a path with file:///", withoutQuery(address))
		return unmapped(address, isBase)
	}
	name, isInSite := m.nameInSite(file)
	if !isInSite {
		m.warn("the browser cannot load %.200q, which is outside the site", file)
		return refusal(isBase)
	}
	kind := m.KindOf(name)
	if isBase && kind != Folder && path.Ext(name) != "" { // of a base that names a file, only the folder matters
		name = path.Dir(name)
		kind = m.KindOf(name)
	}
	switch kind {
	case Private:
		m.warn("the browser cannot load %.200q, which is not a public file of the site", file)
		return refusal(isBase)
	case Missing: // the program may be about to write it
		m.warn("the browser cannot load %.200q, which does not exist", file)
	}
	within := path.Join("/", name)
	if kind == Folder && within != "/" {
		within += "/"
	}
	query := address[len(withoutQuery(address)):]
	return m.Prefix + (&url.URL{Path: within}).EscapedPath() + query
}

// refusal returns what stands in for a URL that cannot be served. An empty base is the page's own address, whereas
// a blocked one would break every relative URL.
func refusal(isBase bool) string {
	if isBase {
		return ""
	}
	return blocked
}

// unmapped leaves a URL to the browser, unless it is a base, under which nothing of the site would load.
func unmapped(address string, isBase bool) string {
	if isBase {
		return refusal(isBase)
	}
	return address
}

// escapeRoot encodes the site's path at the start of a file: URL. Programs put $SYS.cwd there as it is, though a
// folder's name may have a "#" or a "%".
func (m *Mapper) escapeRoot(address string) string {
	for _, root := range m.Roots {
		if rest, ok := strings.CutPrefix(address, "file://"+root); ok && strings.ContainsAny(root, "#%?") {
			return (&url.URL{Scheme: "file", Path: root}).String() + rest
		}
	}
	return address
}

func (m *Mapper) nameInSite(file string) (name string, ok bool) {
	for _, root := range m.Roots {
		if relative, err := filepath.Rel(root, file); err == nil && filepath.IsLocal(relative) {
			return filepath.ToSlash(relative), true
		}
	}
	return "", false
}

func (m *Mapper) warn(format string, args ...any) { m.Warn(fmt.Sprintf(format, args...)) }

// isLocal reports whether a URL starts as a local one does.
func isLocal(address string) bool {
	address = strings.TrimSpace(address)
	return hasPrefixFold(address, "file:") || hasPrefixFold(address, "hvml://") ||
		strings.HasPrefix(address, "//localhost/_")
}

// mayHoldLocalURL is a quick test of a text that may have URLs anywhere in it.
func mayHoldLocalURL(text string) bool {
	if !strings.ContainsAny(text, `/\`) {
		return false
	}
	text = strings.ToLower(text)
	return strings.Contains(text, "file") || strings.Contains(text, "hvml") || strings.Contains(text, "localhost")
}

func hasPrefixFold(text, prefix string) bool {
	return len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix)
}

// withoutQuery cuts off the fragment too.
func withoutQuery(address string) string {
	if end := strings.IndexAny(address, "?#"); end >= 0 {
		return address[:end]
	}
	return address
}

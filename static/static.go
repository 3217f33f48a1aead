// Package static holds the renderer, the script that keeps a browser's page in
// step with its program. Use it through package server; its own API is not supported.
package static

import (
	"bytes"
	"embed"
	"io/fs"
	"regexp"
)

//go:embed *.js
var sources embed.FS

// Script returns the renderer's modules as one, without comments or indentation.
// That needs no bundler because the sources keep to three rules: a comment has
// its lines to itself, an import takes one line, and top-level names are unique.
func Script() []byte {
	layout := regexp.MustCompile(`(?m)^[ \t]*(import .*\n|//.*\n|/\*\*(?s:.*?)\*/\s*|export )|^\s+|/\*\* @type .*? \*/ `)
	names, _ := fs.Glob(sources, "*.js")
	var script, main []byte
	for _, name := range names {
		source, _ := sources.ReadFile(name)
		if source = layout.ReplaceAll(bytes.ReplaceAll(source, []byte("\r"), nil), nil); name == "main.js" {
			main = source // it runs the rest, so it comes last
		} else {
			script = append(script, source...)
		}
	}
	return append(script, main...)
}

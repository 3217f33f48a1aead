// Package static holds the renderer, the script that keeps a browser's page in
// step with its program. Use it through package server; its own API is not supported.
package static

import (
	"bytes"
	"embed"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"github.com/tdewolff/minify/v2"
	"github.com/tdewolff/minify/v2/js"
)

//go:embed *.js dev site
var sources embed.FS

// ownNames are properties of the renderer's own objects. A minifier cannot know
// that it may shorten them: the sources use none for the DOM, on the wire or in a string.
const ownNames = "nodes outbox sent received unacknowledged restarting tries timer edits unsent " +
	"composing deferred refused waiting held syncing effect setup secret finish restart oversized scrolled"

// Script returns the renderer's modules as one minified script. That needs no
// bundler because an import takes one line and top-level names are unique.
func Script() []byte { return bundle() }

// DevScript returns the renderer with hot reload and the overlay.
func DevScript() []byte { return bundle("dev/overlay.js", "dev/reload.js") }

// SiteScript returns the module that a page loads when it first navigates,
// sets its cookie or uploads.
func SiteScript() []byte {
	source, _ := sources.ReadFile("site/site.js")
	return source
}

func bundle(more ...string) []byte {
	names, _ := fs.Glob(sources, "*.js")
	names = append(slices.DeleteFunc(names, func(name string) bool { return name == "main.js" }), "main.js") // it runs the rest
	var joined []byte
	for _, name := range append(names, more...) {
		source, _ := sources.ReadFile(name)
		joined = append(joined, source...)
	}
	joined = regexp.MustCompile(`(?m)^(import .*|export )`).ReplaceAll(joined, nil)
	own := strings.Fields(ownNames)
	code := regexp.MustCompile(`\b(const|`+strings.Join(own, "|")+`)\b`).ReplaceAllStringFunc(string(joined), func(word string) string {
		if word == "const" {
			return "let"
		}
		return string(rune('A' + slices.Index(own, word)))
	})
	// In a function, the minifier may shorten top-level names.
	var script bytes.Buffer
	if err := js.Minify(minify.New(), &script, strings.NewReader("(() => {\n"+code+"})()"), nil); err != nil {
		panic(fmt.Errorf("the embedded renderer is not JavaScript: %w", err))
	}
	return script.Bytes()
}

// Package static holds the renderer, the script that keeps a browser's page in
// step with its program. Use it through package server; its own API is not supported.
//
// It is plain JavaScript modules with JSDoc types, and starts in main.js. From the
// server, link.js takes batches, patch.js and effects.js apply their operations,
// and morph.js reshapes elements. To the server, events.js sends what the program
// observes, and edits.js adds what the visitor has typed.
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

// Script returns the renderer's modules as one minified script.
func Script() []byte { return bundle() }

// DevScript returns the renderer with hot reload and the overlay.
func DevScript() []byte { return bundle("dev/overlay.js", "dev/reload.js") }

// SiteScript returns the module that a page loads when it first navigates,
// sets its cookie or uploads.
func SiteScript() []byte {
	source, _ := sources.ReadFile("site/site.js")
	return source
}

// bundle joins the modules at the top of this folder, and then more.
//
// It needs no bundler, because the modules keep three rules: an import takes one
// line and renames nothing, no top-level name is used twice, and only main.js and
// the modules after it call others while they load. So it is enough to delete the
// imports and the word "export".
func bundle(more ...string) []byte {
	names, _ := fs.Glob(sources, "*.js") // the pattern is valid
	names = slices.DeleteFunc(names, func(name string) bool { return name == "main.js" })
	var joined []byte
	for _, name := range slices.Concat(names, []string{"main.js"}, more) {
		source, _ := sources.ReadFile(name) // it is embedded
		joined = append(joined, source...)
	}
	code := regexp.MustCompile(`(?m)^(import .*|export )`).ReplaceAllString(string(joined), "")
	// Inside a function, the minifier may shorten top-level names.
	var script bytes.Buffer
	if err := js.Minify(minify.New(), &script, strings.NewReader("(() => {\n"+code+"})()"), nil); err != nil {
		panic(fmt.Errorf("the embedded renderer is not JavaScript: %w", err))
	}
	return script.Bytes()
}

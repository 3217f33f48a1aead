// Package static holds the renderer, the script that keeps a browser's page in
// step with its program. Use it through package server; its own API is not supported.
//
// It is plain JavaScript modules with JSDoc types, and starts in main.js. From the
// server, link.js takes batches, patch.js and effects.js apply their operations,
// and morph.js reshapes elements. To the server, events.js sends what the program
// observes, and edits.js adds what the visitor has typed.
//
// The folders have what only some pages load: site for history, cookies and uploads,
// workspace and pane for dialogs and panes, and early for scripts that post events.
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

//go:embed *.js dev early pane scripts site workspace
var sources embed.FS

// Script returns the renderer's modules as one minified script.
func Script() []byte { return bundle(append(coreModules(), "main.js"), "") }

// DevScript returns the renderer with hot reload and the overlay.
func DevScript() []byte {
	return bundle(append(coreModules(), "main.js", "dev/overlay.js", "dev/reload.js"), "")
}

// EarlyScript returns the script that keeps what a page posts before the renderer has started.
func EarlyScript() []byte { return bundle([]string{"early/early.js"}, "") }

// WorkspaceScript returns the module that shows dialogs and panes.
func WorkspaceScript() []byte {
	names, _ := fs.Glob(sources, "workspace/*.js") // the pattern is valid
	return bundle(names, "serveNamedWindows")
}

// PaneScript returns the renderer for a pane's frame. It has the tab's modules, but for those that
// keep the connection.
func PaneScript() []byte { return bundle(paneModules(), "") }

func paneModules() []string {
	keepsConnection := func(name string) bool { return name == "link.js" || name == "restart.js" }
	shared := slices.DeleteFunc(coreModules(), keepsConnection)
	return slices.Concat([]string{"early/early.js", "pane/link.js"}, shared, []string{"pane/main.js"})
}

// coreModules lists the modules at the top of this folder, without main.js.
func coreModules() []string {
	names, _ := fs.Glob(sources, "*.js") // the pattern is valid
	return slices.DeleteFunc(names, func(name string) bool { return name == "main.js" })
}

// SiteScript returns the module that a page loads when it first navigates,
// sets its cookie or uploads.
func SiteScript() []byte { return bundle([]string{"site/scroll.js", "site/site.js"}, "use") }

// RunnerImport is the address from which the renderers import RunnerScript. The server puts the true one in its place.
const RunnerImport = "./scripts/scripts.js"

// RunnerScript returns the module that runs the scripts in a patch.
func RunnerScript() []byte { return bundle([]string{"scripts/scripts.js"}, "runScripts") }

// bundle joins modules into a script or, given the name of a function to export, into a module.
//
// It needs no bundler, because the modules keep three rules: an import takes one
// line and renames nothing, no top-level name is used twice, and only main.js and
// the modules after it call others while they load. So it is enough to delete the
// imports and the word "export".
func bundle(names []string, exported string) []byte {
	var joined []byte
	for _, name := range names {
		source, _ := sources.ReadFile(name) // it is embedded
		joined = append(joined, source...)
	}
	code := regexp.MustCompile(`(?m)^(import .*|export (default )?)`).ReplaceAllString(string(joined), "")
	// Inside a function, the minifier may shorten top-level names.
	if exported == "" {
		code = "(() => {\n" + code + "})()"
	} else {
		code = "export default (() => {\n" + code + "return " + exported + "})()"
	}
	var script bytes.Buffer
	if err := js.Minify(minify.New(), &script, strings.NewReader(code), nil); err != nil {
		panic(fmt.Errorf("the embedded renderer is not JavaScript: %w", err))
	}
	return script.Bytes()
}

package server_test

import (
	"net/http"
	"testing"

	"github.com/hvml-live/hvml/server"
)

func TestAPathMayStartAboveTheProgramsFolder(t *testing.T) {
	loader := void(`<init as "data" from $_GET.path><exit with $data /></init><catch><exit with $?.name /></catch>`)
	s := start(t, server.Options{}, map[string]string{
		"top.json":            `"top"`,
		"apps/other.json":     `"other"`,
		"apps/one/load.hvml":  loader,
		"apps/one/own.json":   `"own"`,
		"notes/load.hvml":     loader,
		"notes/settings.json": `"settings"`,
		"notes/notes/a.json":  `"note"`,
	})
	const missing = "EntityNotFound"
	for request, want := range map[string]string{
		"/apps/one/load?path=one/own.json":      "own",
		"/apps/one/load?path=./one/own.json":    "own",
		"/apps/one/load?path=apps/one/own.json": "own",
		"/apps/one/load?path=one/absent.json":   missing,
		// These do not lead back into the program's folder.
		"/apps/one/load?path=top.json":          missing,
		"/apps/one/load?path=apps/other.json":   missing,
		"/apps/one/load?path=one/../other.json": missing,
		// Beside this program there is a folder of that name, so the path means that one.
		"/notes/load?path=notes/a.json":        "note",
		"/notes/load?path=notes/settings.json": missing,
	} {
		t.Run(request, func(t *testing.T) {
			expect(t, ask(s, "GET "+request, ""), http.StatusOK, `"`+want+`"`)
		})
	}
}

func TestAListingOffersOnlyAParentThatMayBeRead(t *testing.T) {
	s := start(t, server.Options{}, map[string]string{
		"below/leaf.txt": "",
		"index.hvml": `<!DOCTYPE hvml SYSTEM "f: FS">` + void(`<init as "known" with ['.', '..'] />
			<choose on $FS.opendir($_GET.folder)><exit with [$?.read, $?.read] /></choose>`),
	})
	expect(t, ask(s, "GET /?folder=below", ""), http.StatusOK, `[".",".."]`)
	expect(t, ask(s, "GET /?folder=.", ""), http.StatusOK, `[".","below"]`)
}

package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/hvml-live/hvml/e2e/harness"
)

func svgOfWidth(width int) string {
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="1" />`, width)
}

func TestABaseOnAnotherServerGetsOnlyTheAuthorsURLs(t *testing.T) {
	t.Parallel()
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/art/theirs.svg" {
			t.Errorf("the base's server was asked for %s", r.URL)
		}
		w.Header().Set("Content-Type", "image/svg+xml")
		fmt.Fprint(w, svgOfWidth(20))
	}))
	t.Cleanup(other.Close)
	program := `<hvml target="html"><head><link rel="icon" href="data:," /><base href="` + other.URL + `/art/" /></head>
		<body>
			<h1>First</h1><img src="theirs.svg" /><img src="file://$SYS.cwd/ours.svg" />
			<p>$('file' in _SESSION ? _SESSION.file : 'none')</p>
			<form><input type="file" name="note" /><button>Send</button></form>
			<observe on "form" for "submit">
				<update on $_SESSION at ".file" with $?.details.files.note.name />
				<inherit>$_PAGE.push('', { sent: 'yes' })</inherit>
			</observe>
		</body></hvml>`
	dir := harness.Site(t, map[string]string{"index.hvml": program, "ours.svg": svgOfWidth(10), "note.txt": "text"})
	arguments := []string{"serve", dir, "--dev", "--data", t.TempDir(), "--addr", harness.FreeAddr(t)}
	server := rig.Start(t, arguments...)
	tab := rig.Open(t, server.URL)
	tab.Wait(`[...$$("img")].map((img) => img.naturalWidth)`, "[20,10]")

	tab.Do(chromedp.SetUploadFiles("[type=file]", []string{filepath.Join(dir, "note.txt")}))
	tab.Click("button")
	tab.Wait(`location.href`, server.URL+"?sent=yes")

	tab.Eval(`window.kept = true`)
	save(t, dir, "index.hvml", strings.Replace(program, "First", "Reloaded", 1))
	tab.WaitText("h1", "Reloaded")
	tab.WaitText("p", "note.txt")

	server.Kill()
	save(t, dir, "index.hvml", strings.Replace(program, "First", "Restarted", 1))
	rig.Start(t, arguments...)
	tab.WaitText("h1", "Restarted")
	tab.WaitState("live")
	tab.Wait(`window.kept`, "true")
}

func TestFileURLsLoadInThePaintAndInPatches(t *testing.T) {
	t.Parallel()
	dir := harness.Site(t, map[string]string{
		"art/one.svg": svgOfWidth(1), "art/two.svg": svgOfWidth(2), "art/three.svg": svgOfWidth(3),
		"art/wide.css": "h1 { width: 77px }", "art/tall.css": "h1 { height: 55px }",
		"deep/page.hvml": `<hvml target="html">
			<head><link rel="icon" href="data:," /><base href=$CRTN.base!("file://$SYS.cwd/art") /><style></style></head>
			<body>
				<img src="one.svg" /><img id="late" /><h1>Title</h1><button>More</button>
				<observe on "button" for "click">
					<update on "#late" at "attr.SRC" with "hvml://localhost/_system/_filesystem/-$SYS.cwd/art/two.svg" />
					<update on "body" to "append" with "<IMG SRCSET='file://$SYS.cwd/art/three.svg 1x' />" />
					<update on "style" at "textContent" with "@import url(file://$SYS.cwd/art/outer.css);" />
					<update on "head" to "append" with "<style>@import 'file://$SYS.cwd/art/tall.css';</style>" />
				</observe>
			</body></hvml>`,
	})
	save(t, dir, "art/outer.css", `@import url("file://`+filepath.ToSlash(dir)+`/art/wide.css");`)
	tab := rig.Open(t, rig.Start(t, "serve", dir, "--base-path", "/app").URL+"deep/page")
	tab.Click("button")
	tab.Wait(`[...$$("img")].map((img) => img.naturalWidth)`, "[1,2,3]")
	tab.Wait(`[$("h1").offsetWidth, $("h1").offsetHeight]`, "[77,55]")
}

package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/hvml-live/hvml/e2e/harness"
)

func TestALiveFormLogsIn(t *testing.T) {
	t.Parallel()
	server := rig.Start(t, "serve", "--base-path", "/app", "--data", t.TempDir(), harness.Site(t, map[string]string{
		"index.hvml": harness.Program(`<form><input name="user" /></form>
			<observe on "form" for "submit">
				<update on $_SESSION at ".user" with $?.details.data.user />
				<inherit>$_PAGE.redirect('/inside/home')</inherit>
			</observe>`),
		"inside/home.hvml": harness.Program(`<h1>$_SESSION.user</h1>`),
	}))
	tab := rig.Open(t, server.URL)
	tab.Type("input", "Zoë\r")
	tab.WaitText("h1", "Zoë")
	tab.Wait(`[location.pathname, document.cookie]`, `["/app/inside/home",""]`)
}

func TestBackReloadsAPageThatDoesNotObserveIt(t *testing.T) {
	t.Parallel()
	tab := rig.Open(t, rig.Serve(t, `<button>$_PAGE.location.url</button>
		<observe on "button" for "click">
			<inherit>$_PAGE.push('/', { tag: ['a&b', 'é'], none: '' })</inherit>
			<update on $@ at "textContent" with $_PAGE.location.query.tag[0] />
		</observe>`).URL)
	tab.Click("button")
	tab.Wait(`[location.search, $("button").textContent]`, `["?tag=a%26b&tag=%C3%A9","a&b"]`)
	tab.Eval(`history.back()`)
	tab.WaitText("button", "/")
}

func TestUploadsFromALiveForm(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	tab := rig.Open(t, rig.Serve(t, `
		<form><input name="note" /><input type="file" name="files[]" multiple /><button>Send</button></form>
		<output></output><ul></ul>
		<observe on "form" for "progress">
			<update on "output" at "textContent" with ($?.details.detail.loaded == $?.details.detail.total) />
		</observe>
		<observe on "form" for "submit">
			<init as "note" with $?.details.data.note temp />
			<iterate on $?.details.files['files[]'] in "ul"><li>$note $?.name $?.size $?.type</li></iterate>
		</observe>`, "--max-upload", "2MiB", "--data", data).URL)
	files := harness.Site(t, map[string]string{"é.txt": "abc", "b.txt": strings.Repeat("b", 2<<20-3), "c.txt": "abcd"})
	choose := func(one, two string) {
		tab.Do(chromedp.SetUploadFiles("[type=file]", []string{filepath.Join(files, one), filepath.Join(files, two)}))
		tab.Click("button")
	}
	tab.Type("[name=note]", "hi")
	choose("c.txt", "b.txt")
	tab.WaitText("hvml-notice", "That is too large to upload. The limit is 2 MiB.")
	tab.Wait(`$("[type=file]").files.length`, "2")
	choose("é.txt", "b.txt")
	tab.Wait(texts("li"), "hi é.txt 3 text/plain|hi b.txt 2097149 text/plain")
	tab.WaitText("output", "true")
	tab.Wait(`$("[type=file]").files.length`, "0")
	if left, err := os.ReadDir(filepath.Join(data, ".hvml", "uploads")); len(left) > 0 || err != nil {
		t.Errorf("files that the program did not keep: %v, %v", left, err)
	}
}

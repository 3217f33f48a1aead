package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/hvml-live/hvml/e2e/harness"
	"github.com/hvml-live/hvml/templates"
)

func save(t testing.TB, dir, name, text string) {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func editable(heading string) string {
	return `<hvml target="html"><head><link rel="icon" href="data:," /><link rel="stylesheet" href="style.css" /></head><body>
<h1>` + heading + `</h1>
<define as "part" from "_parts/part.hvml" /><execute with $part />
<div style="height: 3000px"></div><input /><button>0</button><div style="height: 3000px"></div>
<observe on "button" for "click"><update on $@ at "textContent" with "clicked" /></observe>
</body></hvml>`
}

func TestHotReloadEditBreakFix(t *testing.T) {
	t.Parallel()
	dir := harness.Site(t, map[string]string{
		"index.hvml": editable("One"), "_parts/part.hvml": "<p>part</p>", "style.css": "h1 { color: red }",
		"other.hvml": harness.Program(`<p>$SYS.random</p>`),
	})
	server := rig.Start(t, "serve", dir, "--dev")
	tab, other := rig.Open(t, server.URL), rig.NewTab(t)
	other.Go(server.URL + "other")
	untouched := other.Eval(`$("p").textContent`)
	tab.Type("input", "half a wor")
	const place = `[scrollY, document.activeElement.localName, $("input").value, $("input").selectionStart]`
	before := tab.Eval(place)

	save(t, dir, "index.hvml", editable("Two"))
	tab.WaitText("h1", "Two")
	save(t, dir, "_parts/part.hvml", "<p>new part</p>")
	tab.WaitText("p", "new part")

	const overlay = `$("hvml-error")?.innerText.replace("×", "").trim().split("\n")[0]`
	save(t, dir, "index.hvml", editable("$absent"))
	tab.Wait(overlay, "index.hvml:2:5: NoData: there is no variable $absent here")
	tab.Wait(`["<h1>$absent</h1>", "in <body> at index.hvml"].every((text) => $("hvml-error").textContent.includes(text))`, "true")
	tab.WaitText("h1", "Two")
	save(t, dir, "index.hvml", editable("Three"))
	tab.WaitText("h1", "Three")
	tab.Wait(overlay, "undefined")

	save(t, dir, "_parts/part.hvml", "\n<init as 'a' with [1 />")
	tab.Wait(overlay+`?.startsWith("_parts/part.hvml:2:")`, "true")
	save(t, dir, "_parts/part.hvml", "<p>mended</p>")
	tab.WaitText("p", "mended")
	tab.Wait(overlay, "undefined")
	tab.Wait(place, before)

	tab.Click("button")
	tab.WaitText("button", "clicked")
	save(t, dir, "style.css", "h1 { color: blue }")
	tab.Wait(`getComputedStyle($("h1")).color`, "rgb(0, 0, 255)")
	tab.WaitText("button", "clicked")

	other.WaitText("p", untouched)
	other.Eval(`window.kept = true`)
	save(t, dir, "other.hvml", harness.Program(`<p>a plain page follows too</p>`))
	other.WaitText("p", "a plain page follows too")
	other.Wait(`window.kept`, "true")
}

func TestHotReloadRunsOncePerSave(t *testing.T) {
	t.Parallel()
	version := func(n int) string {
		return harness.Program(fmt.Sprintf(`<p>%d</p><inherit>$STREAM.stdout.writelines('ran')</inherit>`, n))
	}
	dir := harness.Site(t, map[string]string{"index.hvml": version(0)})
	server := rig.Start(t, "serve", dir, "--dev")
	tab, path := rig.NewTab(t), filepath.Join(dir, "index.hvml")
	tab.Go(server.URL)
	for n := 1; n <= 9; n++ {
		var err error
		switch n % 3 {
		case 0:
			save(t, dir, "index.hvml.tmp", version(n))
			err = os.Rename(path+".tmp", path)
		case 1:
			save(t, dir, "index.hvml", version(n))
		case 2:
			err = os.Remove(path)
			save(t, dir, "index.hvml", version(n))
		}
		if err != nil {
			t.Fatal(err)
		}
		tab.WaitText("p", fmt.Sprint(n))
		save(t, dir, "notes.txt", fmt.Sprint(n))
	}
	if runs := strings.Count(server.Log(), "ran\n"); runs != 10 {
		t.Errorf("the program ran %d times for a visit and nine saves", runs)
	}
}

func TestHotReloadFindsNewFiles(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	tab := rig.NewTab(t)
	tab.Go(rig.Start(t, "serve", dir, "--dev").URL + "new/deep/page")
	tab.WaitText("h1", "404 Not Found")
	save(t, dir, "new/deep/page.hvml", harness.Program(`<init as "d" from "../../_more/d.json" /><h1>$d.title</h1>`))
	tab.Wait(`$("hvml-error")?.textContent.includes("there is no such file")`, "true")
	save(t, dir, "_more/d.json", `{"title": "Found"}`)
	tab.WaitText("h1", "Found")

	runner := `<hvml target="void"><body><observe on $CRTN for "request:title"><return with "%s" /></observe></body></hvml>`
	save(t, dir, "_runners/titles.hvml", fmt.Sprintf(runner, "Shared"))
	save(t, dir, "new/deep/page.hvml", harness.Program(`<request on "/-/titles" to "title"><h1>$?</h1></request>`))
	tab.WaitText("h1", "Shared")
	save(t, dir, "_runners/titles.hvml", fmt.Sprintf(runner, "Restarted"))
	tab.WaitText("h1", "Restarted")
}

func TestDevModeWarnsAndOnlyDevMode(t *testing.T) {
	t.Parallel()
	const body = `<p></p><button>Go</button>
<update on "#typo" at "textContent" with "x" silently />
<update on "p" with $STR.toupper('<b>bold</b>') />
<observe on "button" for "click"><i>$absent</i></observe>`
	tab := rig.Open(t, rig.Serve(t, strings.Replace(body, " silently", "", 1), "--dev").URL)
	tab.Wait(`$("hvml-warning")?.textContent.match(/index.hvml:\d+|matches nothing|shown as text/g).join()`,
		"index.hvml:2,matches nothing,index.hvml:3,shown as text")
	tab.Click("button")
	tab.Wait(`$("hvml-error")?.textContent.includes("index.hvml:4:37: NoData")`, "true")
	tab.Screenshot("overlay")

	server := rig.Serve(t, body)
	tab = rig.Open(t, server.URL)
	tab.Click("button")
	tab.WaitState("failed")
	tab.Wait(`/index.hvml|absent|watch/.test(document.documentElement.outerHTML)`, "false")
	if status, _ := server.Get(t, "_hvml/dev"); status != 404 {
		t.Errorf("the dev socket without --dev: status %d", status)
	}
}

func TestDevModeNamesMisnestedMarkup(t *testing.T) {
	t.Parallel()
	tab := rig.Open(t, rig.Serve(t, `<button>Go</button>
<p><p class="inner"></p></p>
<p><b><div class="inner"></div></b></p>
<a href="#a"><span><a href="#b" class="inner"></a></span></a>
<form><form class="inner"></form></form>
<table><colgroup><col /></colgroup><tr><td><p id="late"><svg><a><foreignObject><div>All this is allowed.</div></foreignObject></a></svg></p></td></tr></table>
<observe on "button" for "click" silentlyy>
<update on ".inner" at "textContent" with "patched" />
<update on "#late" to "append" with "<i><ul></ul></i>" />
</observe>`, "--dev").URL)
	tab.Click("button")
	tab.Wait(texts(".inner"), "patched|patched|patched|patched")
	tab.Wait(`$$("hvml-warning pre").map((el) => el.textContent.split(";")[0]).join("\n")`, `index.hvml:7:34: <observe> has no attribute "silentlyy"
index.hvml:2:4: HTML does not allow <p> in <p>
index.hvml:3:7: HTML does not allow <div> in <p>
index.hvml:4:20: HTML does not allow <a> in <a>
index.hvml:5:7: HTML does not allow <form> in <form>
index.hvml:9:1: HTML does not allow <ul> in <p>`)
	look(tab, "warnings")
}

func TestTheOverlayShowsEachPlaceOnAPhone(t *testing.T) {
	t.Parallel()
	tab := rig.NewTab(t)
	tab.Do(chromedp.EmulateViewport(360, 700))
	tab.Go(rig.Serve(t, `<p class="a long line, of which a phone shows little" title="one" lang=></p>
<init as "a" with [1 />`, "--dev").URL)
	tab.Wait(`$$("hvml-error span").map((caret) => caret.getBoundingClientRect().right < innerWidth)`, "[true,true]")
	tab.Screenshot("overlay-phone")
}

// BenchmarkHotReload reports the time from a save until the browser's document has the change.
func BenchmarkHotReload(b *testing.B) {
	dir := b.TempDir()
	if err := os.CopyFS(dir, templates.Starter("chat")); err != nil {
		b.Fatal(err)
	}
	source, err := os.ReadFile(filepath.Join(dir, "index.hvml"))
	if err != nil {
		b.Fatal(err)
	}
	tab := rig.Open(b, rig.Start(b, "serve", dir, "--dev").URL)
	var times []float64
	for b.Loop() {
		heading := fmt.Sprint("Save ", len(times))
		tab.Eval(`void (window.shown = new Promise((resolve) => new MutationObserver((_, observer) => {
			if ($("h1").textContent === "` + heading + `") resolve(Date.now()), observer.disconnect();
		}).observe(document, { subtree: true, childList: true, characterData: true })))`)
		saved := time.Now().UnixMilli()
		save(b, dir, "index.hvml", strings.Replace(string(source), "<h1>Chat", "<h1>"+heading, 1))
		shown, err := strconv.ParseInt(tab.Eval(`window.shown`), 10, 64)
		if err != nil {
			b.Fatal(err)
		}
		times = append(times, float64(shown-saved))
		tab.WaitState("live")
	}
	slices.Sort(times)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(times[len(times)/2], "median-ms")
	b.ReportMetric(times[len(times)-1], "worst-ms")
}

func TestHotReloadFollowsComponents(t *testing.T) {
	t.Parallel()
	dir := harness.Site(t, map[string]string{
		"index.hvml":              harness.Program(`<outer-part>none</outer-part>`),
		"_components/another.txt": "so that the folder is there",
	})
	server := rig.Start(t, "serve", dir, "--dev")
	tab := rig.NewTab(t)
	tab.Go(server.URL)
	tab.WaitText("outer-part", "none")
	save(t, dir, "_components/inner-part.hvml", "first")
	save(t, dir, "_components/outer-part.hvml", "<inner-part />")
	tab.WaitText("outer-part", "first")
	save(t, dir, "_components/inner-part.hvml", "second")
	tab.WaitText("outer-part", "second")
}

package browser

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/hvml-live/hvml/e2e/harness"
)

// paneHelpers gives the tests' expressions the page in a pane, the layout, and where things are.
const paneHelpers = `
	const holderOf = (name) => document.querySelector('[hvml-page^="' + name + '@"]');
	window.pane = (name) => holderOf(name)?.contentDocument ?? holderOf(name)?.shadowRoot;
	window.layout = (selector) => {
		const root = document.querySelector("hvml-workspace")?.shadowRoot;
		return [...root?.querySelectorAll(selector) ?? []];
	};
	window.place = (name) => {
		const {x, y, width, height} = holderOf(name).getBoundingClientRect();
		return [x, y, width, height].map((n) => Math.round(n / 10) * 10).join(" ");
	};`

// widget is a program for a pane. It counts its clicks, and reports its field and its state.
const widget = `<init as "count" with { n: 0 } /><h2>$REQ.name</h2><button id="add">0</button> <input />
	<p id="typed"></p><p id="states"></p>
	<observe on "#add" for "click">
		<update on $count at ".n" with $(count.n + 1) />
		<update on $@ at "textContent" with $count.n />
		<update on "#typed" at "textContent" with $DOC.query('input').attr('value') />
	</observe>
	<observe on $CRTN for "rdrState:page*ctivated">
		<update on "#states" to "append" with "<i>$_eventSubName </i>" />
	</observe>`

// paneKinds are what to add to a page so that it is shown in each of the two ways.
var paneKinds = map[string]string{"shadow root": "", "frame": `<script>window.isMine = true</script>`}

func forEachPaneKind(t *testing.T, test func(t *testing.T, extra string)) {
	t.Helper()
	t.Parallel()
	for kind, extra := range paneKinds {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			test(t, extra)
		})
	}
}

func groups(markup string) string {
	return `<request on $RDR to "setPageGroups" with { data: '''` + markup + `''' } />`
}

// loadWidgets runs _widget.hvml in each of the windows.
func loadWidgets(windows ...string) (markup string) {
	for _, window := range windows {
		name, _, _ := strings.Cut(window, "@")
		markup += fmt.Sprintf(`<load from "_widget.hvml" with { name: %q } onto "widget:%s" async />`, name, window)
	}
	return markup
}

// openPanes opens a site in a window of 1000 by 600 pixels.
func openPanes(t *testing.T, files map[string]string, flags ...string) *visit {
	t.Helper()
	v := prepareSite(t, files, good, flags...).recordMessages()
	v.Prepare(paneHelpers)
	v.Do(chromedp.EmulateViewport(1000, 600))
	v.Go(v.proxy.URL)
	return v
}

func openWidgets(t *testing.T, main, widgetBody string) *visit {
	t.Helper()
	return openPanes(t, map[string]string{
		"index.hvml":   harness.Program(prelude + main),
		"_widget.hvml": harness.Program(widgetBody),
	})
}

func inPane(name, selector string) string {
	return fmt.Sprintf("pane(%q)?.querySelector(%q)", name, selector)
}

func (v *visit) waitInPane(name, selector, want string) {
	v.t.Helper()
	v.Wait(inPane(name, selector)+"?.textContent.trim()", want)
}

// clickOn clicks with the mouse the element that an expression gives, which may be in a frame.
func (v *visit) clickOn(element string) {
	v.t.Helper()
	v.Wait(`(el => !!el?.checkVisibility({opacityProperty: true}) && !el.hasAttribute("hv"))(`+element+`)`, "true")
	const middle = `(el => {
		const box = el.getBoundingClientRect();
		const frame = el.ownerDocument.defaultView.frameElement?.getBoundingClientRect() ?? {x: 0, y: 0};
		return [frame.x + box.x + box.width / 2, frame.y + box.y + box.height / 2];
	})(%s)`
	v.Eval(`new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))`)
	var at [2]float64
	if err := json.Unmarshal([]byte(v.Eval(fmt.Sprintf(middle, element))), &at); err != nil {
		v.t.Fatal(err)
	}
	v.Do(chromedp.MouseClickXY(at[0], at[1]))
}

const twoLists = `<section><article title="Desk"><ol id="one"></ol><ol id="two"></ol></article></section>`

func TestWidgetsSitSideBySideAndAllWork(t *testing.T) {
	forEachPaneKind(t, func(t *testing.T, extra string) {
		v := openWidgets(t, groups(twoLists)+loadWidgets("left@one", "right@two"), widget+extra)
		v.clickOn(inPane("left", "input"))
		v.Press("Oban")
		v.clickOn(inPane("left", "#add"))
		v.waitInPane("left", "#typed", "Oban")
		v.clickOn(inPane("right", "#add"))
		v.clickOn(inPane("right", "#add"))
		v.waitInPane("right", "#add", "2")
		v.waitInPane("left", "#add", "1")
		v.waitInPane("left", "#states", "pageActivated pageDeactivated")
		v.waitInPane("right", "#states", "pageActivated")
		v.want(`[place("left"), place("right"), document.title, $("dialog")]`,
			`["0 0 500 600","500 0 500 600","Desk",null]`)
		v.want(`$$("iframe").length > 0`, fmt.Sprint(extra != ""))
		v.Screenshot("widgets-side-by-side")
	})
}

func TestWidgetsSurviveACutASnapshotAndARestart(t *testing.T) {
	forEachPaneKind(t, func(t *testing.T, extra string) {
		v := openWidgets(t, groups(twoLists)+loadWidgets("left@one", "right@two"), widget+extra)
		v.clickOn(inPane("left", "input"))
		v.Press("Ob")
		v.forceSnapshot()
		v.Press("an")
		v.goDown()
		v.clickOn(inPane("left", "#add"))
		v.clickOn(inPane("right", "#add"))
		v.proxy.Set(good)
		v.waitInPane("left", "#typed", "Oban")
		v.waitInPane("right", "#add", "1")
		v.settle()
		v.waitInPane("left", "#add", "1")

		v.Eval(`sockets.at(-1).send("nonsense")`) // the renderer then starts a new session
		v.waitInPane("left", "#add", "0")
		v.clickOn(inPane("right", "#add"))
		v.waitInPane("right", "#add", "1")
		v.want(`$$("[hvml-page]").length`, "2")
	})
}

func TestTabsWorkWithMouseAndKeyboard(t *testing.T) {
	forEachPaneKind(t, func(t *testing.T, extra string) {
		v := openWidgets(t, groups(`<article><ul id="tabs"></ul></article>`)+`
			<request on $RDR to "createWidget" with { name: "a@tabs", data: { title: "<b>First</b>" } } />`+
			loadWidgets("a@tabs", "b@tabs", "c@tabs")+`
			<observe on "#mark" for "rename">
				<request on $RDR to "updateWidget" with { name: "b@tabs", data: { title: "Second" } } />
			</observe>
			<observe on "#mark" for "destroy"><request on $RDR to "destroyWidget" with { name: "c@tabs" } /></observe>
			<observe on "#mark" for "add">`+loadWidgets("d@tabs")+`</observe>`, widget+extra)
		const tabs = `layout("[role=tab]").map((el) => el.textContent + (el.ariaSelected === "true" ? "*" : "")).join()`
		const visible = `$$("[hvml-page]")
			.filter((el) => el.checkVisibility({visibilityProperty: true})).map((el) => el.slot)`
		v.Wait(tabs, "<b>First</b>*,b,c")
		v.clickOn(`layout("[role=tab]")[1]`)
		v.want(visible, `["b@tabs"]`)
		v.waitInPane("b", "#states", "pageActivated")
		v.Eval(`$("#mark").dispatchEvent(new Event("rename"))`)
		v.Wait(tabs, "<b>First</b>,Second*,c")
		v.Screenshot("widgets-tabs")

		for _, step := range []struct{ key, want string }{
			{kb.ArrowRight, "c"}, {kb.ArrowRight, "a"}, {kb.ArrowLeft, "c"}, {kb.Home, "a"}, {kb.End, "c"},
		} {
			v.Press(step.key)
			v.want(visible, `["`+step.want+`@tabs"]`)
		}
		v.Press("\t\r") // into the panel, and onto its button
		v.waitInPane("c", "#add", "1")

		v.Eval(`$("#mark").dispatchEvent(new Event("destroy"))`)
		v.Wait(tabs, "<b>First</b>,Second*")
		v.Eval(`$("#mark").dispatchEvent(new Event("add"))`)
		v.Wait(tabs, "<b>First</b>,Second,d*")
		v.want(`$$("[hvml-page]").length`, "3")
	})
}

func TestALayoutPlacesAndSizesItsGroups(t *testing.T) {
	t.Parallel()
	v := openWidgets(t, groups(`<style>#side { width: 20% }</style>
		<script>window.ran = true</script><img id="picture" src="x" onerror="window.ran = true">
		<article>
			<header><ol id="top" style="height: 100px; background: url(/spy.png)"></ol></header>
			<aside id="side"></aside><ol id="unused"></ol><ol id="main"></ol>
			<footer id="foot" style="height: 50px"></footer>
		</article>`)+`
		<request on $RDR to "createWidget" with { name: "b@main", data: { layoutStyle: "width: 300px" } } />`+
		loadWidgets("t@top", "s@side", "b@main", "c@main", "f@foot"), widget)
	v.Wait(`["t", "s", "b", "c", "f"].map(place).join()`,
		"0 0 1000 100,0 100 200 450,200 100 300 450,500 100 500 450,0 550 1000 50")
	v.Screenshot("widgets-layout")
	v.want(`[window.ran, layout("img, script").length, layout("#top")[0].style.backgroundImage]`, `[null,0,""]`)
}

func TestTheWorkspaceFollowsAPageWithContent(t *testing.T) {
	t.Parallel()
	v := openWidgets(t, `<h1 style="margin: 0; height: 84px">Desk</h1>`+counter+
		groups(twoLists)+loadWidgets("left@one"), widget)
	v.clickOn(inPane("left", "#add"))
	v.waitInPane("left", "#add", "1")
	v.Click("#add")
	v.WaitText("#add", "1")
	v.want(`[place("left"), document.documentElement.scrollHeight]`, `["0 120 1000 480",600]`)
	v.Screenshot("widgets-below-a-page")
}

func TestAVoidMainProgramShowsItsWindows(t *testing.T) {
	t.Parallel()
	site := func(main, widgetBody string) map[string]string {
		return map[string]string{
			"index.hvml":   `<hvml target="void"><body>` + main + `</body></hvml>`,
			"_widget.hvml": harness.Program(widgetBody),
		}
	}
	t.Run("widgets", func(t *testing.T) {
		v := openPanes(t, site(groups(twoLists)+loadWidgets("left@one")+`<observe on $CRTN for "rdrState:pageLoaded">`+
			loadWidgets("right@two")+`</observe>`, widget))
		v.clickOn(inPane("right", "#add"))
		v.waitInPane("right", "#add", "1")
	})
	t.Run("widgets whose programs end at once", func(t *testing.T) {
		v := openPanes(t, site(groups(twoLists)+loadWidgets("left@one", "right@two"), `<h2>$REQ.name</h2>`))
		v.WaitState("ended")
		v.waitInPane("left", "h2", "left")
		v.Wait(`place("right")`, "500 0 500 600")
	})
	t.Run("a dialog", func(t *testing.T) {
		v := openPanes(t, site(loadWidgets("left@one"), widget))
		v.Wait(`$("dialog:modal > div")?.shadowRoot.querySelector("h2").textContent`, "left")
	})
}

func TestAPlainWindowInAGroupCanBeClosed(t *testing.T) {
	forEachPaneKind(t, func(t *testing.T, extra string) {
		v := openWidgets(t, groups(`<section id="desk"></section>`)+loadWidgets("stays@desk")+`
			<load from "_widget.hvml" onto "note@desk" as "note" async>
				{ name: "note", _renderer: { title: "A note", layoutStyle: "window-size: 400px 300px" } }
			</load>
			<observe on $note for "corState:exited"><execute with $log on "exited" /></observe>`, widget+extra)
		v.clickOn(inPane("note", "#add"))
		v.waitInPane("note", "#add", "1")
		v.want(`layout("figure").map((el) => [el.innerText.split("\n")[0], el.offsetWidth, el.offsetHeight])`,
			`[["A note",400,300]]`)
		v.Screenshot("widgets-plain-window")
		v.clickOn(`layout("[part=close]")[0]`)
		v.waitLog("exited")
		v.Wait(`[$$("[hvml-page]").length, place("stays")]`, `[1,"0 0 1000 600"]`)
	})
}

func TestAPageCoversAWidgetAndUncoversIt(t *testing.T) {
	forEachPaneKind(t, func(t *testing.T, extra string) {
		for kind, coverExtra := range paneKinds {
			t.Log("covered by a page in a", kind)
			v := openPanes(t, map[string]string{
				"index.hvml": harness.Program(groups(twoLists) + loadWidgets("left@one")),
				"_widget.hvml": harness.Program(widget + extra + `<button id="cover">cover</button>
					<observe on "#cover" for "click"><load from "_cover.hvml" onto "self:" async /></observe>`),
				"_cover.hvml": harness.Program(coverExtra + `<input id="name" value="Oban" /><button id="back"></button>
					<request on "#name" to "get:value"><update on "#back" at "textContent" with $? /></request>
					<observe on "#back" for "click"><exit with true /></observe>`),
			})
			v.clickOn(inPane("left", "#add"))
			v.clickOn(inPane("left", "#cover"))
			v.waitInPane("left", "#back", "Oban")
			v.clickOn(inPane("left", "#back"))
			v.waitInPane("left", "#add", "1")
			v.clickOn(inPane("left", "#add"))
			v.waitInPane("left", "#add", "2")
			v.want(`$$("[hvml-page]").length`, "1")
		}
	})
}

func TestAWidgetsStylesAreThoseOfAWindowOfItsOwn(t *testing.T) {
	forEachPaneKind(t, func(t *testing.T, extra string) {
		v := openPanes(t, map[string]string{
			"index.hvml": harness.Program(`<style>h2 { font-style: italic }</style>` +
				groups(twoLists) + loadWidgets("a@one", "b@two")),
			"_widget.hvml": harness.Program(`<link rel="stylesheet" href="css/look.css" />` + widget + extra),
			"css/look.css": `@import "more.css"; h2 { color: var(--ink); width: 50vw }`,
			"css/more.css": `:root { --ink: rgb(1, 2, 3) } @font-face { font-family: Marks; src: url(marks.woff2) }`,
		})
		style := `getComputedStyle(` + inPane("a", "h2") + `)`
		v.Wait(`(s => [s.color, s.fontStyle, Math.round(parseFloat(s.width))])(`+style+`)`, `["rgb(1, 2, 3)","normal",250]`)
		v.want(`[...`+inPane("a", "h2")+`.ownerDocument.fonts].map((font) => font.family)`, `["Marks"]`)
	})
}

func TestAWidgetsScriptsHaveItsDocument(t *testing.T) {
	t.Parallel()
	const scripts = `<script src="library.js"></script>
		<script hvml:raw>
			addEventListener("load", () => {
				HVML.post("ready", "id", "out", JSON.stringify(twice(document.querySelector("h2").textContent)));
			});
		</script>
		<h2>$REQ.name</h2><p id="out"></p><a id="here" href="#">here</a> <a id="away" href="away.html">away</a>
		<observe on "#out" for "ready"><update on $@ at "textContent" with $? /></observe>`
	v := openPanes(t, map[string]string{
		"index.hvml":   harness.Program(groups(twoLists) + loadWidgets("left@one", "right@two")),
		"_widget.hvml": harness.Program(scripts),
		"library.js":   `function twice(text) { return text + text }`,
	})
	v.waitInPane("left", "#out", "leftleft")
	v.waitInPane("right", "#out", "rightright")
	v.clickOn(inPane("left", "#here"))
	v.Wait(`[pane("left").location.href.endsWith("#"), `+inPane("left", "#out")+`?.textContent]`, `[true,"leftleft"]`)
	v.clickOn(inPane("left", "#away"))
	v.WaitText("p#away", "Away")
}

func TestAWidgetGetsAFrameWhenAScriptComesLate(t *testing.T) {
	t.Parallel()
	v := openWidgets(t, groups(twoLists)+loadWidgets("left@one"), widget+`<button id="late">late</button>
		<observe on "#late" for "click" in "body">
			<script>document.querySelector("h2").title = "found"</script>
		</observe>`)
	v.clickOn(inPane("left", "#add"))
	v.clickOn(inPane("left", "#late"))
	v.Wait(inPane("left", "h2")+"?.title", "found")
	v.clickOn(inPane("left", "#add"))
	v.waitInPane("left", "#add", "2")
	v.want(`$$("[hvml-page]").map((el) => el.localName)`, `["iframe"]`)
}

func TestAWidgetUploadsFiles(t *testing.T) {
	forEachPaneKind(t, func(t *testing.T, extra string) {
		v := openWidgets(t, groups(twoLists)+loadWidgets("left@one"), extra+`
			<form><input type="file" name="f" /><button>Send</button></form><p></p>
			<observe on "form" for "submit"><update on "p" at "textContent" with $?.details.files.f.size /></observe>`)
		v.Wait("!!"+inPane("left", "input"), "true")
		v.Eval(`(input => {
			const {DataTransfer, File} = input.ownerDocument.defaultView;
			const transfer = new DataTransfer();
			transfer.items.add(new File(["hello"], "a.txt"));
			input.files = transfer.files;
		})(` + inPane("left", "input") + `)`)
		v.clickOn(inPane("left", "button"))
		v.waitInPane("left", "p", "5")
	})
}

func TestKeysGoToTheWidgetThatWasClicked(t *testing.T) {
	forEachPaneKind(t, func(t *testing.T, extra string) {
		v := openWidgets(t, groups(twoLists)+loadWidgets("left@one", "right@two"), extra+`<h2>$REQ.name</h2><p></p>
			<observe on "body" for "keydown"><update on "p" at "textContent" with $?.details.key /></observe>`)
		for _, name := range []string{"left", "right"} {
			v.clickOn(inPane(name, "h2"))
			v.Press(name[:1])
		}
		v.waitInPane("right", "p", "r")
		v.waitInPane("left", "p", "l")
	})
}

func TestWidgetsLoadUnderAForeignBase(t *testing.T) {
	forEachPaneKind(t, func(t *testing.T, extra string) {
		const head = `<hvml target="html"><head><base href="http://127.0.0.1:1/" />
			<link rel="icon" href="data:," /></head><body>`
		withBase := head + widget + extra + `</body></hvml>`
		for _, widgetSource := range []string{harness.Program(widget + extra), withBase} {
			v := openPanes(t, map[string]string{
				"index.hvml":   head + groups(twoLists) + loadWidgets("left@one") + `</body></hvml>`,
				"_widget.hvml": widgetSource,
			})
			v.clickOn(inPane("left", "#add"))
			v.waitInPane("left", "#add", "1")
		}
	})
}

func TestTheFirstRunKnowsOfItsBrowser(t *testing.T) {
	t.Parallel()
	v := open(t, `<p id="comm">$RDR.state.comm</p>
		<observe on $RDR for "rdrState:conn*">
			<execute with $log on "$_eventSubName [$RDR.state.comm]" />
		</observe>`, good)
	v.WaitText("#comm", "socket")
	v.goDown()
	v.proxy.Set(good)
	v.waitLog("connLost []|connRestored [socket]")
}

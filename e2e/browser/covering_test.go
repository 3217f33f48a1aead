package browser

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/network"

	"github.com/hvml-live/hvml/e2e/harness"
)

// letter is a program with all that a visitor can change without the program's hearing of it.
const letter = `<link rel="stylesheet" href="letter.css" /><h2>$REQ.name</h2>
	<form><input id="to" name="to" value=$REQ.name /><input id="urgent" name="urgent" type="checkbox" />
		<button id="send">send</button></form>
	<details><summary>more</summary>text</details><button id="done">done</button><p id="sent"></p><p id="news"></p>
	<div id="box"><p class="long"></p></div><p class="long"></p>
	<observe on "form" for "submit"><update on "#sent" at "textContent" with $DATA.serialize($?.details.data) /></observe>
	<observe on "#done" for "click"><exit with true /></observe>
	<observe on $CRTN for "rdrState:pageSuppressed"><update on "#news" at "textContent" with "covered" /></observe>`

// letterHelpers finds the letter that is in front, and tells what the visitor has done to it.
const letterHelpers = `(() => {
	window.holder = () => $('[hvml-page^="mail"]');
	window.letter = (selector) => {
		const el = holder();
		return (el?.contentDocument ?? el?.shadowRoot ?? el?.lastChild.shadowRoot)?.querySelector(selector);
	};
	window.scroller = () => holder().contentDocument?.scrollingElement ?? holder();
	window.letterState = () => [letter("h2")?.textContent, letter("#to")?.value, letter("#urgent")?.checked,
		letter("details")?.open, letter("#box")?.scrollTop, scroller().scrollTop].join();
})()`

// openLetters opens a site whose events "Ann" and "Bob" load a letter onto one window.
func openLetters(t *testing.T, onto, annExtra, bobExtra string) *visit {
	t.Helper()
	main := groups(twoLists)
	for _, name := range []string{"Ann", "Bob"} {
		main += fmt.Sprintf(`<observe on "#mark" for %q>
			<load from "_%[1]s.hvml" with { name: %[1]q } onto %q async /></observe>`, name, onto)
	}
	v := openPanes(t, map[string]string{
		"index.hvml": harness.Program(prelude + main),
		"_Ann.hvml":  harness.Program(letter + annExtra),
		"_Bob.hvml":  harness.Program(letter + bobExtra),
		"letter.css": `#box { height: 50px; overflow: auto } .long { height: 2000px }`,
	})
	v.WaitState("live")
	v.Eval(letterHelpers)
	return v
}

func (v *visit) raise(event string) {
	v.t.Helper()
	v.Eval(fmt.Sprintf(`$("#mark").dispatchEvent(new Event(%q))`, event))
}

func (v *visit) openLetter(name string) {
	v.t.Helper()
	v.raise(name)
	v.Wait(`[letter("h2")?.textContent, letter(".long")?.offsetHeight].join()`, name+",2000")
}

func TestACoveringPageIsFreshAndTheCoveredOneComesBackAsItWas(t *testing.T) {
	t.Parallel()
	frame := paneKinds["frame"]
	for name, c := range map[string]struct{ onto, ann, bob string }{
		"shadow roots":        {onto: "widget:mail@one"},
		"frames":              {onto: "widget:mail@one", ann: frame, bob: frame},
		"a frame over a root": {onto: "widget:mail@one", bob: frame},
		"a root over a frame": {onto: "mail@one", ann: frame},
		"a dialog":            {onto: "mail"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			v := openLetters(t, c.onto, c.ann, c.bob)
			v.openLetter("Ann")
			v.clickOn(`letter("#urgent")`)
			v.clickOn(`letter("summary")`)
			v.clickOn(`letter("#to")`)
			v.Press(" and Carl")
			v.Eval(`letter("#box").scrollTop = 70, scroller().scrollTop = 30`)
			v.Eval(`new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))`)

			v.openLetter("Bob")
			v.want(`letterState()`, "Bob,Bob,false,false,0,0")
			v.clickOn(`letter("#send")`)
			v.Wait(`letter("#sent").textContent`, `{"to":"Bob"}`)
			v.forceSnapshot()
			v.clickOn(`letter("#to")`)
			v.Press(" alone")
			v.clickOn(`letter("#done")`)

			v.Wait(`letterState()`, "Ann,Ann and Carl,true,true,70,30")
			v.Wait(`letter("#news").textContent`, "covered")
			v.clickOn(`letter("#send")`)
			v.Wait(`letter("#sent").textContent`, `{"to":"Ann and Carl","urgent":"on"}`)
			v.want(`$$("iframe").length`, fmt.Sprint(strings.Count(c.ann, "<script>")))
		})
	}
}

func TestAPageThatExitsWhenCoveredIsReplaced(t *testing.T) {
	forEachPaneKind(t, func(t *testing.T, extra string) {
		const givesWay = `<observe on $CRTN for "rdrState:pageSuppressed"><exit with false /></observe>`
		v := openLetters(t, "mail@one", extra+givesWay, extra)
		v.openLetter("Ann")
		v.openLetter("Bob")
		v.Wait(`$$("hvml-workspace > *").length`, "1")
		v.clickOn(`letter("#done")`)
		v.Wait(`$$("hvml-workspace > *").length`, "0")
	})
}

func TestADialogOutlastsACoverThatEndsAtOnce(t *testing.T) {
	t.Parallel()
	v := openLetters(t, "mail", "", `<exit with true />`)
	v.openLetter("Ann")
	v.raise("Bob")
	v.Wait(`letter("#news")?.textContent`, "covered")
	v.clickOn(`letter("#send")`)
	v.Wait(`letter("#sent")?.textContent`, `{"to":"Ann"}`)
}

func TestADialogWaitsForItsModuleIfThatFailsToLoad(t *testing.T) {
	t.Parallel()
	v := openLetters(t, "mail", "", "")
	v.Eval(`performance.clearResourceTimings()`)
	module := []*network.BlockPattern{{URLPattern: "*://*:*/_hvml/workspace-*", Block: true}}
	harness.Call(v.Tab, network.SetBlockedURLs, network.SetBlockedURLsParams{URLPatterns: module})
	v.raise("Ann")
	v.Wait(`performance.getEntriesByType("resource").some((entry) => entry.name.includes("/workspace-"))`, "true")
	v.want(`holder()`, "null")
	module[0].Block = false
	harness.Call(v.Tab, network.SetBlockedURLs, network.SetBlockedURLsParams{URLPatterns: module})
	v.clickOn(`letter("#send")`)
	v.Wait(`letter("#sent").textContent`, `{"to":"Ann"}`)
}

func TestATabComesToTheFront(t *testing.T) {
	t.Parallel()
	v := openWidgets(t, groups(`<ul id="my-tabs"></ul>`)+loadWidgets("a@my-tabs", "b-2@my-tabs", "c@my-tabs")+`
		<observe on "#mark" for "load">`+loadWidgets("c@my-tabs")+`</observe>
		<observe on "#mark" for "behind">
			<load from "_widget.hvml" with { name: "new", _renderer: { active: false } } onto "widget:c@my-tabs" async />
		</observe>
		<observe on "#mark" for "raise">
			<request on $RDR to "updateWidget" with { name: "b-2@my-tabs", data: { active: true } } />
		</observe>`, widget)
	const front = `layout("[aria-selected=true]")[0]?.textContent`
	v.Wait(front, "a")
	v.raise("raise") // the visitor has done nothing yet
	v.Wait(front, "b-2")
	v.clickOn(`layout("[role=tab]")[0]`)
	v.raise("behind")
	v.waitInPane("c", "h2", "new")
	v.settle()
	v.want(front, "a")
	for _, step := range []struct{ event, want string }{{"load", "c"}, {"raise", "b-2"}, {"load", "c"}} {
		v.raise(step.event)
		v.Wait(front, step.want)
	}
}

func TestALinkToAFragmentScrollsItsOwnPage(t *testing.T) {
	t.Parallel()
	const links = `<a id="down" href="#the%20énd">down</a><p class="long"></p>
		<p id="the énd"><a id="on" href="#old"><b>on</b></a></p><p class="long"></p>
		<a name="old">old</a> <a id="up" href="#">up</a>`
	for name, c := range map[string]struct{ onto, extra string }{
		"shadow root": {onto: "widget:mail@one"},
		"frame":       {onto: "widget:mail@one", extra: paneKinds["frame"]},
		"dialog":      {onto: "mail"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			v := openLetters(t, c.onto, links+c.extra, "")
			v.openLetter("Ann")
			v.Eval(`letter("#down").scrollIntoView()`)
			for _, step := range []struct{ link, target string }{{"#down", "#on"}, {"#on", "#up"}, {"#up", "h2"}} {
				v.clickOn(fmt.Sprintf("letter(%q)", step.link))
				v.Wait(fmt.Sprintf(`(y => y > -1 && y < 600)(letter(%q).getBoundingClientRect().y)`, step.target), "true")
			}
			v.want(`location.hash`, "")
		})
	}
}

func TestAWidgetWithAForeignBaseLoadsLocalFiles(t *testing.T) {
	t.Parallel()
	other := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(other.Close)
	base := `<base href="` + other.URL + `/" />`
	const body = `<img id="first" src="file://$SYS.cwd/dot.svg" /><button id="more">more</button>
		<observe on "#more" for "click">
			<inherit in "body"><img id="second" src="file://$SYS.cwd/dot.svg?2" /></inherit>
		</observe>`
	for name, source := range map[string]string{
		"in the head": `<hvml target="html"><head>` + base + `</head><body>` + body + `</body></hvml>`,
		"in the body": `<hvml target="html"><head></head><body>` + base + body + `</body></hvml>`,
	} {
		t.Run(name, func(t *testing.T) {
			v := openPanes(t, map[string]string{
				"index.hvml":   harness.Program(groups(twoLists) + loadWidgets("left@one")),
				"_widget.hvml": source,
				"dot.svg":      `<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"></svg>`,
			})
			v.Wait(inPane("left", "#first")+"?.naturalWidth", "7")
			v.clickOn(inPane("left", "#more"))
			v.Wait(inPane("left", "#second")+"?.naturalWidth", "7")
		})
	}
}

func TestBackReturnsAPaneToWhereItWas(t *testing.T) {
	forEachPaneKind(t, func(t *testing.T, extra string) {
		v := openWidgets(t, groups(twoLists)+loadWidgets("mail@one"), widget+extra+`<p style="height: 3000px"></p>`)
		v.waitInPane("mail", "h2", "mail")
		v.Eval(letterHelpers)
		v.Eval(`scroller().scrollTop = 700`)
		// Listening for "unload" keeps a page out of the back/forward cache.
		v.Eval(`addEventListener("unload", () => {}), setTimeout(() => location.assign("away.html"))`)
		v.WaitText("p#away", "Away")
		v.Eval(`setTimeout(() => history.back())`)
		v.Wait(`performance.getEntriesByType("navigation")[0].type`, "back_forward")
		v.waitInPane("mail", "h2", "mail")
		v.Eval(letterHelpers)
		v.Wait(`scroller().scrollTop`, "700")
	})
}

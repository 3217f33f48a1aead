package browser

import (
	"fmt"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/hvml-live/hvml/e2e/harness"
)

func TestRequestsOnElements(t *testing.T) {
	t.Parallel()
	v := open(t, `<input value="ab" /><p class="two" title="x"></p><p class="two" title="y"></p><div></div>
		<init as "hostile" with $STR.tolower("<IMG SRC=X>'+alert(1)+'") />
		<request on "input" to "focus" noreturn />
		<request on "input" to "get:value.length"><execute with $log on $? /></request>
		<request on ".two" to "get:title"><execute with $log on $?[1] /></request>
		<request on "input" to "set:value" with "set" />
		<request on "input" to "set:style.color" with "red" />
		<request on "div" to "set:innerHTML" with $hostile />
		<request on "input" to "hasAttribute" with "value"><execute with $log on $? /></request>
		<request on "input" to "call:Promise.resolve(ELEMENT.value + ARG.n)" with { n: 4 }><execute with $log on $? /></request>
		<request on "input" to "call:'$hostile'.length"><execute with $log on $? /></request>
		<request on "input" to "absent"><catch for "RequestFailed"><execute with $log on "failed" /></catch></request>
		<request on "input" to "call:'x'.repeat(2e6)"><catch for "RequestFailed"><execute with $log on "large" /></catch></request>
		<request on "input" to "get:localName" as "asked" async />
		<observe on $asked for "response:*"><execute with $log on $? /></observe>`, lag)
	v.waitLog("2|y|true|set4|23|failed|large|input")
	v.want(`[document.activeElement.value, $("input").style.color, $("img")]`, `["set","red",null]`)
}

func TestARequestTimesOutOrSurvivesACut(t *testing.T) {
	t.Parallel()
	v := open(t, `<button id="never">Never</button><button id="later">Later</button>
		<observe on "#later" for "click">
			<request on $@ to "call:new Promise((resolve) => window.answer = resolve)"><execute with $log on $? /></request>
		</observe>
		<observe on "#never" for "click">
			<choose on $CRTN.timeout(! 0.05) />
			<request on $@ to "call:new Promise(() => 0)"><catch for "Timeout"><execute with $log on "timeout" /></catch></request>
		</observe>`, good)
	v.Click("#later")
	v.Wait(`typeof answer`, "function")
	v.goDown()
	v.Eval(`answer("late")`)
	v.proxy.Set(good)
	v.waitLog("late")
	v.Click("#never")
	v.waitLog("late|timeout")
}

func TestRDRDescribesTheBrowser(t *testing.T) {
	t.Parallel()
	v := open(t, `<button>Ask</button>
		<observe on "button" for "click">
			<execute with $log on "$RDR.info.name $RDR.info.vendor $RDR.state.comm $RDR.stats.nrEventsRecv" />
			<choose on $RDR.disconn() />
		</observe>`, good)
	v.Click("button")
	v.Wait(logText, "Chrome Google socket 1")
	v.WaitState("ended")
}

const states = `<observe on $CRTN for "rdrState:*"><execute with $log on $_eventSubName /></observe>`

func TestTheProgramHearsOfItsPagesState(t *testing.T) {
	t.Parallel()
	v := open(t, states+`<observe on $RDR for "rdrState:lost"><execute with $log on "lost" /></observe>
		<observe on $RDR for "rdrState:pageClosed"><inherit>$STREAM.stdout.writelines('goodbye')</inherit></observe>`, good)
	v.Eval(`["blur", "focus"].forEach((type) => dispatchEvent(new Event(type)))`)
	v.waitLog("pageLoaded|pageDeactivated|pageActivated")
	v.proxy.Cut()
	v.waitLog("pageLoaded|pageDeactivated|pageActivated|connLost|lost|connRestored")
	v.Do(chromedp.Reload())
	v.server.WaitLog(t, "goodbye")
}

// loader runs child.hvml onto a page, and logs its result.
func loader(t *testing.T, onto, child string) *visit {
	t.Helper()
	return prepareSite(t, map[string]string{
		"index.hvml": harness.Program(prelude + states + counter + `<style>h1 { color: rgb(255, 0, 0) } body { letter-spacing: 3px }</style>
			<h1>Parent</h1><input /><button id="load">Load</button>
			<observe on "#load" for "click">
				<load from "child.hvml" onto "` + onto + `" as "child" at "_topmost" async />
				<observe on $child for "corState:exited"><execute with $log on "result $?" /></observe>
			</observe>`),
		"child.hvml": `<hvml target="html"><head><title>Child</title></head><body>` + child + `</body></hvml>`,
	}, good).recordMessages().load()
}

const question = `<style>h1 { font-style: italic } body { font-family: sans-serif; margin: 1em }</style>
	<h1>Your name?</h1><form><input name="name" autofocus /> <button id="ok">OK</button></form>
	<observe on "form" for "submit"><exit with $?.details.data.name /></observe>`

func TestLoadOntoSelfCoversThePage(t *testing.T) {
	t.Parallel()
	v := loader(t, "self:", question)
	v.add(1)
	v.Click("#load")
	v.Wait(`[document.title, $("h1").textContent, $("#add")]`, `["Child","Your name?",null]`)
	v.Type("input", "Ada\r")
	v.WaitText("h1", "Parent")
	v.waitLog("pageLoaded|pageSuppressed|pageRestored|pageReloaded|result Ada")
	v.add(2)
}

func TestLoadOntoInheritSharesThePage(t *testing.T) {
	t.Parallel()
	v := loader(t, "inherit:", `<b>Guest</b><observe on "b" for "click"><update on "h1" with "Shared" /><exit with "done" /></observe>`)
	v.Click("#load")
	v.Click("b")
	v.WaitText("h1", "Shared")
	v.waitLog("pageLoaded|result done")
	v.add(1)
}

func TestLoadOntoNullShowsNothing(t *testing.T) {
	t.Parallel()
	v := loader(t, "null:", `<h2>Unseen</h2><exit with $DOC.query("h2").count />`)
	v.Click("#load")
	v.waitLog("pageLoaded|result 1")
	v.want(`$$("h2, dialog").length`, "0")
}

const inDialog = `$("dialog[hvml-page=ask] > div").shadowRoot.querySelector(%q)`

func TestANamedPageIsADialogWithItsOwnStyles(t *testing.T) {
	t.Parallel()
	v := loader(t, "plainwin:ask", question)
	v.Click("#load")
	v.Wait(`!!$("dialog:modal")`, "true")
	v.Press("Ad")
	v.forceSnapshot()
	v.Screenshot("dialog")
	v.want(`[$("h1"), `+fmt.Sprintf(inDialog, "h1")+`].map((el) => getComputedStyle(el)).map((s) => s.color + s.fontStyle + s.letterSpacing)`,
		`["rgb(255, 0, 0)normal3px","rgb(0, 0, 0)italicnormal"]`)
	v.Press("a\r")
	v.waitLog("pageLoaded|result Ada")
	v.want(`$("dialog")`, "null")
	v.add(1)
}

func TestADialogGainsAndLosesTheFocusWithItsTab(t *testing.T) {
	t.Parallel()
	v := loader(t, "ask", `<p></p>
		<observe on $CRTN for "rdrState:page*ctivated">
			<update on "p" at "textContent" to "append" with "$_eventSubName;" />
		</observe>`)
	v.Click("#load")
	v.Wait(`!!$("dialog:modal")`, "true")
	v.Eval(`["blur", "focus"].forEach((type) => dispatchEvent(new Event(type)))`)
	v.Wait(fmt.Sprintf(inDialog, "p")+".textContent", "pageDeactivated;pageActivated;")
	v.waitLog("pageLoaded|pageDeactivated|pageActivated")
}

func TestClosingADialogEndsItsProgram(t *testing.T) {
	t.Parallel()
	v := loader(t, "ask", question+`<observe on $CRTN for "rdrState:pageClosed"><exit with "closed" /></observe>`)
	log := "pageLoaded"
	for _, shut := range []func(){func() { v.Press(kb.Escape) }, func() { v.Click("dialog > button") }} {
		v.Click("#load")
		v.Wait(`!!$("dialog:modal")`, "true")
		shut()
		log += "|result closed"
		v.waitLog(log)
		v.want(`$("dialog")`, "null")
	}
}

func TestHVMLURLsNameTheSitesFiles(t *testing.T) {
	t.Parallel()
	const typed = "hvml://localhost/_self/_shared/-/a.svg"
	picture := func(width int) string {
		return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="1" />`, width)
	}
	assets := harness.Site(t, map[string]string{"lib/b.svg": picture(20), "lib/theme.css": "button { width: 77px }"})
	v := prepareSite(t, map[string]string{"a.svg": picture(10), "index.hvml": harness.Program(prelude + `
		<link rel="stylesheet" href="//localhost/_renderer/_builtin/-/lib/theme.css" />
		<img src="hvml://localhost/_self/_shared/-/a.svg?v=1" /><img id="late" /><input value="` + typed + `" /><button>More</button>
		<observe on "button" for "click">
			<update on "#late" at "attr.src" with "hvml://_originhost/_self/_http/_static/a.svg" />
			<update on "body" to "append" with '<img src="hvml://localhost/_renderer/_builtin/-/lib/b.svg" />' />
		</observe>`)}, good, "--renderer-assets", assets, "--base-path", "/app").recordMessages()
	v.Go(v.proxy.URL + "app/")
	v.Click("button")
	v.Wait(`[...$$("img").map((img) => img.naturalWidth), $("button").offsetWidth]`, "[10,10,20,77]")
	v.want(`$("input").value`, typed)
	v.forceSnapshot()
	v.want(`$("input").value`, typed)
}

func TestAPageIsAnsweredWhileTheClickThatOpenedItWaits(t *testing.T) {
	t.Parallel()
	for onto, root := range map[string]string{"self:": "document", "inherit:": "document", "ask": `$("dialog > div")?.shadowRoot`} {
		t.Run("onto "+onto, func(t *testing.T) {
			t.Parallel()
			v := prepareSite(t, map[string]string{
				"index.hvml": harness.Program(prelude + `<button>Load</button>
					<observe on "button" for "click"><load from "child.hvml" onto "` + onto + `"><execute with $log on $? /></load></observe>`),
				"child.hvml": harness.Program(`<form><input name="n" /></form><h2></h2>
					<observe on "input" for "input"><update on "h2" with $?.originValue /></observe>
					<observe on "form" for "submit">
						<test with $L.streq('case', $?.details.data.n, 'abc')><exit with "right" /><differ><update on "h2" with "wrong" /></differ></test>
					</observe>`),
			}, good).load()
			v.Click("button")
			v.Wait(`(el => (el?.focus(), !!el))(`+root+`?.querySelector("input"))`, "true")
			for _, step := range [][2]string{{"a", "a"}, {"b", "ab"}, {"\r", "wrong"}, {"c", "abc"}} {
				v.Press(step[0])
				v.Wait(root+`.querySelector("h2").textContent`, step[1])
			}
			v.Press("\r")
			v.waitLog("right")
			v.want(`$$("[hvml-busy]").length`, "0")
		})
	}
}

package browser

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

// logsPings logs the data of each "ping" on #out.
const logsPings = `<p id="out"></p>
	<observe on "#out" for "ping"><execute with $log on $DATA.serialize($?) /></observe>`

const loadedScripts = `performance.getEntriesByType("resource")
	.flatMap(({name}) => /_hvml\/(\w+)-/.exec(name)?.[1] ?? []).sort()`

func TestScriptsPostBeforeTheRendererHasStarted(t *testing.T) {
	t.Parallel()
	v := prepareSite(t, map[string]string{
		"index.hvml": `<hvml target="html"><head><link rel="icon" href="data:," />
			<script src="first.js"></script></head><body>` + prelude + logsPings + `
			<script>HVML.post("ping", "handle", get_element_hvml_handle(document.getElementById("out")), "2")</script>
			</body></hvml>`,
		"first.js": `const { post } = HVML; post("ping", "id", "out", "1")`,
	}, lag).load()
	v.Eval(`post("ping", "id", "out", "3")`)
	v.waitLog("1|2|3")
	v.want(loadedScripts, `["early","renderer"]`)
}

func TestAPlainPageLoadsOnlyTheRenderer(t *testing.T) {
	t.Parallel()
	v := prepareSite(t, map[string]string{
		"index.hvml": harness.Program(prelude + logsPings + `<script type="module" src="late.js"></script>`),
		"late.js":    `HVML.post("ping", "id", "out", "1")`,
	}, good).load()
	v.waitLog("1")
	v.want(loadedScripts, `["renderer"]`)
}

func TestPostedDataIsTheHandlersResult(t *testing.T) {
	t.Parallel()
	v := open(t, logsPings, good)
	for _, data := range []string{`'{"a":[1,"<b>$SYS.cwd</b>"]}'`, `{b: true}`, `"{ c: 'eJSON' }"`, `undefined`, `""`} {
		v.want(`HVML.post("ping", "id", "out", `+data+`)`, "true")
	}
	v.waitLog(`{"a":[1,"<b>$SYS.cwd</b>"]}|{"b":true}|{"c":"eJSON"}|null|null`)
}

func TestAPostReachesOnlyWhatIsObservedOnItsElement(t *testing.T) {
	t.Parallel()
	v := prepare(t, logsPings+`<div id="outer"><p id="inner"></p></div><button id="off" disabled></button>
		<observe on "#outer, #off" for "ping"><execute with $log on "wrong" /></observe>
		<observe on "#out" for "change:content"><execute with $log on "wrong" /></observe>
		<observe on $CRTN for "rdrState:pageActivated"><execute with $log on "wrong" /></observe>`,
		good, "--max-event", "2000")
	v.recordMessages().load()
	v.Eval(`window.reportError = (error) => window.reported = error.message`)
	for _, post := range [][2]string{
		{"ping", "inner"}, {"ping", "off"}, {"pong", "out"},
		{"change:content", "out"}, {":pageActivated", "out"}, {":sync", "out"},
	} {
		v.Eval(fmt.Sprintf(`HVML.post(%q, "id", %q, "1")`, post[0], post[1]))
	}
	v.want(`[HVML.post("ping", "id", "missing", "1"), reported]`,
		`[false,"HVML.post: the program has no element with the id missing"]`)
	v.want(`HVML.post("ping", "handle", "900000001", "1")`, "false")
	v.want(`HVML.post("ping", "id", "out", JSON.stringify("x".repeat(2000)))`, "false")
	v.Eval(`HVML.post("ping", "id", "out", "[1,")`)
	v.server.WaitLog(t, "is not JSON")
	v.Eval(`HVML.post("ping", "id", "out", "7")`)
	v.waitLog("7")
	v.want(`[sockets.length, `+snapshots+`]`, "[1,0]")
}

func TestOnlyAPageThatPostsCanSpeakForAnElement(t *testing.T) {
	t.Parallel()
	const program = `<button id="buy" value="real"></button>
		<observe on "#buy" for "click"><execute with $log on $?.originValue /></observe>`
	for name, c := range map[string]struct{ script, want string }{
		"no script":          {``, "real"},
		"an unrelated file":  {`<script src="js/other.js"></script>`, "real"},
		"a visitor's text":   {`<p title="$REQ.q">$REQ.q</p><script>const q = "$REQ.q"</script>`, "real"},
		"an inline script":   {`<script>/* HVML.post */</script>`, "posted|real"},
		"a handler":          {`<a onclick="HVML.post()"></a>`, "posted|real"},
		"a file":             {`<script src="js/posts.js?v=2"></script>`, "posted|real"},
		"a file from a base": {`<base href="js/" /><script src="posts.js"></script>`, "posted|real"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			v := prepareSite(t, map[string]string{
				"index.hvml":  harness.Program(prelude + program + c.script),
				"js/other.js": `const other = 1`,
				"js/posts.js": `const send = (...args) => HVML.post(...args)`,
			}, good, "--base-path", "/shop")
			v.Go(strings.TrimSuffix(v.server.URL, "/") + "/?q=HVML.post")
			v.WaitState("live")
			v.Eval(`HVML.post("click", "id", "buy", '{"originValue": "posted"}')`)
			v.Click("#buy")
			v.waitLog(c.want)
			if c.want == "real" {
				v.server.WaitLog(t, "name HVML.post in one of the page's own scripts")
			}
		})
	}
}

func TestOnlyAPageThatPostsCanStandInForAFire(t *testing.T) {
	t.Parallel()
	const program = `<pay-button id="pay"></pay-button>
		<observe on "pay-button" for "paid:*"><execute with $log on $?.amount /></observe>
		<observe on "pay-button" for "tip"><execute with $log on $?.amount /></observe>`
	for name, c := range map[string]struct{ script, want string }{
		"no script": {``, "tip|real"},
		"a script":  {`<script>/* HVML.post */</script>`, "posted|tip|real"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			v := prepareSite(t, map[string]string{
				"index.hvml": harness.Program(prelude + program + c.script),
				"_components/pay-button.hvml": `<button>Pay</button>
					<observe on "button" for "click">
						<fire on $_HOST for "paid:card" with { amount: 'real' } />
					</observe>`,
			}, good)
			v.Go(v.server.URL)
			v.WaitState("live")
			v.Eval(`HVML.post("paid:cash", "id", "pay", '{"amount": "posted"}')`)
			v.Eval(`HVML.post("tip", "id", "pay", '{"amount": "tip"}')`)
			v.Click("button")
			v.waitLog(c.want)
			if c.script == "" {
				v.server.WaitLog(t, "the program fires this event itself")
			}
		})
	}
}

func TestAWidgetsHandlerPostsToItsOwnProgram(t *testing.T) {
	t.Parallel()
	v := openWidgets(t, logsPings+groups(twoLists)+loadWidgets("left@one", "right@two"), `
		<div onclick="HVML.post('ping', 'id', 'out', '1')">post</div><p id="out"></p>
		<observe on "#out" for "ping"><update on $@ to "append" with "<i>$REQ.name</i>" /></observe>`)
	for _, name := range []string{"left", "right"} {
		v.clickOn(inPane(name, "div"))
		v.waitInPane(name, "#out", name)
	}
	v.waitLog("")
}

func TestEventsHaveTheHandlesThatScriptsSee(t *testing.T) {
	t.Parallel()
	v := open(t, `<button><b>Press</b></button>
		<observe on "button" for "click"><execute with $log on "$?.originHandle $?.targetHandle" /></observe>`, good)
	v.Click("b")
	v.waitLog(v.Eval(`$$("button, b").map(get_element_hvml_handle).join(" ")`))
	v.want(`new Set($$("button, b").map(get_element_hvml_handle)).size`, "2")
	v.want(`get_element_hvml_handle(new Image())`, "null")
}

func TestABareCallIsAMethodAndADialogReportsItsForm(t *testing.T) {
	t.Parallel()
	v := open(t, `<button id="ask">Ask</button>
		<dialog id="form"><form method="dialog">
			<input name="who" value="Oban" /><input name="returnValue" value="field" />
			<button id="ok" value="yes">OK</button>
		</form></dialog>
		<dialog id="bare" open></dialog>
		<observe on "#ask" for "click">
			<request on "#ask" to "call:ARG" with "still code"><execute with $log on $? /></request>
			<request on "#bare" to "call: close" with "later" />
			<request on "#form" to "call:showModal" />
		</observe>
		<observe on "dialog" for "close"><execute with $log on $DATA.serialize($?.details.data) /></observe>`, good)
	v.Eval(`$("#ask").click()`)
	const before = `still code|{"returnValue":"later"}`
	v.waitLog(before)
	v.Click("#ok")
	v.waitLog(before + `|{"who":"Oban","returnValue":"yes"}`)
}

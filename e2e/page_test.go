package e2e

import (
	"strings"
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

func TestTabsCountSeparately(t *testing.T) {
	t.Parallel()
	server := rig.Start(t, "serve", "testdata/counter.hvml")
	if _, body := server.Get(t, ""); strings.Count(body, ">Row ") != 100 {
		t.Errorf("the first paint lacks rows:\n%s", body)
	}
	one, two := rig.Open(t, server.URL), rig.Open(t, server.URL)
	one.Click("#add")
	one.Click("#add")
	two.Click("#add")
	one.WaitText("#count", "2")
	two.WaitText("#count", "1")
}

func TestRowsAndShapesAppear(t *testing.T) {
	t.Parallel()
	tab := rig.Open(t, rig.Serve(t, `
		<archetype name="row"><tr><td>$?</td></tr></archetype>
		<table><tbody id="rows"></tbody></table>
		<svg width="100" height="100"></svg>
		<button>Add</button>
		<observe on "button" for "click">
			<choose on "pear"><update on "#rows" to "append" with $row /></choose>
			<update on "svg" to "append" with '<linearGradient id="g" /><circle cx="50" cy="50" r="20" />' />
			<inherit in "svg"><rect width="30" height="10" /></inherit>
			<update on "linearGradient" at "attr.gradientUnits" with "userSpaceOnUse" />
		</observe>`).URL)
	tab.Click("button")
	tab.Wait(`$("table").rows[0]?.cells[0].textContent`, "pear")
	tab.Wait(`[$("circle").getBBox().width, $("rect").getBBox().width, $("linearGradient").gradientUnits.baseVal]`, "[40,30,1]")
}

func TestEventsReachTheProgram(t *testing.T) {
	t.Parallel()
	tab := rig.Open(t, rig.Serve(t, `
		<ol id="log"></ol>
		<div id="box" class="outer" data-item-id="7"></div>
		<define as "log"><inherit in "#log"><li>$?</li></inherit></define>
		<observe on $CRTN for "rdrState:pageLoaded">
			<update on "#box" with '<form><input name="q" /><input name="tick" type="checkbox" /></form><b id="in">x</b>' />
		</observe>
		<observe on "#box" for "click"><execute with $log on "click $?.originId $?.targetTag $?.targetDiffersOrigin $?.details.dataset.itemId" /></observe>
		<observe on "[name=q]" for "input"><execute with $log on "input $?.originValue $?.attr.value $@.attr.value" /></observe>
		<observe on "[name=q]" for "keydown"><execute with $log on "key $?.details.key $?.details.shiftKey" /></observe>
		<observe on "[name=tick]" for "change"><execute with $log on "change $?.details.checked" /></observe>
		<observe on "form" for "submit"><execute with $log on "submit $?.details.data" /></observe>
		<observe on "b" for "rate"><execute with $log on "custom $?.details.detail.stars" /></observe>`).URL)
	tab.Click("#in")
	tab.Type("[name=tick]", " ")
	tab.Type("[name=q]", "a\r")
	tab.Eval(`$("b").dispatchEvent(new CustomEvent("rate", {detail: {stars: 4}}))`)
	tab.Wait(`$$("li").map((li) => li.textContent).join("|")`, "click box B true 7|click box INPUT true 7|change true|"+
		"key a false|input a a a|key Enter false|submit q:a,tick:on,|custom 4")
}

func TestClosingThePageFreesItsSession(t *testing.T) {
	t.Parallel()
	server := rig.Serve(t, `<observe on $CRTN for "rdrState:pageClosed"><inherit>$STREAM.stdout.writelines('goodbye')</inherit></observe>`)
	t.Run("visit", func(t *testing.T) { rig.Open(t, server.URL) })
	server.WaitLog(t, "goodbye")
}

func TestAFailureIsForTheLogAndNotTheVisitor(t *testing.T) {
	t.Parallel()
	server := rig.Start(t, "serve", harness.Site(t, map[string]string{
		"syntax.hvml": "<hvml>\n<init as 'a' with [1, 2 />\n</hvml>",
		"thrown.hvml": "<hvml>\n<body>\n  <p>$secret</p>\n</body></hvml>",
		"later.hvml":  harness.Program(`<button>Go</button><observe on "button" for "click"><p>$absent</p></observe>`),
	}))
	for path, logged := range map[string]string{
		"syntax": "syntax.hvml:2:25: BadHVMLAttrValue",
		"thrown": "thrown.hvml:3:6: NoData: there is no variable $secret here\n      <p>$secret</p>\n         ^\n    in <p> at thrown.hvml:3:3",
	} {
		if status, body := server.Get(t, path); status != 500 || strings.Contains(body, ".hvml") || strings.Contains(body, "secret") {
			t.Errorf("/%s: status %d, body %s", path, status, body)
		}
		server.WaitLog(t, logged)
	}
	tab := rig.Open(t, server.URL+"later")
	tab.Click("button")
	tab.WaitState("failed")
	server.WaitLog(t, "there is no variable $absent")
}

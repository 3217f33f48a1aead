package browser

import (
	"net/http"
	"regexp"
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

func TestTranslationAndExtensionsDoNotBreakPatches(t *testing.T) {
	t.Parallel()
	v := prepare(t, counter+`<p id="mixed">one <b>two</b> three</p><div id="outer"><span id="taken">here</span></div>
		<observe on "#add" for "click">
			<update on "#mixed" to "append" with "!" />
			<update on "#taken" to "insertAfter" with "<u>new</u>" />
		</observe>`, good).recordMessages().load()
	v.Eval(`(() => {
		for (const el of $$("body *")) for (const text of [...el.childNodes].filter((n) => n instanceof Text)) {
			text.replaceWith(Object.assign(document.createElement("font"), {textContent: text.data.toUpperCase()}));
		}
		document.body.prepend(Object.assign(document.createElement("aside"), {id: "wallet"}));
	})()`)
	v.Click("#add font")
	v.Wait(`[$("#add").innerHTML, $("#mixed").textContent, $("#outer").textContent, `+snapshots+`]`, `["1","ONE TWO THREE!","HEREnew",0]`)

	v.Eval(`$("#taken").remove()`)
	v.Click("#add")
	v.Wait(`$("#outer").innerHTML`, `<span id="taken">here</span><u>new</u><u>new</u>`)
	v.Click("#add")
	v.WaitText("#add", "3")
	v.settle()
	v.want(`[$("#mixed").textContent, !!$("#wallet"), `+snapshots+`]`, `["one two three!!!",true,1]`)
}

func TestTablesMatchThroughout(t *testing.T) {
	t.Parallel()
	v := prepare(t, `<main><table><tr><td>1</td></tr><div>stray</div></table></main><button>Add</button>
		<observe on "button" for "click"><update on "table" to "append" with "<tr><td>2</td></tr>" /></observe>
		<observe on "#mark" for "mark"><update on "#log" at "attr.title" with $DOC.serialize('compact') /></observe>`, good).recordMessages().load()
	check := func(rows string) {
		t.Helper()
		v.settle()
		v.Wait(`[$("table").rows.length, $("main").textContent.includes("stray")]`, "["+rows+",true]")
		v.Wait(`$("main").outerHTML`, regexp.MustCompile(`<main>.*?</main>`).FindString(v.Eval(`$("#log").title`)))
	}
	check("1")
	v.Click("button")
	check("2")
	v.forceSnapshot()
	check("2")
}

func TestPatchesLandInMisnestedTags(t *testing.T) {
	t.Parallel()
	for _, tags := range [][2]string{{"p", "p"}, {"p", "div"}, {"a", "a"}, {"form", "form"}, {"p", "h1"}, {"button", "button"}} {
		t.Run(tags[1]+" in "+tags[0], func(t *testing.T) {
			t.Parallel()
			nest := func(text string) string {
				return "<" + tags[0] + ">a<" + tags[1] + ` id="inner">` + text + "</" + tags[1] + ">b</" + tags[0] + ">"
			}
			v := open(t, "<main>"+nest("old")+`</main><hr /><observe on "hr" for "click"><update on "#inner" with "new" /></observe>`, good)
			v.settle() // the resend may move the line from under the pointer
			v.Click("hr")
			v.Wait(`$("main").innerHTML`, nest("new"))
		})
	}
}

func TestDevModeNamesMisnestedTags(t *testing.T) {
	t.Parallel()
	v := open(t, `
		<p><b><div>a</div></b><button><div>allowed</div></button></p>
		<a><a>b</a></a><table><tr><td><p>allowed</p></td></tr></table>
		<form></form><update on "form" with "<div><fieldset><h1>allowed</h1></fieldset></div>" /><update on "h1" with "<h2>c</h2>" />
		<table><div>d</div></table>
		<div><form><form></form></form></div>`, good, "--dev")
	v.Wait(`[...$("hvml-warning")?.textContent.matchAll(/index.hvml:(\d+):\d+: HTML does not allow (.*?);/g) ?? []].map((m) => m[1] + " " + m[2]).join()`,
		"4 <div> in <p>,5 <a> in <a>,6 <h2> in <h1>,7 <div> in <table>,8 <form> in <form>")
}

func TestSVGAndMathMLAreDrawn(t *testing.T) {
	t.Parallel()
	v := prepare(t, `<svg width="200" height="200" viewBox="0 0 10 10">
			<defs><rect id="small" width="1" height="1" /><rect id="large" width="7" height="7" /></defs>
			<use xlink:href="#small" /><use id="late" /><foreignObject width="50" height="50"></foreignObject>
		</svg><math></math><button>Draw</button>
		<observe on "button" for "click">
			<update on "svg" to "append" with '<circle r="4" />' />
			<update on "foreignObject" to "append" with '<input /><svg><circle r="2" /></svg>' />
			<update on "body > svg" at "attr.viewBox" with "0 0 100 100" />
			<update on "use" at "attr.xlink:href" with "#large" />
			<update on "math" to "append" with "<mfrac><mi>x</mi><mn>2</mn></mfrac>" />
		</observe>`, good).recordMessages().load()
	const drawn = `[$("svg").viewBox.baseVal.width, ...$$("use, circle").map((el) => el.getBBox().width),
		$("input")?.offsetWidth > 0, $("mi")?.getBoundingClientRect().y < $("mn")?.getBoundingClientRect().y]`
	v.Click("button")
	v.Wait(drawn, "[100,7,7,4,8,true,true]")
	v.want(snapshots, "0")
	v.forceSnapshot()
	v.want(drawn, "[100,7,7,4,8,true,true]")
}

func TestAMinifiedPageWorks(t *testing.T) {
	t.Parallel()
	v := open(t, counter+`<ul>
			<!-- rows -->
			<li>a</li>
			<li id="b">b</li>
		</ul>
		<observe on "#add" for "click"><update on "#b" to "insertBefore" with "<li>new</li>" /></observe>`,
		harness.Faults{Page: func(header http.Header, body string) string {
			if got := header.Get("Cache-Control"); !regexp.MustCompile(`\bno-transform\b`).MatchString(got) {
				t.Errorf("Cache-Control is %q", got)
			}
			return regexp.MustCompile(`>\s+<`).ReplaceAllString(regexp.MustCompile(`<!--.*?-->`).ReplaceAllString(body, ""), "><")
		}})
	v.Click("#add")
	v.Wait(`[$("#add").textContent, $("ul").textContent]`, `["1","anewb"]`)
}

func TestRemovingOpenClosesAModalDialog(t *testing.T) {
	t.Parallel()
	v := open(t, counter+`<dialog><button id="shut">Close</button></dialog><button id="show">Open</button>
		<observe on "#show" for "click"><request on "dialog" to "showModal" /></observe>
		<observe on "#shut" for "click"><erase on "dialog" at "attr.open" /></observe>`, good)
	v.Click("#show")
	v.Click("#shut")
	v.Wait(`[$("dialog").open, $(":modal")]`, "[false,null]")
	v.Click("#add")
	v.WaitText("#add", "1")
}

func TestAnIgnoredElementBelongsToThePagesScript(t *testing.T) {
	t.Parallel()
	v := prepare(t, `<main><div id="chart" hvml-ignore><p>Loading</p></div></main><button>Redraw</button>
		<observe on "button" for "click">
			<update on "#chart" at "attr.data-points" with "1 2" />
			<update on "#chart p" at "textContent" with "Loaded" />
			<update on "main" with '<h1>Chart</h1><div id="chart" hvml-ignore data-points="3 4"><p>Loading</p></div>' />
		</observe>`, good).recordMessages().load()
	v.Eval(`(window.canvas = document.createElement("canvas"), $("#chart").replaceChildren(canvas), $("#chart").className = "drawn")`)
	const kept = `[$("#chart").firstChild === canvas, $("#chart").childNodes.length, $("#chart").className]`
	v.forceSnapshot()
	v.want(kept, `[true,1,"drawn"]`)
	v.Click("button")
	v.WaitText("h1", "Chart")
	v.want(kept, `[true,1,"drawn"]`)
	v.want(`[$("#chart").dataset.points, `+snapshots+`]`, `["3 4",1]`)
}

func TestASnapshotKeepsWhatTheVisitorHasDone(t *testing.T) {
	t.Parallel()
	v := prepare(t, `<details><summary>More</summary><input id="a" /><textarea id="b">x</textarea><input id="c" type="checkbox" />
		<select><option>1</option><option>2</option></select><select multiple><option>1</option><option>2</option></select></details>`, good).recordMessages().load()
	v.Click("summary")
	v.Click("#c")
	v.Type("select", "2")
	v.Eval(`($$("[multiple] option").forEach((o) => (o.selected = true)), $("[multiple]").dispatchEvent(new Event("change")))`)
	v.Type("#b", "y")
	v.Type("#a", "typed")
	v.forceSnapshot()
	v.want(`[$("details").open, $("#a").value, $("#b").value, $("#c").checked, $("select").value, $("[multiple]").selectedOptions.length, document.activeElement.id]`,
		`[true,"typed","yx",true,"2",2,"a"]`)
}

func TestASnapshotOpensAndClosesOnlyWhatTheProgramHas(t *testing.T) {
	t.Parallel()
	v := prepare(t, `<details open><summary id="visitor">a</summary></details><details id="shut" open></details><details id="show"></details><button>Go</button>
		<observe on "button" for "click">
			<erase on "#shut" at "attr.open" />
			<update on "#show" at "attr.open" with "" />
			<update on "#log" at "attr.title" with $STR.repeat("x", 2000) />
		</observe>`, good, "--max-backlog", "1KiB").recordMessages().load()
	v.Click("#visitor")
	v.Click("button")
	v.Wait(snapshots, "1")
	v.want(`$$("details").map((el) => el.open)`, "[false,false,true]")
}

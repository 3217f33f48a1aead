package browser

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/hvml-live/hvml/e2e/harness"
)

// An arrival is markup that must behave alike however it reaches the page.
type arrival struct {
	name   string
	markup string // in which SLOW is the address of a slow server
	before string // is there first, for a redraw to reuse
	probe  string // an expression, in which ran lists what scripts have noted
	want   string
}

var arrivals = []arrival{
	{
		name: "scripts in order",
		markup: `<script type="module">ran.push("module")</script><script defer src="SLOW/0/defer.js"></script>
			<script src="SLOW/200/library.js"></script><script src="SLOW/0/plugin.js"></script>
			<script>ran.push("inline")</script><script type="module" src="SLOW/0/last.js"></script>`,
		probe: "ran", want: `["library","plugin","inline","module","defer","last"]`,
	},
	{
		name: "scripts that hold nothing up",
		markup: `<script async src="SLOW/600/async.js"></script><script src="SLOW/0/missing"></script>
			<script nomodule src="SLOW/0/old.js"></script><script type="text/plain" src="SLOW/0/data.js"></script>
			<script>ran.push("inline")</script>`,
		probe: `[ran, $$("main script").map((el) => el.type).join()]`, want: `[["inline","async"],",,,text/plain,"]`,
	},
	{
		name:   "a script after a stylesheet",
		markup: `<link rel="stylesheet" href="SLOW/200/a.css" /><p id="p">a</p><script>ran.push(p.offsetWidth)</script>`,
		probe:  "ran", want: "[77]",
	},
	{
		name:   "a script that writes",
		markup: `<p><script>document.write("<b>written</b>")</script></p>`,
		probe:  `$("main p b")?.textContent`, want: "written",
	},
	{
		name:   "a script that draws in its neighbour",
		before: `<div id="chart"></div><script>chart.append(document.createElement("hr"))</script>`,
		markup: `<div id="chart"></div><script>chart.append(document.createElement("br"))</script>`,
		probe:  `$("#chart")?.innerHTML`, want: "<br>",
	},
	{
		name:   "a script in SVG",
		markup: `<svg><script>ran.push("svg")</script></svg>`,
		probe:  "ran", want: `["svg"]`,
	},
	{
		name:   "autofocus",
		before: `<input id="a" /><input id="b" /><input id="c" />`,
		markup: `<input id="a" autofocus disabled /><input id="b" autofocus /><input id="c" autofocus />`,
		probe:  "document.activeElement.id", want: "b",
	},
	{
		name:   "muted",
		before: `<video></video><audio muted></audio>`,
		markup: `<video muted></video><audio></audio>`,
		probe:  `$$("video, audio").map((el) => el.muted)`, want: "[true,false]",
	},
	{
		name:   "a medium's source",
		before: `<audio><source src="SLOW/0/old.wav" /></audio>`,
		markup: `<audio><source src="SLOW/0/new.wav" /></audio>`,
		probe:  `$("audio")?.currentSrc.slice(-7)`, want: "new.wav",
	},
	{
		name: "selected options",
		before: `<select><option>a</option><option selected>b</option></select>
			<select multiple><option selected>a</option></select>`,
		markup: `<select><option disabled>a</option><optgroup><option>b</option></optgroup><option>c</option></select>
			<select multiple><option>a</option><option selected>b</option><option selected>c</option></select>
			<select><option selected>a</option><option selected>b</option><option>c</option></select>
			<select size="3"><option>a</option></select><select value="b"><option>a</option><option>b</option></select>`,
		probe: `$$("select").map((el) => [...el.selectedOptions].map((option) => option.value).join(""))`,
		want:  `["b","bc","b","","b"]`,
	},
	{
		name:   "a copy of the selected option",
		before: `<select><button><selectedcontent></selectedcontent></button><option>a</option><option>b</option></select>`,
		markup: `<select><button><selectedcontent></selectedcontent></button><option>a</option><option selected>b</option></select>`,
		probe:  `$("selectedcontent")?.textContent`, want: "b",
	},
	{
		name:   "a textarea",
		before: `<textarea>old</textarea>`,
		markup: "<textarea>\n\nnew</textarea><textarea value=\"set\"></textarea>",
		probe:  `$$("textarea").map((el) => el.value)`, want: `["\nnew","set"]`,
	},
	{
		name:   "a value before its type and limits",
		before: `<input type="range" value="1" /><input type="range" />`,
		markup: `<input value="150.5" type="range" max="200" step="0.5" /><input type="range" min="200" max="400" />
			<input value="yes" checked type="checkbox" /><input type="submit" />`,
		probe: `$$("input").map((el) => el.value + el.checked + el.hasAttribute("value"))`,
		want:  `["150.5falsetrue","300falsefalse","yestruetrue","falsefalse"]`,
	},
	{
		name: "radio groups and form owners",
		markup: `<form id="f"><input type="radio" name="r" checked /></form><input checked type="radio" name="r" />
			<input type="radio" name="r" form="f" checked /><form><input type="radio" name="r" checked /></form>`,
		probe: `$$("input").map((el) => el.checked + (el.form?.id ?? "-"))`, want: `["falsef","true-","truef","true"]`,
	},
	{
		name:   "details of one name",
		before: `<details name="g"></details><details name="g" open></details>`,
		markup: `<details name="g" open></details><details name="g" open></details>`,
		probe:  `$$("details").map((el) => el.open)`, want: "[true,false]",
	},
	{
		name: "what must not load or run",
		markup: `<template><img src="SLOW/0/a.svg" /><x-tag></x-tag><script>ran.push("template")</script></template>
			<noscript><img src="SLOW/0/b.svg" /><style>main { display: none }</style></noscript>
			<img src="SLOW/0/c.svg" loading="lazy" style="margin-top: 20000px" /><script src="SLOW/200/end.js"></script>`,
		probe: `[ran, fetched(), $("main").checkVisibility(), $("template")?.content.querySelector("script").type]`,
		want:  `[["end"],["end.js"],true,""]`,
	},
	{
		name: "one request for a picture",
		markup: `<img src="SLOW/0/a.svg" srcset="SLOW/0/b.svg" crossorigin />
			<picture><source srcset="SLOW/0/c.svg" /><img src="SLOW/0/d.svg" /></picture>`,
		probe: "fetched()", want: `["b.svg","c.svg"]`,
	},
	{
		name:   "custom elements",
		before: `<button></button>`,
		markup: `<x-tag title="t"></x-tag><button is="x-button"></button>`,
		probe:  "ran", want: `["tag t","button"]`,
	},
	{
		name:   "a frame's sandbox",
		before: `<iframe srcdoc="old"></iframe>`,
		markup: `<iframe srcdoc="new" sandbox></iframe>`,
		probe:  `$("iframe[sandbox]")?.contentDocument`, want: "null",
	},
	{
		name:   "a declared shadow root",
		before: `<div><template shadowrootmode="open"><b>old</b></template></div><div><template shadowrootmode="open">old</template></div>`,
		markup: `<div><template shadowrootmode="open"><b>new</b><x-tag title="in"></x-tag><slot></slot></template>light</div><div>plain</div>`,
		probe:  `[ran, ...$$("main div").map((el) => el.shadowRoot?.textContent)]`, want: `[["tag in"],"new",null]`,
	},
	{
		name:   "a closed shadow root",
		markup: `<div style="width: fit-content"><template shadowrootmode="closed"><p style="width: 55px">a</p></template></div>`,
		probe:  `[$("main div")?.offsetWidth, $("main div")?.shadowRoot]`, want: "[55,null]",
	},
	{
		name:   "names in SVG",
		markup: `<svg viewbox="0 0 7 7"><lineargradient id="g"></lineargradient><rect WIDTH="3"></rect><use xlink:href="#g"></use></svg>`,
		probe: `[$("svg")?.viewBox.baseVal.width, $("#g") instanceof SVGLinearGradientElement,
			$("rect")?.width.baseVal.value, $("use")?.href.baseVal]`,
		want: `[7,true,3,"#g"]`,
	},
	{
		name:   "a handler in an attribute",
		markup: `<img src="SLOW/0/a.svg" onload="ran.push('loaded')" />`,
		probe:  "ran", want: `["loaded"]`,
	},
	{
		name:   "a refresh",
		before: `<meta />`,
		markup: `<meta http-equiv="refresh" content="0; url=#moved" />`,
		probe:  "location.hash", want: "#moved",
	},
}

// arrivalGlobals is what the markup and the probes of arrivals use.
const arrivalGlobals = `window.ran = [];
	window.fetched = () => performance.getEntriesByType("resource").map(({name}) => name)
		.filter((url) => !url.startsWith(origin)).map((url) => url.split("/").at(-1)).sort();
	customElements.define("x-tag", class extends HTMLElement { connectedCallback() { ran.push("tag " + this.title) } });
	customElements.define("x-button", class extends HTMLButtonElement {
		connectedCallback() { ran.push("button") }
	}, {extends: "button"})`

// slowServer answers /MILLISECONDS/NAME after that time. A script notes its own name in ran.
func slowServer(t *testing.T) string {
	t.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		milliseconds, file, _ := strings.Cut(r.URL.Path[1:], "/")
		delay, _ := time.ParseDuration(milliseconds + "ms")
		time.Sleep(delay)
		w.Header().Set("Access-Control-Allow-Origin", "*")
		w.Header().Set("Cache-Control", "no-store")
		name, extension, _ := strings.Cut(file, ".")
		switch extension {
		case "js":
			w.Header().Set("Content-Type", "text/javascript")
			_, _ = fmt.Fprintf(w, "ran.push(%q)", name)
		case "css":
			w.Header().Set("Content-Type", "text/css")
			_, _ = fmt.Fprint(w, "p { width: 77px }")
		case "svg":
			w.Header().Set("Content-Type", "image/svg+xml")
			_, _ = fmt.Fprint(w, `<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1" />`)
		default:
			http.NotFound(w, r)
		}
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func TestPatchedMarkupBehavesAsInAFirstPaint(t *testing.T) {
	t.Parallel()
	const redraw = `<archetype name="new">MARKUP</archetype><observe on "#go" for "click"><update on "main" with $new /></observe>`
	for way, body := range map[string]string{
		"first paint":        `<main>MARKUP</main>`,
		"template":           `<main></main>` + redraw,
		"redraw":             `<main>BEFORE</main>` + redraw,
		"element by element": `<main></main><observe on "#go" for "click" in "main">MARKUP</observe>`,
	} {
		t.Run(way, func(t *testing.T) {
			t.Parallel()
			slow := slowServer(t)
			files := map[string]string{}
			for i, a := range arrivals {
				page := strings.NewReplacer("MARKUP", a.markup, "BEFORE", a.before).Replace(body)
				page = `<button id="go">Go</button>` + strings.ReplaceAll(page, "SLOW", slow)
				files[fmt.Sprintf("%d.hvml", i)] = harness.Program(prelude + page)
			}
			v := prepareSite(t, files, good)
			v.Prepare(arrivalGlobals)
			for i, a := range arrivals {
				if way == "redraw" && a.before == "" {
					continue
				}
				v.Go(fmt.Sprint(v.proxy.URL, i))
				v.WaitState("live")
				if way != "first paint" {
					v.Click("#go")
				}
				v.settle()
				v.Wait(fmt.Sprintf("/* %s */ %s", a.name, a.probe), a.want)
			}
		})
	}
}

func TestARequestWaitsForTheScriptsBeforeIt(t *testing.T) {
	t.Parallel()
	v := prepare(t, `<button>Go</button><main></main>
		<observe on "button" for "click" in "main">
			<script src="`+slowServer(t)+`/200/library.js"></script><script>ran.push("inline")</script>
			<request on "main" to "call:ran.join()"><execute with $log on $? /></request>
		</observe>`, good)
	v.Prepare(arrivalGlobals)
	v.load().Click("button")
	v.waitLog("library,inline")
}

func TestAScriptThatARedrawKeepsRunsOnce(t *testing.T) {
	t.Parallel()
	v := prepare(t, `<archetype name="widget"><p></p><script>ran.push("inline"); document.currentScript.previousSibling.append(new Image())</script></archetype>
		<button>Go</button><main></main><observe on "button" for "click"><update on "main" with $widget /></observe>`, good)
	v.Prepare(arrivalGlobals)
	const ranAndDrawn = `[ran, $$("p img").length]`
	v.load().Click("button")
	v.Wait(ranAndDrawn, `[["inline"],1]`)
	v.Click("button")
	v.settle()
	v.want(ranAndDrawn, `[["inline"],1]`)
}

func TestPatchesAndClicksReachADeclaredShadowRoot(t *testing.T) {
	t.Parallel()
	v := open(t, `<div><template shadowrootmode="open"><button id="in">old</button></template></div>
		<observe on "#in" for "click"><update on $@ at "textContent" with "new" /></observe>`, good)
	v.settle()
	v.Eval(`$("div").shadowRoot.firstChild.click()`)
	v.Wait(`$("div").shadowRoot.innerHTML`, `<button id="in">new</button>`)
}

func TestAutofocusDoesNotInterruptTyping(t *testing.T) {
	t.Parallel()
	v := open(t, `<input id="first" /><button>More</button><main></main>
		<observe on "button" for "click" in "main"><input class="more" autofocus /></observe>
		<observe on "#first" for "change" in "main"><input id="next" autofocus /></observe>`, good)
	v.proxy.Set(stalled)
	v.Click("button")
	v.Type("#first", "a")
	v.proxy.Set(good)
	v.Wait(`[$$(".more").length, document.activeElement.id]`, `[1,"first"]`)
	v.Press("\r")
	v.Wait(`document.activeElement.id`, "next")
}

func TestScriptsThatArriveInAWidgetsFrameRunThere(t *testing.T) {
	t.Parallel()
	v := openWidgets(t, groups(`<section id="main"></section>`)+loadWidgets("a@main"),
		`<script>window.ran = []</script><button>Go</button><main></main>
		<observe on "button" for "click" in "main">
			<script src="`+slowServer(t)+`/200/library.js"></script><script>ran.push("inline")</script>
		</observe>`)
	v.clickOn(inPane("a", "button"))
	v.Wait(`pane("a").defaultView.ran`, `["library","inline"]`)
}

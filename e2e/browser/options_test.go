package browser

import (
	"net/http"
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

func TestPreventStopOnceAndKey(t *testing.T) {
	t.Parallel()
	v := open(t, `<div id="outer">
			<a id="link" href="away.html" hvml-events="click:prevent">Link</a>
			<b id="stop" hvml-events="click:stop">Stop</b> <b id="once" hvml-events="click:once,stop">Once</b>
		</div><input hvml-events="keydown:key=Enter,key=Space,prevent" />
		<observe on "#outer, #outer > *" for "click"><execute with $log on $?.originId /></observe>
		<observe on "input" for "keydown"><execute with $log on $?.details.code /></observe>`, good)
	v.Eval(`(window.bubbled = [], document.body.addEventListener("click", (e) => bubbled.push(e.target.id)))`)
	v.Eval(`(window.prevented = [], addEventListener("keydown", (e) => e.defaultPrevented && prevented.push(e.code)))`)
	for _, id := range []string{"#link", "#stop", "#once", "#once"} {
		v.Click(id)
	}
	v.Type("input", "a b\r")
	v.waitLog("link|outer|stop|once|Space|Enter")
	v.want(`[location.pathname, prevented, bubbled]`, `["/",["Space","Enter"],["link"]]`)
}

func TestOnceIsForEachElementThatTheProgramMakes(t *testing.T) {
	t.Parallel()
	v := open(t, `<archetype name="next"><button hvml-events="click:once">Next</button></archetype>
		<main><button hvml-events="click:once">First</button></main>
		<observe on "button" for "click"><execute with $log on $@.textContent /><update on "main" with $next /></observe>`, good)
	v.proxy.Set(stalled)
	v.Click("button")
	v.Click("button")
	v.proxy.Set(good)
	v.waitLog("First")
	v.Click("button")
	v.waitLog("First|Next")
}

func TestDebounceAndThrottle(t *testing.T) {
	t.Parallel()
	v := open(t, `<input id="slow" hvml-events="input:debounce=200" /><input id="paced" hvml-events="input:throttle=300" />
		<observe on "input" for "input"><execute with $log on $?.originValue /></observe>`, good)
	// One task, so that no timer can come between the edits.
	const burst = `((el) => { for (const text of ["a", "ab", "abc"]) el.value = text, el.dispatchEvent(new Event("input", {bubbles: true})) })`
	v.Eval(burst + `($("#slow"))`)
	v.waitLog("abc")
	v.Eval(burst + `($("#paced"))`)
	v.waitLog("abc|a|abc")
}

func TestStreamsAreCoalescedWhileOneIsUnanswered(t *testing.T) {
	t.Parallel()
	v := open(t, `<div style="height:50px;overflow:auto"><p style="height:500px"></p></div><input />
		<observe on "div" for "mousemove"><execute with $log on "x$?.relativeX" /></observe>
		<observe on "div" for "scroll"><execute with $log on "top$?.details.scrollTop" /></observe>
		<observe on "input" for "input"><execute with $log on $?.originValue /></observe>`, good)
	v.proxy.Set(stalled)
	v.Eval(`[1, 2, 3, 4].forEach((x) => $("div").dispatchEvent(new MouseEvent("mousemove", {bubbles: true, clientX: x + $("div").offsetLeft})))`)
	for _, top := range []string{"10", "20", "30"} {
		v.Eval(`new Promise((resolve) => ($("div").onscroll = resolve, $("div").scrollTop = ` + top + `))`)
	}
	v.Type("input", "abc")
	v.proxy.Set(good)
	v.waitLog("x1|top10|a|x4|top30|abc")
}

func TestAnOfflinePageSaysSo(t *testing.T) {
	t.Parallel()
	v := prepare(t, counter+`<style>[hvml-state=offline] #add { opacity: 0.5 } [hvml-busy] { cursor: wait }</style>`, good)
	v.Prepare(`window.heard = []; for (const name of ["connect", "disconnect", "patch"]) addEventListener("hvml:" + name, () => heard.push(name))`)
	v.load().goDown()
	v.Click("#add")
	const style = `[getComputedStyle($("#add")).opacity, getComputedStyle($("#add")).cursor]`
	v.want(style, `["0.5","wait"]`)
	v.Wait(`$("hvml-notice")?.checkVisibility() && $("hvml-notice").textContent`, "Connection lost. Reconnecting…")
	v.Screenshot("offline")
	v.proxy.Set(good)
	v.WaitText("#add", "1")
	v.Wait(style, `["1","default"]`)
	v.want(`[$("hvml-notice"), heard.join()]`, `[null,"connect,disconnect,connect,patch"]`)
}

func TestAnUnobservedFormSubmitsNatively(t *testing.T) {
	t.Parallel()
	v := open(t, `<form action="away.html"><input name="q" /></form><observe on "main form" for "submit" />`, good)
	v.Type("input", "pear\r")
	v.Wait(`location.pathname + location.search`, "/away.html?q=pear")
}

func TestOnlyCallNeedsMoreThanAStrictPolicy(t *testing.T) {
	t.Parallel()
	v := prepare(t, counter+`<input />
		<observe on "#add" for "click">
			<request on "input" to "focus" />
			<request on "input" to "call:1 + 1"><catch for "RequestFailed"><execute with $log on "refused" /></catch></request>
			<load on '<hvml target="html"><body><p>Hello</p><observe on "p" for "click" /></body></hvml>' onto "plainwin:hello" async />
		</observe>`, harness.Faults{Page: func(header http.Header, body string) string {
		header.Set("Content-Security-Policy", "default-src 'self'; script-src 'self'; img-src data:")
		return body
	}})
	v.Prepare(`window.violations = []; addEventListener("securitypolicyviolation", (e) => violations.push(e.blockedURI))`)
	v.load().Click("#add")
	v.Wait(`[$("#add").textContent, $("dialog")?.open]`, `["1",true]`)
	v.waitLog("refused")
	v.goDown()
	v.Wait(`!!$("hvml-notice")`, "true")
	v.want(`violations`, `["eval"]`)
}

func TestTheRendererIsSmallAndCachedForGood(t *testing.T) {
	t.Parallel()
	v := open(t, counter, good)
	v.want(`fetch($("script[data-hvml]").src).then(({url, headers}) =>
		[/-[0-9a-f]{12}\.js$/.test(url), headers.get("Content-Encoding"), +headers.get("Content-Length") <= 12288, headers.get("Cache-Control")])`,
		`[true,"gzip",true,"public, max-age=31536000, immutable"]`)
}

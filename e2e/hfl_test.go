package e2e

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

func TestDemoSearch(t *testing.T) {
	t.Parallel()
	const marks = `$$("mark").map((mark) => mark.className.slice(-1) + mark.textContent).join(" ")`
	tab := rig.Open(t, rig.Start(t).URL+"search")
	tab.WaitText(".opening", "Look under bridges")
	unmarked := tab.Eval(`$("#notes").innerHTML.replace(/ hv="\d+"/g, "")`)
	search := func(words string) {
		tab.Eval(`$("#query").select()`)
		tab.Press(words)
	}

	search("NIGHT river stone")
	tab.Wait(marks, "1river 0night 2stone 1river 2stone 1river 0night 0night")
	tab.WaitText("#found", "5 of 6")
	tab.Screenshot("search")
	search("verbank") // it crosses the end of an <em>
	tab.Wait(marks, "0ver 0bank")
	search(`.* /){cut{p}} '"<b> $x`)
	tab.WaitText("#found", "0 of 6")
	search("\b")
	tab.WaitText("#found", "")
	tab.Wait(`$("#notes").innerHTML.replace(/ hv="\d+"/g, "")`, unmarked)
}

// Each step must reach the browser as patches that give the server's document.
func TestHFLChangesAreOrdinaryPatches(t *testing.T) {
	t.Parallel()
	steps := []string{
		`p word:2-last by 2 { bold }`,
		`p line:all { class="line" }`,
		`p pattern(/ck b|x j/):all { tag="mark" }`,
		`p { enclose(section.a div) } button:any { enclose_contents(i) enclose(b) }`,
		`mark:any { unwrap() } .line:any { unwrap() }`,
		`cut { ul li:1 } table row:all td { paste_copy:insert { li { tag="u" } } }`,
		`table { append { row td { text="new" } } row:1 { create:before { row th } } }`,
		`ul separator(","):all { create:after { txt { text="!" } } } cut { p:any word:last } ul li { paste { word } }`,
		`p:any { text:all { red } b:any { after { italic } } tag="div" }`,
	}
	body := `<div id="page"><p>The qu<b>ick <i>brown</i></b> fox <button id="kept">jumps</button><br />over it</p>
<ul><li>one</li><li>two, three</li></ul><table><tr><td>1</td></tr><tr><td>2</td></tr></table></div>
<button id="next">Next</button><output id="done">0</output><pre id="server"></pre><output id="clicks">0</output>
<observe on $DOC.query('#kept') for "click"><update on "#clicks" at "textContent" with "clicked" /></observe>
<init as "step" with 0 />
<observe on "#next" for "click"><update on $step with += 1 />`
	for i, step := range steps {
		body += fmt.Sprintf(`<test with ($step == %d)><inherit>$_HFL.run('''%s''', '#page')</inherit></test>`, i+1, step)
	}
	body += `<update on "#server" at "textContent" with $DOC.query('#page')[0].content /><update on "#done" with $step /></observe>`
	server, tab := rig.Serve(t, body), rig.NewTab(t)
	tab.Prepare(`window.resyncs = 0;
		const send = WebSocket.prototype.send;
		WebSocket.prototype.send = function (text) { resyncs += text.includes('"sync"'); send.call(this, text) }`)
	tab.Go(server.URL)
	tab.WaitState("live")
	const shown = `$("#page").innerHTML.replace(/ hv="\d+"/g, "")`
	for i, step := range steps {
		before := tab.Eval(shown)
		tab.Click("#next")
		tab.WaitText("#done", strconv.Itoa(i+1))
		got, want := tab.Eval(shown), tab.Eval(`$("#server").textContent`)
		if got != want || got == before {
			t.Fatalf("after %s\n browser %s\n server  %s\n before  %s", step, got, want, before)
		}
	}
	tab.Click("#kept") // it has been moved several times
	tab.WaitText("#clicks", "clicked")
	tab.Wait("resyncs", "0")
}

func TestHFLAndHTMSFilesReloadAndStayPrivate(t *testing.T) {
	t.Parallel()
	dir := harness.Site(t, map[string]string{
		"index.hvml": harness.Program(`<init as "m" from "sums.htms" /><output>$m.default</output><div><update on $@ from "text.hfl" /></div>`),
		"sums.htms":  `<htms><i>1</i></htms>`,
		"text.hfl":   `<\ word:1 { tag="b" } p word:9 { red } \><p>one two</p>`,
	})
	server := rig.Start(t, "serve", dir, "--dev")
	for _, path := range []string{"sums.htms", "text.hfl", "sums", "text", "TEXT.HFL", "text.hfl/", "text.hfl?.html"} {
		if status, body := server.Get(t, path); status != http.StatusNotFound || strings.Contains(body, "<htms>") || strings.Contains(body, "word:1") {
			t.Errorf("/%s gives %d:\n%s", path, status, body)
		}
	}
	tab := rig.NewTab(t)
	tab.Go(server.URL)
	tab.WaitText("b", "one")
	server.WaitLog(t, "text.hfl:1:25: the scope")

	save(t, dir, "sums.htms", `<htms><i>2</i></htms>`)
	tab.WaitText("output", "2")
	save(t, dir, "text.hfl", `<\ word:2 { tag="b" } \><p>one two</p>`)
	tab.WaitText("b", "two")

	const overlay = `$("hvml-error")?.innerText.match(/\S+:\d+:\d+/)[0]`
	save(t, dir, "text.hfl", "\n<\\ word:0 {} \\>")
	tab.Wait(overlay, "text.hfl:2:9")
	save(t, dir, "text.hfl", "<b>mended</b>")
	tab.WaitText("b", "mended")
	save(t, dir, "sums.htms", "<htms>\n<sum></sum></htms>")
	tab.Wait(overlay, "sums.htms:2:1")
}

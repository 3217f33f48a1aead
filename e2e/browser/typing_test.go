package browser

import (
	"strings"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp/kb"

	"github.com/hvml-live/hvml/e2e/harness"
)

const echo = `<observe on "input" for "input"><update on $@ at "attr.value" with $?.originValue /></observe>`

func (v *visit) compose(text string) {
	v.t.Helper()
	end := int64(len([]rune(text)))
	harness.Call(v.Tab, input.ImeSetComposition, input.ImeSetCompositionParams{Text: text, SelectionStart: end, SelectionEnd: end})
}

func (v *visit) paste(text string) {
	v.t.Helper()
	harness.Call(v.Tab, input.InsertText, input.InsertTextParams{Text: text})
}

func TestALateEchoKeepsTextAndCaret(t *testing.T) {
	t.Parallel()
	const typed = "the quick brown fox jumps over"
	v := open(t, `<input value="[]" />`+echo, lag)
	v.recordWrites()
	v.Eval(`($("input").focus(), $("input").setSelectionRange(1, 1))`)
	v.Press(typed[:10])
	v.Wait(`$("input").defaultValue !== "[]"`, "true")
	v.Press(typed[10:])
	v.Wait(`$("input").defaultValue`, "["+typed+"]")
	v.want(`[$("input").value, $("input").selectionStart, writes]`, `["[`+typed+`]",31,[]]`)
}

func TestAReplyForOneFieldLeavesTheNextAlone(t *testing.T) {
	t.Parallel()
	v := open(t, `<form></form>
		<define as "draw"><update on "form" with '<input id="a" /><input id="b" /><input id="c" />' /></define>
		<init as "form" with { a: "", b: "" } />
		<execute with $draw />
		<observe on "input" for "change">
			<update on $form at ".$?.originId" with $?.originValue />
			<update on "#a" at "attr.value" with $form.a />
			<update on "#b" at "attr.value" with $form.b />
			<execute with $log on $?.originId />
		</observe>`, lag)
	v.recordWrites()
	v.proxy.Set(stalled)
	v.Type("#a", "one\ttwo")
	v.proxy.Set(lag)
	v.Wait(logText, "a")
	v.Press("\t")
	v.waitLog("a|b")
	v.want(`[$("#a").value, $("#b").value, writes]`, `["one","two",[]]`)
}

func TestTheProgramClearsAFocusedField(t *testing.T) {
	t.Parallel()
	v := open(t, `<form><input name="line" /></form>
		<observe on "form" for "submit">
			<execute with $log on $?.details.data.line />
			<update on "input" at "attr.value" with "" />
		</observe>`, lag)
	v.Type("input", "hello\r")
	v.Wait(`[$("input").value, document.activeElement.name]`, `["","line"]`)
	// Typing that the program has not seen outranks its write.
	v.proxy.Set(stalled)
	v.Press("again\r more")
	v.proxy.Set(good)
	v.waitLog("hello|again")
	v.want(`$("input").value`, "again more")
}

func TestCompositionHoldsWritesButNotEvents(t *testing.T) {
	t.Parallel()
	v := open(t, `<form><input name="q" /></form><p id="heard"></p>
		<observe on "input" for "input">
			<update on "#heard" at "textContent" with $?.originValue />
			<update on $@ at "attr.value" with $STR.toupper($?.originValue) />
		</observe>
		<observe on "input" for "keydown"><execute with $log on $?.details.key /></observe>
		<observe on "form" for "submit"><execute with $log on "submit" /></observe>`+ticker(50), good)
	v.recordWrites()
	v.Eval(`$("input").focus()`)
	for _, text := range []string{"n", "ni", "niほ"} {
		v.compose(text)
		v.WaitText("#heard", text)
	}
	v.waitTicks(2)
	v.want(`[$("input").value, writes]`, `["niほ",[]]`)
	harness.Call(v.Tab, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "rawKeyDown", Key: "Enter", WindowsVirtualKeyCode: 229})
	v.paste("ni本")
	v.Wait(`$("input").value`, "NI本")
	v.waitLog("")
	v.want(`writes`, `["NI本"]`)
}

func TestTheProgramRefusesATick(t *testing.T) {
	t.Parallel()
	v := open(t, `<input type="checkbox" id="box" /><input type="radio" name="r" id="x" checked /><input type="radio" name="r" id="y" />
		<observe on "#box" for "change"><execute with $log on $?.details.checked /><erase on $@ at "attr.checked" /></observe>
		<observe on "#y" for "change"><execute with $log on $DOC.query("[name=r][checked]").count /><update on "#x" at "attr.checked" with "" /></observe>`, lag)
	for _, log := range []string{"true", "true|true"} {
		v.Click("#box")
		v.waitLog(log)
		v.want(`$("#box").checked`, "false")
	}
	v.Click("#y")
	v.waitLog("true|true|1")
	v.want(`[$("#x").checked, $("#y").checked]`, "[true,false]")
}

func TestASelectStaysOpenAndObeysBothSides(t *testing.T) {
	t.Parallel()
	v := open(t, `<select><option>a</option><option>b</option><option id="c">c</option></select>
		<button id="value">Value</button><button id="selected">Selected</button>
		<observe on "select" for "change"><execute with $log on $?.originValue /></observe>
		<observe on "#selected" for "click"><update on "#c" at "attr.selected" with "" /></observe>
		<observe on "#value" for "click"><update on "select" at "attr.value" with "a" /></observe>`+ticker(100), good)
	v.Click("select")
	v.Wait(`$("select").matches(":open")`, "true")
	v.waitTicks(3)
	v.want(`$("select").matches(":open")`, "true")
	v.Press(kb.ArrowDown + "\r")
	v.waitLog("b")
	v.want(`$("select").value`, "b")
	v.Click("#selected")
	v.Wait(`$("select").value`, "c")
	v.Click("#value")
	v.Wait(`$("select").value`, "a")
}

func TestReplacingAParentKeepsFocusSelectionAndScroll(t *testing.T) {
	t.Parallel()
	const form = `<div id="list" style="height:40px;overflow:auto"><p style="height:400px">Long</p></div><input id="q" value="$?.originValue" />`
	for name, content := range map[string]string{"new sibling": `<h1>Found</h1>` + form, "new wrapper": `<h1>Found</h1><section>` + form + `</section>`} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			v := open(t, `<archetype name="found">`+content+`</archetype><main>`+strings.Replace(form, "$?.originValue", "", 1)+`</main>
				<observe on "#q" for "input"><update on "main" with $found /></observe>`, lag)
			v.Eval(`new Promise((resolve) => ($("#list").onscroll = resolve, $("#list").scrollTop = 90))`)
			v.proxy.Set(stalled)
			v.Type("#q", "abcd")
			v.Eval(`$("#q").setSelectionRange(1, 3)`)
			v.proxy.Set(lag)
			v.WaitText("h1", "Found")
			v.want(`[document.activeElement.id, $("#q").value, $("#q").selectionStart, $("#q").selectionEnd, $("#list").scrollTop]`, `["q","abcd",1,3,90]`)
			v.Wait(`$("#q").defaultValue`, "abcd")
			v.Press("-")
			v.Wait(`[$("#q").value, $("#q").defaultValue]`, `["a-d","a-d"]`)
		})
	}
}

func TestAnEditThatCrossesAReplacementIsReported(t *testing.T) {
	t.Parallel()
	v := open(t, `<main><input name="q" /></main><button>Redraw</button>
		<observe on "button" for "click"><update on "main" with '<input name="q" />' /></observe>
		<observe on "input" for "input"><execute with $log on $?.originValue /></observe>`, good)
	v.proxy.Set(stalled)
	v.Click("button")
	v.Type("input", "a")
	v.proxy.Set(good)
	v.waitLog("a")
}

func TestAnyCharacterCanBeSent(t *testing.T) {
	t.Parallel()
	v := open(t, `<input /><observe on "input" for "input"><execute with $log on $?.originValue /></observe>`, good)
	v.Eval(`($("input").value = "\ud83d \u{1f350} \u2028\x01\\$a", $("input").dispatchEvent(new Event("input")))`)
	v.waitLog("\ufffd \U0001f350 \u2028\x01\\$a")
}

func TestPendingInputGoesBeforeASubmit(t *testing.T) {
	t.Parallel()
	v := open(t, `<form><input name="q" hvml-events="input:debounce=600000" /><input name="other" type="hidden" value="x" /></form>
		<observe on "input" for "input"><execute with $log on "input $?.originValue" /></observe>
		<observe on "form" for "submit"><execute with $log on "submit $?.details.data.q $?.details.data.other" /></observe>`, lag)
	v.Type("input", "pear\r")
	v.waitLog("input pear|submit pear x")
}

func TestFieldNamesDoNotHideTheFormsOwn(t *testing.T) {
	t.Parallel()
	var fields string
	for name := range strings.FieldsSeq("id action remove children childNodes parentNode firstChild nextSibling insertBefore removeChild " +
		"getAttribute setAttribute removeAttribute getAttributeNames attributes classList localName nodeName elements reset isConnected") {
		fields += `<input name="` + name + `" value="v" />`
	}
	v := prepare(t, `<main><form class="f">`+fields+`<button>Go</button></form></main>
		<observe on "form.f" for "submit">
			<update on $@ to "append" with "<b>$?.details.data.id</b>" />
			<update on $@ to "insertAfter" with "<hr />" />
			<update on $@ at "attr.title" with "sent" />
			<request on $@ to "reset" />
		</observe>
		<observe on "b" for "click"><erase on "form" /></observe>`, good).recordMessages().load()
	v.Type("[name=id]", "w\r")
	v.Wait(`[$("form[title=sent] b")?.textContent, $$("form + hr").length, $("[name=id]").value]`, `["wv",1,"v"]`)
	v.want(snapshots, "0")
	v.forceSnapshot()
	v.Click("b")
	v.Wait(`$("main").innerHTML`, "<hr>")
}

func TestALongPasteWorksOrIsKept(t *testing.T) {
	t.Parallel()
	v := prepare(t, `<textarea style="font-size:1px"></textarea>
		<observe on "textarea" for "input"><execute with $log on $STR.nr_chars($?.originValue) /></observe>`,
		good, "--max-event", "256KiB").recordMessages().load()
	v.Eval(`$("textarea").focus()`)
	v.paste(strings.Repeat("漢", 70_000))
	v.waitLog("70000")
	v.paste(strings.Repeat("字", 20_000))
	v.Wait(`$("hvml-notice")?.textContent.includes("too much text")`, "true")
	v.waitLog("70000")
	v.want(`[$("textarea").value.length, sockets.length, sent.filter((m) => m.includes("字")).length]`, "[90000,1,0]")
	v.Eval(`$("textarea").select()`)
	v.Press("a")
	v.waitLog("70000|1")
	v.want(`$("hvml-notice")`, "null")
}

func TestASubmitIsLockedAndClicksAreNot(t *testing.T) {
	t.Parallel()
	v := open(t, counter+`<form><button id="send">Send</button></form><button id="pay" hvml-events="click:lock">Pay</button>
		<observe on "form" for "submit"><execute with $log on "sent" /></observe>
		<observe on "#pay" for "click"><execute with $log on "paid" /></observe>`, good)
	v.proxy.Set(stalled)
	for button := range strings.FieldsSeq("#send #send #pay #pay #add #add #add #add #add") {
		v.Click(button)
	}
	v.want(`$$("[hvml-busy]").map((el) => el.localName + el.id)`, `["buttonadd","form","buttonpay"]`)
	v.proxy.Set(lag)
	v.WaitText("#add", "5")
	v.Wait(`$$("[hvml-busy]").length`, "0")
	v.Click("#send")
	v.waitLog("sent|paid|sent")
}

func TestWhatHappensBeforeTheSocketCounts(t *testing.T) {
	t.Parallel()
	v := prepare(t, counter+`<input /><p id="heard"></p>
		<observe on "input" for "input"><update on "#heard" at "textContent" with $?.originValue /></observe>`, stalled)
	v.Go(v.proxy.URL)
	v.WaitState("connecting")
	v.Eval(`void (window.served = $("input"))`)
	v.Click("#add")
	v.Type("input", "early")
	v.proxy.Set(good)
	v.WaitText("#heard", "early")
	v.settle()
	v.want(`[document.activeElement === served, served.value, $("#add").textContent]`, `[true,"early","1"]`)
}

func TestEventsOfRemovedElementsAreDropped(t *testing.T) {
	t.Parallel()
	v := prepare(t, `<ul><li>a<button>x</button></li><li>b<button>x</button></li></ul><input />
		<observe on "button" for "click"><execute with $log on "delete" /><erase on $@.parent /></observe>
		<observe on "input" for "blur"><execute with $log on "blur" /></observe>
		<observe on "input" for "keydown"><erase on $@ /></observe>`, good).recordMessages().load()
	v.proxy.Set(stalled)
	v.Click("button")
	v.Click("button")
	v.proxy.Set(lag)
	v.Type("input", "q")
	v.Wait(`[$("ul").textContent, $("input")]`, `["bx",null]`)
	v.waitLog("delete")
	v.want(`[sockets.length, `+snapshots+`]`, "[1,0]")
}

func TestWhatIsEnteredBeforeTheScriptCounts(t *testing.T) {
	t.Parallel()
	v := prepare(t, `<input id="text" /><input id="box" type="checkbox" /><select><option>a</option><option>b</option></select><button>Read</button>
		<observe on "button" for "click">
			<execute with $log on "$DOC.query('#text').attr('value') $DOC.query('[checked]').count $DOC.query('select').attr('value')" />
		</observe>`, good)
	// The document is parsed, and no module has run.
	v.Prepare(`document.addEventListener("readystatechange", () => {
		text.value = "early", box.checked = true, document.querySelector("select").value = "b";
	}, {once: true})`)
	v.load().Click("button")
	v.waitLog("early 1 b")
}

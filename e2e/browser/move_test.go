package browser

import (
	"fmt"
	"strings"
	"testing"
)

// withAndWithoutMoveBefore runs a test on a program in a browser that has moveBefore, and in one that lacks it.
func withAndWithoutMoveBefore(t *testing.T, body string, test func(v *visit)) {
	t.Helper()
	for name, script := range map[string]string{"with": "", "without": "delete Element.prototype.moveBefore;"} {
		t.Run(name+" moveBefore", func(t *testing.T) {
			t.Parallel()
			v := prepare(t, body, good).recordMessages()
			v.Prepare(script + `window.handles = {};
				document.addEventListener("readystatechange", () => {
					for (const el of document.querySelectorAll("[id]")) handles[el.id] = +el.getAttribute("hv");
				}, {once: true})`)
			test(v.load())
		})
	}
}

// addToNextBatch has the renderer apply some operations as if the server had sent them. They are
// JavaScript, in which handles has the handles of the first paint by id.
func (v *visit) addToNextBatch(ops string) {
	v.t.Helper()
	v.Eval(fmt.Sprintf(`(() => {
		const socket = sockets.at(-1), {onmessage} = socket;
		socket.onmessage = ({data}) => {
			const message = JSON.parse(data);
			if (message[0]) message.push(%s), socket.onmessage = onmessage;
			onmessage({data: JSON.stringify(message)});
		};
	})()`, ops))
	v.settle()
}

func TestAMoveKeepsFocusCaretAndScroll(t *testing.T) {
	t.Parallel()
	const body = `<main id="list">1<section id="a"><input /><div style="height:40px;overflow:auto;scroll-behavior:smooth">` +
		`<p style="height:400px"></p></div></section>2<b id="b">b</b>3<b id="c">c</b></main>
		<observe on "input" for "blur"><execute with $log on "blur" /></observe>
		<observe on "input" for "focusin"><execute with $log on "focus" /></observe>`
	withAndWithoutMoveBefore(t, body, func(v *visit) {
		v.Eval(`new Promise((resolve) => ($("#a div").onscroll = resolve, $("#a div").scroll({top: 90, behavior: "instant"})))`)
		v.Type("input", "abcd")
		v.Eval(`$("input").setSelectionRange(1, 3, "backward")`)
		const order = `[...$("main").childNodes].map((node) => node.id ?? node.data).join()`
		v.addToNextBatch(`["m", handles.a, handles.c]`)
		v.want(order, "1,2,b,3,a,c")
		v.addToNextBatch(`["m", handles.a, 0], ["t", handles.list, 0, "x"], ["t", handles.list, handles.c, "y"]`)
		v.want(order, "x,b,3,c,y,a")
		v.want(`(({value, selectionStart, selectionEnd, selectionDirection}) =>
			[value, selectionStart, selectionEnd, selectionDirection, $("#a div").scrollTop])(document.activeElement)`,
			`["abcd",1,3,"backward",90]`)
		v.waitLog("focus")
		v.want(snapshots, "0")
	})
}

func TestAReplacementMakesTheFewestMoves(t *testing.T) {
	t.Parallel()
	const body = `<main id="list"></main>`
	withAndWithoutMoveBefore(t, body, func(v *visit) {
		v.Eval(`new MutationObserver((records) => {
			const removed = records.flatMap((record) => [...record.removedNodes]);
			moves += removed.filter((node) => node.id && node.isConnected).length;
		}).observe($("main"), {childList: true})`)
		for i, step := range []struct{ order, moves string }{
			{"abcdef", "0"}, {"bcdefa", "1"}, {"abcdef", "1"}, {"aecdbf", "2"}, {"fbdcea", "5"}, {"xbdyeaf", "1"}, {"da", "0"},
		} {
			var trees, markup strings.Builder
			for _, id := range step.order {
				fmt.Fprintf(&trees, `, ["b", %d, ["id", "%c"]], "%[2]c"`, 1000*(i+1)+int(id), id)
				fmt.Fprintf(&markup, `<b id="%c"></b>%[1]c`, id)
			}
			v.Eval(`window.moves = 0`)
			v.addToNextBatch(`["r", handles.list` + trees.String() + `]`)
			v.want(`$("main").innerHTML`, markup.String())
			v.want("moves", step.moves)
		}
	})
}

func TestANewNeighbourLeavesATextareaAlone(t *testing.T) {
	t.Parallel()
	v := open(t, `<textarea>old</textarea><button>Add</button>
		<observe on "button" for "click"><update on "textarea" to "insertAfter" with "<hr />" /></observe>`, good)
	v.Type("textarea", "new ")
	v.Click("button")
	v.Wait(`[$$("hr").length, $("textarea").value]`, `[1,"new old"]`)
}

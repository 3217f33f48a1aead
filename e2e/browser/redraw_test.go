package browser

import (
	"testing"

	"github.com/chromedp/chromedp/kb"
)

// redrawn is a program that draws its content again, with a new $s.n, at each "redraw" event.
func redrawn(content string) string {
	return `<init as "s" with { n: 0 } /><archetype name="content">` + content + `</archetype>
		<main></main><update on "main" with $content />
		<observe on "main" for "redraw"><update on $s at ".n" with += 1 /><update on "main" with $content /></observe>`
}

func (v *visit) redraw() {
	v.t.Helper()
	v.Eval(`$("main").dispatchEvent(new Event("redraw"))`)
	v.settle()
}

func TestARedrawKeepsWhatIsOpenOrClosed(t *testing.T) {
	t.Parallel()
	v := open(t, redrawn(`<details><summary id="a">$s.n</summary></details><details open><summary id="b">b</summary></details>
		<details open=$(s.n != 1)><summary>program's</summary></details>
		<div popover="manual">$s.n</div><dialog>$s.n</dialog>`), good)
	v.Click("#a")
	v.Click("#b")
	v.Eval(`($("dialog").showModal(), $("[popover]").showPopover())`)
	const state = `[...$$("details").map((el) => el.open), !!$(":popover-open"), !!$(":modal")]`
	v.redraw()
	v.want(state, "[true,false,false,true,true]")
	v.redraw()
	v.want(state, "[true,false,true,true,true]")
	v.Press(kb.Escape)
	v.Wait(`$("dialog").open`, "false")
	v.redraw()
	v.want(`$("dialog").open`, "false")
}

func TestARedrawRemovesOnlyWhatTheProgramPutThere(t *testing.T) {
	t.Parallel()
	v := open(t, redrawn(`<div id="box" class="a n$s.n" style="order: $s.n; width: 10px" title="$s.n"><b>$s.n</b></div>
		<code>if x</code><p class="view$s.n"></p>`)+`
		<observe on "#box" for "click">
			<update on $@ at "attr.class" with "b" /><update on $@ at "style.order" with "9" /><clear on $@ />
		</observe>`, good)
	v.Eval(`(() => {
		const box = $("#box");
		box.classList.add("mine"), box.style.width = "20px", box.lang = "fr", box.prepend(new Image());
		$("code").innerHTML = "<em>if</em> x";
		$("p").lang = "fr", $("p").append(new Image());
	})()`)
	const box = `(({className, style, title, lang, innerHTML}) => [className, style.order, style.width, title, lang, innerHTML])($("#box"))`
	v.redraw()
	v.redraw()
	v.want(box, `["a n2 mine","2","20px","2","fr","<img><b>2</b>"]`)
	// What a script made of the program's text is not kept beside it, nor does another element inherit additions.
	v.want(`[$("code").innerHTML, $("p").outerHTML]`, `["if x","<p class=\"view2\"></p>"]`)
	v.Click("#box")
	v.Wait(box, `["b mine","9","20px","2","fr",""]`)
}

func TestTheFocusPassesToTheRightNamesake(t *testing.T) {
	t.Parallel()
	const rows = `<p><input name="q" /></p><p><input name="q" /></p><p><input name="q" /></p>`
	v := open(t, `<archetype name="rows">`+rows+`</archetype><main>`+rows+`</main>
		<observe on "main" for "redraw"><clear on "main" /><update on "main" with $rows /></observe>
		<observe on "main" for "drop"><erase on "p:nth-child(2)" /></observe>
		<observe on "input" for "focus"><execute with $log on "focus" /></observe>`, good)
	const focused = `$$("input").indexOf(document.activeElement)`
	v.Click("p:nth-child(2) input")
	v.redraw()
	v.want(focused, "1")
	v.Eval(`$("main").dispatchEvent(new Event("drop"))`)
	v.waitLog("focus")
	v.want(focused, "-1")
}

package browser

import (
	"fmt"
	"strings"
	"testing"
)

// replacing is a program that shows the first of some contents, and the next at each "redraw" event.
func replacing(contents ...string) string {
	var program strings.Builder
	for i, content := range contents {
		fmt.Fprintf(&program, `<archetype name="c%d">%s</archetype>
			<observe on "main" for "redraw"><test with (s.n == %[1]d)><update on "main" with $c%[1]d /></test></observe>`,
			i, content)
	}
	return `<init as "s" with { n: 0 } /><main></main>
		<observe on "main" for "redraw"><update on $s at ".n" with += 1 /></observe>` +
		program.String() + `<update on "main" with $c0 />`
}

func TestAnElementWithAnIdIsKeptWhateverHoldsIt(t *testing.T) {
	t.Parallel()
	const kept = `<details id="more"><summary>s</summary></details><div id="tip" popover="manual"></div>` +
		`<dialog id="ask"></dialog><iframe id="frame" src="away.html"></iframe>`
	shapes := []string{
		`<div>@</div>`,
		`<div class="banner">Saved</div><div>@</div>`,
		`<section><article>a@b</article></section>`,
		`@`,
		`<div id="a"><div id="b">@</div></div>`,
		`<div id="b"><form><div id="a">@</div></form></div>`,
		`<div id="a">@</div><div id="b"></div>`,
		`<div id="a"></div><div id="b">@</div>`,
		`<div id="a">@</div>`,
	}
	for i := range shapes {
		shapes[i] = strings.Replace(shapes[i], "@", kept, 1)
	}
	v := prepare(t, replacing(shapes...), good).recordMessages().load()
	v.Wait(`!!$("#frame").contentDocument.querySelector("#away")`, "true")
	v.Click("summary")
	v.Eval(`($("#tip").showPopover(), $("#ask").showModal(), $("#frame").contentWindow.isFirst = true)`)
	for _, shape := range shapes[1:] {
		v.redraw()
		v.want(`$("main").innerHTML.replaceAll(' open=""', "")`, shape)
		v.want(`[$("#more").open, !!$(":popover-open"), !!$(":modal"), $("#frame").contentWindow.isFirst]`,
			"[true,true,true,true]")
	}
	v.want(snapshots, "0")
}

func TestAnOldElementIsReusedForItsLike(t *testing.T) {
	t.Parallel()
	const content = `<div><details><summary>s</summary></details></div>`
	const banner = `<div class="banner">Saved</div>`
	// Each element of the first content is numbered, and want has the numbers that main's children then have.
	for name, c := range map[string]struct{ before, after, want string }{
		"between new ones":   {content, banner + content + `<div>End</div>`, ",0,"},
		"after one has gone": {banner + content, content, "1"},
		"by its text":        {`<p>b</p><p>c</p>`, `<p>a</p><p>b</p><p>c</p>`, ",0,1"},
		"the first of equals": {
			`<p><input value="" /></p>`, `<p><input value="typed" /></p><p><input value="" /></p>`, "0,",
		},
		"by place if none is new": {`<p class="on"></p><p></p>`, `<p></p><p class="on"></p>`, "0,1"},
		"by the ids in it": {
			`<p><b id="a"></b></p><p><b id="b"></b></p>`, `<p><b id="b"></b></p><p><b id="a"></b></p>`, "1,0",
		},
		"by most of its ids": {
			`<p><b id="a"></b><b id="b"></b></p><p><b id="c"></b></p>`,
			`<p><b id="c"></b><b id="a"></b><b id="b"></b></p><p></p>`, "0,1",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			v := open(t, replacing(c.before, c.after), good)
			v.Eval(`$$("main > *").forEach((el, i) => el.number = i)`)
			v.redraw()
			v.want(`$$("main > *").map((el) => el.number).join()`, c.want)
		})
	}
}

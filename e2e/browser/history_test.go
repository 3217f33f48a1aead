package browser

import (
	"strings"
	"testing"
)

// catalogue shows a long list, or with ?item a shorter one. A click goes from the first to the second.
const catalogue = `<main></main>
	<define as "draw">
		<clear on "main" />
		<test with ('item' in _PAGE.location.query) in "main">
			<h1 style="height: 1500px">item</h1>
			<differ>
				<section style="height: 50px; overflow: auto"><p style="height: 900px">box</p></section>
				<h1 style="height: 9000px">list</h1>
			</differ>
		</test>
	</define>
	<execute with $draw />
	<observe on "main" for "click">STEPS</observe>`

const (
	pushItem     = `<inherit>$_PAGE.push('', { item: 1 })</inherit>`
	drawPage     = `<execute with $draw />`
	drawAtBack   = `<observe on $_PAGE for "navigate" with $draw />`
	shownAndTops = `[$("h1")?.textContent, Math.round(scrollY), $("section")?.scrollTop]`
)

// scrollTo scrolls an element, and waits for its event.
func (v *visit) scrollTo(selector, top string) {
	v.t.Helper()
	v.Eval(`new Promise((resolve) => {
		addEventListener("scroll", resolve, {once: true, capture: true});
		$("` + selector + `").scrollTop = ` + top + `;
	})`)
}

// scrollAndOpenItem leaves the list and then the item scrolled.
func (v *visit) scrollAndOpenItem() {
	v.t.Helper()
	v.Wait(`!!history.state?.hvmlEntry`, "true")
	v.scrollTo("section", "300")
	v.scrollTo("html", "5000")
	v.Eval(`$("main").click()`)
	v.Wait(`location.search + $("h1").textContent`, "?item=1item")
	v.scrollTo("html", "200")
}

func TestBackAndForwardRestoreTheScrollPosition(t *testing.T) {
	t.Parallel()
	for name, steps := range map[string]string{
		"push first": pushItem + drawPage,
		"draw first": `<update on "main" with '<h1 style="height: 1500px">item</h1>' /><sleep for "100ms" />` + pushItem,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			v := open(t, strings.Replace(catalogue, "STEPS", steps, 1)+drawAtBack, lag)
			v.scrollAndOpenItem()
			for range 2 {
				v.Eval(`history.back()`)
				v.Wait(shownAndTops, `["list",5000,300]`)
				v.Eval(`history.forward()`)
				v.Wait(shownAndTops, `["item",200,null]`)
			}
			// A later patch does not undo later scrolling.
			v.scrollTo("html", "100")
			v.settle()
			v.want(shownAndTops, `["item",100,null]`)
		})
	}
}

func TestBackRestoresTheScrollPositionWhenItReloads(t *testing.T) {
	t.Parallel()
	v := open(t, strings.Replace(catalogue, "STEPS", pushItem+drawPage, 1), good)
	v.scrollAndOpenItem()
	v.Eval(`history.back()`)
	v.Wait(shownAndTops, `["list",5000,300]`)
	v.Eval(`history.forward()`)
	v.Wait(shownAndTops, `["item",200,null]`)
}

func TestScrollingCountsWhileTheHistoryModuleLoads(t *testing.T) {
	t.Parallel()
	v := prepare(t, strings.Replace(catalogue, "STEPS", pushItem+drawPage, 1)+drawAtBack, lag)
	// The first batch asks for the module.
	v.Prepare(`document.addEventListener("hvml:patch", () => scroll(0, 5000), {once: true})`)
	v.load()
	v.Wait(`!!history.state?.hvmlEntry`, "true")
	v.Eval(`$("main").click()`)
	v.Wait(`location.search + $("h1").textContent`, "?item=1item")
	v.Eval(`history.back()`)
	v.Wait(shownAndTops, `["list",5000,0]`)
}

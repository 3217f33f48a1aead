package bench

import (
	"fmt"
	"strconv"
	"testing"
)

// clickToPaint clicks a button, and waits for the frame that shows a text in the last row.
const clickToPaint = `{
	window.took = 0;
	const began = performance.now();
	new MutationObserver((_, observer) => {
		if (document.getElementById("label-1000")?.textContent !== %q) return;
		observer.disconnect();
		requestAnimationFrame(() => setTimeout(() => (window.took = performance.now() - began)));
	}).observe(document.querySelector("tbody"), { subtree: true, childList: true, characterData: true });
	document.getElementById(%q).click();
}`

func BenchmarkClickToPaint(b *testing.B) {
	server, tab := rig.Start(b, "serve", "testdata"), rig.NewTab(b)
	trial := func(path string, live bool) func() []float64 {
		return func() (milliseconds []float64) {
			tab.Go(server.URL + path)
			if live {
				tab.WaitState("live")
			}
			for _, step := range [][2]string{{"row 1000", "create"}, {"changed 1000", "change"}} {
				tab.Eval(fmt.Sprintf("(() => "+clickToPaint+")()", step[0], step[1]))
				tab.Wait("window.took > 0", "true")
				took, err := strconv.ParseFloat(tab.Eval("window.took"), 64)
				check(b, err)
				milliseconds = append(milliseconds, took)
			}
			tab.Wait(`$("tbody").rows.length + " " + $("tbody").textContent.match(/changed/g).length`, "1000 100")
			return milliseconds
		}
	}
	m := measure(15, trial("rows", true), trial("rows.html", false))
	report(b, map[string]float64{"create-ms": m.figure(0, 0), "create-ms-js": m.figure(1, 0), "change-ms": m.figure(0, 1), "change-ms-js": m.figure(1, 1)})
}

package e2e

import (
	"strings"
	"testing"
)

func TestDemoIndexIsAPlainPage(t *testing.T) {
	t.Parallel()
	server := rig.Start(t)
	if _, body := server.Get(t, ""); strings.Contains(body, "<script") || strings.Contains(body, " hv=") {
		t.Errorf("a page whose program has ended has a script or handles:\n%s", body)
	}
	tab := rig.NewTab(t)
	tab.Go(server.URL)
	tab.Screenshot("index")
	tab.Click(`.cards a[href="counter"]`)
	tab.WaitText("nav [aria-current=page]", "Counter")
}

func TestDemoCounter(t *testing.T) {
	t.Parallel()
	tab := rig.Open(t, rig.Start(t).URL+"counter")
	for _, button := range []string{"#more", "#more", "#more", "#less"} {
		tab.Click(button)
	}
	tab.WaitText("#count", "2")
	tab.Click("summary")
	tab.Wait(`$("pre").textContent.includes('<observe on "#more" for "click">')`, "true")
	tab.Screenshot("counter")
}

func TestDemoClock(t *testing.T) {
	t.Parallel()
	tab := rig.Open(t, rig.Start(t).URL+"clock")
	first := tab.Eval(`$("#time").textContent`)
	tab.Wait(`$("#time").textContent !== "`+first+`"`, "true")
	tab.Wait(`$("#seconds").getAttribute("transform") === "rotate(" + $("#time").textContent.slice(6, 8) * 6 + ")"`, "true")
	tab.Screenshot("clock")
}

func TestDemoToDo(t *testing.T) {
	t.Parallel()
	const hostile = `"><img src=x onerror=alert(1)> $SYS.cwd`
	tab := rig.Open(t, rig.Start(t).URL+"todo")
	tab.Type("#new input", hostile+"\r")
	tab.WaitText("#tasks li:last-child span", hostile)
	tab.Wait(`[$$("img").length, $("#new input").value]`, `[0,""]`)
	tab.Wait(`$("#tasks li:last-child button").ariaLabel`, "Delete "+hostile)
	tab.WaitText("#left", "2 left")
	tab.Click("#tasks li:first-child input")
	tab.WaitText("#left", "3 left")
	tab.Click("#tasks li:first-child input")
	tab.WaitText("#left", "2 left")
	tab.Screenshot("todo")
	tab.Click("#sweep")
	tab.Wait(`$$("#tasks li").length`, "2")
	tab.Click("#tasks li:last-child .delete")
	tab.Wait(texts("#tasks span"), "Add a task of your own")
	tab.WaitText("#left", "1 left")
}

func TestDemoCalculator(t *testing.T) {
	t.Parallel()
	tab := rig.Open(t, rig.Start(t).URL+"calculator")
	tab.Press("0.1+0.2\r")
	tab.WaitText("#entry", "0.3")
	for _, key := range strings.Fields("× ( 7 + 4 ⌫ 3 ) =") {
		tab.Click(`#keys [value="` + key + `"]`)
	}
	tab.WaitText("#entry", "3")
	tab.WaitText("#last", "0.3×(7+3) =")
	tab.Screenshot("calculator")
	tab.Press("/0=")
	tab.WaitText("#last", "That cannot be worked out")
	tab.Click(`#keys [value="C"]`)
	tab.WaitText("#entry", "0")
}

func TestDemoComponents(t *testing.T) {
	t.Parallel()
	server := rig.Start(t)
	if _, body := server.Get(t, "components"); !strings.Contains(body, `aria-label="Counting the sales"`) {
		t.Errorf("the first paint has no placeholder:\n%s", body)
	}
	tab := rig.Open(t, server.URL+"components")
	tab.WaitText("#menu .badge.low", "3 left")
	tab.Screenshot("components-waiting")
	const state = `["#sales .skeleton", "#sales li", "#sales .failure", "template"].map((s) => $$(s).length)`
	tab.Wait(state, "[0,5,0,0]")
	tab.Screenshot("components")
	tab.Click("#unplug")
	tab.Wait(state, "[0,0,1,0]")
	tab.Screenshot("components-failed")
	tab.Click("#again")
	tab.Wait(state, "[0,5,0,0]")
}

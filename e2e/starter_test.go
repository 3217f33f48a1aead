package e2e

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/hvml-live/hvml/e2e/harness"
)

// startStarter does what `hvml new` says to.
func startStarter(t *testing.T, name string) (server *harness.Server, dir string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "site")
	out, err := exec.Command(rig.Binary(t), "new", dir, "--from", name).CombinedOutput()
	_, advice, found := strings.Cut(string(out), "  hvml ")
	if err != nil || !found {
		t.Fatalf("%v: %s", err, out)
	}
	server = rig.Start(t, strings.Fields(advice)...)
	t.Cleanup(func() {
		if log := server.Log(); strings.Contains(log, "level=") {
			t.Errorf("the starter causes warnings:\n%s", log)
		}
	})
	return server, dir
}

// look saves pictures, and checks that the page fits a phone.
func look(tab *harness.Tab, name string) {
	tab.Screenshot(name)
	tab.Do(chromedp.EmulateViewport(360, 700))
	tab.Wait(`[innerWidth, document.documentElement.scrollWidth <= innerWidth]`, "[360,true]")
	tab.Screenshot(name + "-phone")
	tab.Do(chromedp.EmulateViewport(1000, 700))
}

func texts(selector string) string {
	return `$$("` + selector + `").map((el) => el.textContent.trim()).join("|")`
}

func TestDemoShowsTheStarters(t *testing.T) {
	t.Parallel()
	server := rig.Start(t)
	for name, heading := range map[string]string{"minimal": "Hello, world!", "chat": "Chat", "dashboard": "Pump load", "board": "Board"} {
		tab := rig.NewTab(t)
		tab.Go(server.URL)
		tab.Click(`a[href="` + name + `/"]`)
		tab.WaitText("h1", heading)
		tab.Wait(`document.styleSheets[0].cssRules.length > 5`, "true")
		if name != "board" {
			tab.WaitState("live")
		}
	}
}

func TestMinimalStarter(t *testing.T) {
	t.Parallel()
	server, _ := startStarter(t, "minimal")
	tab := rig.Open(t, server.URL)
	tab.Type("#name", "<Zoë>")
	tab.WaitText("h1", "Hello, <Zoë>!")
	look(tab, "minimal")
}

func TestChatStarter(t *testing.T) {
	t.Parallel()
	server, _ := startStarter(t, "chat")
	enter := func(t *testing.T, name string) *harness.Tab {
		tab := rig.Open(t, server.URL)
		tab.Eval(`$("#name").select()`)
		tab.Type("#name", name+"\r")
		tab.WaitText("#present li:last-child", name)
		return tab
	}
	north := enter(t, "North")
	north.Type("#say input", "Is <b>anyone</b> there?\r")
	north.Wait(`$("#say input").value`, "")
	t.Run("a second visitor", func(t *testing.T) {
		south := enter(t, "South")
		south.Wait(texts("#messages p"), "Is <b>anyone</b> there?")
		south.Type("#say input", "Yes, just arrived.\r")
		north.Wait(texts("#messages p"), "Is <b>anyone</b> there?|Yes, just arrived.")
		north.Wait(texts("#present li"), "North|South")
		look(north, "chat")
		south.Go(server.URL + "style.css")
		north.Wait(texts("#present li"), "North")
		south.Eval(`history.back()`)
		north.Wait(texts("#present li"), "North|South")
	})
	north.Wait(texts("#present li"), "North")
	north.Go(server.URL)
	north.Wait(`$("#name").value`, "North")
	north.Wait(texts(".mine strong"), "North")
}

func TestDashboardStarter(t *testing.T) {
	t.Parallel()
	server, _ := startStarter(t, "dashboard")
	one, two := rig.Open(t, server.URL), rig.Open(t, server.URL)
	const points = `$("polyline").getAttribute("points")`
	one.Wait(points+` !== "`+one.Eval(points)+`"`, "true")
	harness.Eventually(t, func() string {
		if one.Eval(points) != two.Eval(points) {
			return "the two browsers show different readings"
		}
		return ""
	})
	look(one, "dashboard")

	const period = `[location.search, $("[aria-pressed=true]").value, $("polyline").points.length, window.kept].join()`
	one.Eval(`window.kept = "kept"`)
	one.Type("button[value='120']", "\r")
	one.Wait(period, "?seconds=120,120,121,kept")
	one.Eval(`history.back()`)
	one.Wait(period, ",60,61,kept")
	one.Eval(`history.forward()`)
	one.Wait(period, "?seconds=120,120,121,kept")
	two.Go(server.URL + "?seconds=30")
	two.Wait(period, "?seconds=30,30,31,")
}

func picture(t *testing.T) string {
	t.Helper()
	shades := image.NewRGBA(image.Rect(0, 0, 240, 160))
	for i := range 240 * 160 {
		shades.Set(i%240, i/240, color.RGBA{uint8(255 - i/240), uint8(120 + i%240/3), uint8(80 + i/240), 255})
	}
	var file bytes.Buffer
	if err := png.Encode(&file, shades); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(harness.Site(t, map[string]string{"sun rise.PNG": file.String()}), "sun rise.PNG")
}

func TestBoardStarter(t *testing.T) {
	t.Parallel()
	server, dir := startStarter(t, "board")
	enter := func(name, password, action string) *harness.Tab {
		tab := rig.NewTab(t)
		tab.Go(server.URL)
		tab.Type("[name=name]", name)
		tab.Type("[name=password]", password)
		tab.Click("[value=" + action + "]")
		return tab
	}
	north, south := enter("North", "first password", "register"), enter("South", "second password", "register")
	north.WaitState("live")
	south.WaitState("live")
	enter("north", "another password", "register").WaitText(".problem", "That name is taken.")
	wrong := enter("North", "second password", "login")
	wrong.WaitText(".problem", "That name and password do not match.")
	look(wrong, "login")

	north.Type("textarea", "Sunrise from the roof")
	north.Do(chromedp.SetUploadFiles("[type=file]", []string{picture(t)}))
	north.Click("#new button")
	south.Wait(`$("#notes img")?.naturalWidth`, "240")
	north.Wait(`[$("textarea").value, $("[type=file]").files.length]`, `["",0]`)
	north.Eval(`$(".remove").focus()`)
	south.Type("textarea", "'); DROP TABLE notes; -- 100%")
	south.Click("#new button")
	north.Wait(texts("#notes p"), "'); DROP TABLE notes; -- 100%|Sunrise from the roof")
	north.Wait(`document.activeElement.className`, "remove")
	look(north, "board")
	if status, _ := server.Get(t, south.Eval(`$("#notes img").getAttribute("src")`)); status != 404 {
		t.Errorf("a picture without a login: status %d", status)
	}

	south.Type("#search", "the ROOF")
	south.Wait(texts("#notes p"), "Sunrise from the roof")
	south.Wait(`[location.search, $$(".remove").length]`, `["?q=the+ROOF",0]`)
	north.Click(".remove")
	south.Wait(texts("#notes p"), "")
	harness.Eventually(t, func() string {
		kept, _ := os.ReadDir(filepath.Join(dir, "_data", "pictures"))
		waiting, _ := os.ReadDir(filepath.Join(dir, "_data", ".hvml", "uploads"))
		if len(kept)+len(waiting) > 0 {
			return "a file is left"
		}
		return ""
	})

	otherTab, otherDevice := north.Sibling(), enter("north", "first password", "login")
	otherTab.Go(server.URL)
	otherTab.WaitState("live")
	otherDevice.WaitState("live")
	north.Click("#logout")
	for _, tab := range []*harness.Tab{north, otherTab, otherDevice} {
		tab.Wait(`location.pathname`, "/login")
	}
	south.Type("#search", "\b\b\b\b\b\b\b\b")
	south.Wait(texts("#notes footer span"), "South")
}

package e2e

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/e2e/harness"
)

func TestWhenPatchesOnlyItsPlaceholder(t *testing.T) {
	t.Parallel()
	answer := make(chan struct{})
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		select {
		case <-answer:
			w.Header().Set("Content-Type", "application/json")
			_, _ = w.Write([]byte(`["<img src=x>", "b"]`))
		case <-r.Context().Done():
		}
	}))
	t.Cleanup(service.Close)
	dir := harness.Site(t, map[string]string{
		"index.hvml": harness.Program(`<init as "ui" from "w.cht" /><init as "names" from "` + service.URL + `" async />$ui.Page($names)`),
		"w.cht": `<? template Page ?>
			<p>before <? when ?>{{$[0]}} <b>!</b><? else ?>one <i>two</i> three<? /when ?> after<input></p>
			<table><? when ?><? foreach ?><tr><td>{{$}}</td></tr><? /foreach ?><? else ?><tr><td>wait</td></tr><? /when ?></table>
			<select><? when ?><? foreach ?><option>{{$}}</option><? /foreach ?><? else ?><option>wait</option><? /when ?></select>
			<svg><? when ?><circle r="{{$.length}}" /><? else ?><rect /><? /when ?></svg>
		<? /template ?>`,
	})
	tab := rig.Open(t, rig.Start(t, "serve", dir, "--allow-net", service.Listener.Addr().String()).URL)
	const texts = `["p", "table", "select"].map((s) => $(s).textContent).join("|") + "|" + $$("svg circle").length`
	tab.Wait(texts, "before one two three after|wait|wait|0")
	tab.Type("input", "half a wor")
	tab.Eval(`window.field = $("input"), 0`)
	close(answer)
	tab.Wait(texts, "before <img src=x> ! after|<img src=x>b|<img src=x>b|1")
	tab.Wait(`[$$("img, template, rect").length, $$("tbody > tr").length, $("circle") instanceof SVGElement]`, "[0,2,true]")
	tab.Wait(`[document.activeElement === field, field.value]`, `[true,"half a wor"]`)
	tab.WaitState("ended")
}

func TestTemplatesAreReloadedAndNeverServed(t *testing.T) {
	t.Parallel()
	mark := func(content string) string { return "<? template Mark ?>" + content + "<? /template ?>" }
	title := func(text string) string {
		return "<? template Title ?><h1>" + text + "<? lib.marks.Mark ?></h1><? /template ?>"
	}
	dir := harness.Site(t, map[string]string{
		"index.hvml": harness.Program(`<init as "ui" from "w.cht" />$ui.Title`), "w.cht": title("One"), "lib/marks.cht": mark("!"),
	})
	server := rig.Start(t, "serve", dir, "--dev")
	for _, path := range []string{"w.cht", "w", "w.cht/", "w.CHT", "w%2Echt", "lib/marks.cht", "lib/"} {
		if status, body := server.Get(t, path); status != http.StatusNotFound || strings.Contains(body, "/template") {
			t.Errorf("%s: got %d\n%s", path, status, body)
		}
	}
	tab := rig.NewTab(t)
	tab.Go(server.URL)
	tab.WaitText("h1", "One!")
	save(t, dir, "w.cht", title("Two"))
	tab.WaitText("h1", "Two!")
	save(t, dir, "lib/marks.cht", mark("\n{{a +}}"))
	tab.Wait(`$("hvml-error")?.textContent.includes("lib/marks.cht:2:6: BadExpression")`, "true")
	save(t, dir, "lib/marks.cht", mark("?"))
	tab.WaitText("h1", "Two?")
}

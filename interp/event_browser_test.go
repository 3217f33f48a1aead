package interp_test

import (
	"testing"

	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp"
)

func TestEventShowsElementsAsTheyWere(t *testing.T) {
	engine := newEngine(t, interp.Options{})
	for _, page := range []string{
		`<input id="hit" class="old" value="typed" />`,
		`<textarea id="hit" class="old">typed</textarea>`,
	} {
		tab := newTab()
		tab.open(engine, compile(t, engine, page+`<p></p><observe on="#hit" for="click">
			<update on=$@ at="attr.class attr.value textContent" with 'new' />
			<update on="p" at="textContent" with "$?.originClass $?.targetValue" />
		</observe>`))
		shown := make(chan string, 1)
		tab.program.Do(func() {
			d := tab.page.Doc
			tab.program.Dispatch(tab.page, &render.Event{
				Type: "click", Target: d.Handle(d.ByID("hit", nil)[0]), Begin: func() {}, End: func(bool) { shown <- tab.text },
			})
		})
		got, want := <-shown, "old typed"
		if got != want {
			t.Errorf("%s: got %q, want %q", page, got, want)
		}
	}
}

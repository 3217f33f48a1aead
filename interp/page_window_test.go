package interp_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// A windowLog notes the dialogs that are shown and hidden.
type windowLog struct {
	render.Headless
	lines []string
	ended chan error
}

func (l *windowLog) Show(p *render.Page) {
	if p.ID > 1 {
		l.lines = append(l.lines, p.Window)
	}
}

func (l *windowLog) Hide(p *render.Page)          { l.lines = append(l.lines, "-"+p.Window) }
func (l *windowLog) End(_ value.Value, err error) { l.ended <- err }

func TestPageGroups(t *testing.T) {
	const layout = `<request on=$RDR to="setPageGroups" with '<nav id="left"></nav>' />
		<request on=$RDR to="addPageGroups" with { dataType: 'html', data: '<aside id="right"></aside>' } />`
	engine := newEngine(t, interp.Options{})
	for _, c := range []struct{ before, onto, after, want string }{
		{onto: "a a@left plainwin:a@main/right widget:a@_default/left b@_default", want: "a a@left a@right a@left b"},
		{onto: "a@left b@left c@right _first@left _active@left _last@left", want: "a@left b@left c@right a@left a@left b@left"},
		{onto: "a@left b _last _first", want: "a@left b b "},
		{before: layout, onto: "a@right b@cellar", want: "a@right b@left"},
		{onto: "a@left b@right", after: `<request on=$RDR to="removePageGroup" with 'left' /><sleep for="1ms" />`, want: "a@left b@right -a@left"},
	} {
		source := `<hvml target="html"><body>` + c.before
		for onto := range strings.FieldsSeq(c.onto) {
			source += `<load from="#page" onto="` + onto + `" as="child" async /><request on=$child to="ping" />`
		}
		source += c.after + `<inherit on=$RDR.disconn /></body><body id="page"><observe on=$CRTN for="request:ping" /></body></hvml>`
		program, err := engine.Compile("main.hvml", []byte(source))
		if err != nil {
			t.Fatal(err)
		}
		log := &windowLog{ended: make(chan error, 1)}
		engine.Open(program, render.Config{Renderer: log}).Do(func() {})
		if err := <-log.ended; err != nil || !slices.Equal(log.lines, strings.Split(c.want, " ")) {
			t.Errorf("%s: got %q, %v; want %q", c.onto, log.lines, err, c.want)
		}
	}
}

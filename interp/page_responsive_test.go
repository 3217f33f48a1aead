package interp_test

import (
	"slices"
	"testing"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/interp"
	"github.com/hvml-live/hvml/interp/value"
)

// A recorder notes the changes that are made to what a page already shows.
type recorder struct {
	render.Renderer
	changes []string
	ended   chan error
}

func (*recorder) Show(*render.Page)              {}
func (*recorder) Flush()                         {}
func (r *recorder) End(_ value.Value, err error) { r.ended <- err }

func (r *recorder) Change(_ *render.Page, c edom.Change) {
	if c.Op == edom.SetData {
		r.changes = append(r.changes, c.Target.Tag()+" "+c.First.Text())
	} else if c.Op != edom.Append {
		r.changes = append(r.changes, c.Target.Tag()+" "+c.Name+"="+c.Value)
	}
}

func TestResponsivePageChangesOnlyWhatItMust(t *testing.T) {
	const page = `<init as="boat" with={ name: 'Tern', crew: 2, flag: 'red' } /><init as="port" with='Oban' />
		<h1 hvml:responsively>$boat.name</h1>
		<h2 class &= $boat.flag title &= $port hvml:responsively>$boat.crew aboard<br/>at $port</h2>
		<h3>$port</h3>`
	engine := newEngine(t, interp.Options{})
	for change, want := range map[string][]string{
		`<update on=$boat at=".crew" with += 1 /><update on=$boat at=".crew" with += 1 />`: {"h2 4 aboard"},
		`<update on=$boat at=".flag" with='blue' />`:                                       {"h2 class=blue"},
		`<init as="port" at="_grandparent" with='Mull' />`:                                 {"h2 at Mull", "h2 title=Mull"},
		`<update on=$boat at=".name" with='Tern' />`:                                       nil,
		`<update on=$boat at=".length" with 9 />`:                                          nil,
	} {
		r := &recorder{ended: make(chan error, 1)}
		program := compile(t, engine, page+`<observe on=$CRTN for="go" once>`+change+`</observe><fire on=$CRTN for="go" />`)
		engine.Open(program, render.Config{Renderer: r}).Do(func() {})
		err := <-r.ended
		slices.Sort(r.changes)
		if err != nil || !slices.Equal(r.changes, want) {
			t.Errorf("%s: got %q, %v; want %q", change, r.changes, err, want)
		}
	}
}

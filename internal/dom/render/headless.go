package render

import (
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// Headless is for a session that no browser shows. Embed it, and add an End method, to make a Renderer.
type Headless struct{}

func (Headless) Show(*Page)                  {}
func (Headless) Hide(*Page)                  {}
func (Headless) Arrange(Workspace)           {}
func (Headless) Change(*Page, edom.Change)   {}
func (Headless) Listen(*Page, Filter, bool)  {}
func (Headless) Flush()                      {}
func (Headless) Describe(string) value.Value { return value.NewObject(0) }

func (Headless) Call(_ *Page, _ Call, reply func(value.Value, error)) (cancel func()) {
	if reply != nil {
		reply(nil, exc.LostRenderer.New("no browser shows this program"))
	}
	return nil
}

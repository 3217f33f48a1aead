package interp

import (
	"io"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// A coroutine is the environment of the library's methods.
var (
	_ lib.Env = (*coroutine)(nil)
	_ doc.Env = (*coroutine)(nil)
)

func callerOf(c *lib.Call) *coroutine { return c.Env.(*coroutine) }

func (co *coroutine) Host() *host.View { return co.runner.view }

func (co *coroutine) Own(c io.Closer) { co.runner.owned = append(co.runner.owned, c) }

func (co *coroutine) Fire(source value.Value, name string, payload value.Value) {
	co.runner.fire(source, name, payload)
}

// slots hold what the library keeps for a runner, a session or an engine.
type slots map[any]any

func (s *slots) get(key any, create func() any) any {
	if (*s)[key] == nil {
		if *s == nil {
			*s = slots{}
		}
		(*s)[key] = create()
	}
	return (*s)[key]
}

func (co *coroutine) RunnerSlot(key any, create func() any) any {
	return co.runner.slots.get(key, create)
}

func (co *coroutine) SessionSlot(key any, create func() any) any {
	s := co.runner.session
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.slots.get(key, create)
}

func (co *coroutine) EngineSlot(key any, create func() any) any {
	e := co.engine()
	e.slotsMu.Lock()
	defer e.slotsMu.Unlock()
	return e.slots.get(key, create)
}

func (co *coroutine) Target() (d *edom.Document, selector string) {
	if co.page == nil {
		return nil, ""
	}
	return co.page.Doc, co.page.selector
}

func (co *coroutine) Reads(nodes []*edom.Node) { co.tracking.readDocument(nodes) }

func (co *coroutine) Elements(v value.Value) (*edom.Document, []*edom.Node, error) {
	f := co.fiber.caller
	return f.elements(&attribute{place: f.elem.place}, v, nil)
}

func (co *coroutine) Confine(d *edom.Document) {
	e := co.engine()
	d.MaxNodes, d.MaxDepth, d.TrustAll = e.limits.Nodes, e.limits.Nesting, e.options.TrustMarkup
}

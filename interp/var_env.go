package interp

import (
	"fmt"
	"io"
	"slices"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/doc"
	"github.com/hvml-live/hvml/interp/value"
)

// A coroutine is the environment of the library's methods.
var (
	_ lib.Env = (*coroutine)(nil)
	_ doc.Env = (*coroutine)(nil)
)

// callerOf returns the coroutine that called one of this package's own library methods.
func callerOf(c *lib.Call) *coroutine { return c.Env.(*coroutine) }

// Host implements lib.Env.
func (co *coroutine) Host() *host.View { return co.runner.view }

// Own implements lib.Env.
func (co *coroutine) Own(c io.Closer) { co.runner.owned = append(co.runner.owned, c) }

// Fire implements lib.Env.
func (co *coroutine) Fire(source value.Value, name string, payload value.Value) {
	co.runner.fire(source, name, payload)
}

// slots hold what the library keeps for a runner, a session or an engine. A key is a type of the
// library's own, as with a context.Context.
type slots map[any]any

// get returns what is kept under key, which create makes the first time.
func (s *slots) get(key any, create func() any) any {
	if *s == nil {
		*s = slots{}
	}
	if (*s)[key] == nil {
		(*s)[key] = create()
	}
	return (*s)[key]
}

// RunnerSlot implements lib.Env.
func (co *coroutine) RunnerSlot(key any, create func() any) any {
	return co.runner.slots.get(key, create)
}

// SessionSlot implements lib.Env.
func (co *coroutine) SessionSlot(key any, create func() any) any {
	s := co.runner.session
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.slots.get(key, create)
}

// EngineSlot implements lib.Env.
func (co *coroutine) EngineSlot(key any, create func() any) any {
	e := co.engine()
	e.slotsMu.Lock()
	defer e.slotsMu.Unlock()
	return e.slots.get(key, create)
}

// Target implements doc.Env.
func (co *coroutine) Target() (d *edom.Document, selector string) {
	if co.page == nil {
		return nil, ""
	}
	return co.page.Doc, co.page.selector
}

// Reads implements doc.Env.
func (co *coroutine) Reads(nodes []*edom.Node) { co.tracking.readDocument(nodes) }

// Elements implements doc.Env.
func (co *coroutine) Elements(v value.Value) (*edom.Document, []*edom.Node, error) {
	f := co.fiber.caller
	return f.elements(&attribute{place: f.elem.place}, v, nil)
}

// Confine implements doc.Env.
func (co *coroutine) Confine(d *edom.Document) {
	e := co.engine()
	d.MaxNodes = e.limits.Nodes
	d.MaxDepth = e.limits.Nesting
	d.TrustAll = e.options.TrustMarkup
}

// ExpectsDotEntries reports whether $FS.opendir is to list "." and "..", as PurC's does. Those two would send
// a program that walks a tree round in circles unless it knows of them. One that loads $FS in its DOCTYPE
// does, since only PurC requires that.
func (co *coroutine) ExpectsDotEntries() bool {
	return slices.ContainsFunc(co.program.modules, func(m syntax.Module) bool { return m.Object == "FS" })
}

// Place implements lib.Env.
func (co *coroutine) Place() fmt.Stringer { return co.fiber.caller.elem.place }

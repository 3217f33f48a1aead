package interp

import (
	"github.com/hvml-live/hvml/internal/dom/browser"
	"github.com/hvml-live/hvml/interp/value"
)

// askBrowser sends a `request` on elements, such as to focus one. Answer is nil if none is wanted. When
// no browser shows any of the elements, the answer is undefined, and comes at once.
func (f *frame) askBrowser(on, operation, argument value.Value, answer reply) (cancel func(), err error) {
	co := f.co
	call, err := browser.ParseCall(operation, argument, co.engine().options.TrustMarkup)
	if err != nil {
		return nil, f.raise(f.elem.to.place, err)
	}
	co.refresh() // The element may be one that a view is about to show.
	d, nodes, err := f.elements(f.elem.on, on, nil)
	if err != nil {
		return nil, err
	}
	for _, n := range nodes {
		if n.Attached() && !n.IsText() && d == co.document() {
			call.Targets = append(call.Targets, n)
		}
	}

	renderer := co.runner.renderer()
	if renderer == nil || !co.page.shown || len(call.Targets) == 0 {
		if answer != nil {
			answer(nil, value.Undefined, nil)
		}
		return nil, nil
	}
	if answer == nil {
		return renderer.Call(&co.page.Page, call, nil), nil
	}
	if !f.elem.has(async) {
		// The coroutine is about to wait for the answer, and the call is sent only with the changes so far.
		co.runner.markSettled(co)
	}
	return renderer.Call(&co.page.Page, call, func(v value.Value, err error) { answer(nil, v, err) }), nil
}

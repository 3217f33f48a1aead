package interp

import (
	"regexp"

	"github.com/hvml-live/hvml/internal/dom/edom"
)

// hostSelector is how a shadow root's style names its element, with or without a further test.
var hostSelector = regexp.MustCompile(`:host(\(([^()]*(?:\([^()]*\))?[^()]*)\)|\b)(-?)`)

// scopedStyle returns a component's style sheet so that it applies only to its elements, and inside them.
func scopedStyle(tag, sheet string) string {
	sheet = hostSelector.ReplaceAllStringFunc(sheet, func(written string) string {
		found := hostSelector.FindStringSubmatch(written)
		switch {
		case found[3] != "": // It is another word, such as :host-context.
			return written
		case found[2] != "":
			return ":scope:is(" + found[2] + ")"
		}
		return ":scope"
	})
	return "@scope (" + tag + ") {" + sheet + "}"
}

// runComponentStyle puts a component's `style` into the document's head, unless an earlier use has.
func runComponentStyle(f *frame) error {
	d := f.co.document()
	if d == nil {
		return nil
	}
	r := f.co.needResponsive()
	if sent := r.styles[f.elem]; sent != nil && sent.Attached() {
		return nil
	}
	p := f.elem.page
	n, err := d.AppendElement(d.Section("head"), p.name, p.attrs)
	if err != nil {
		return err
	}
	if r.styles == nil {
		r.styles = map[*element]*edom.Node{}
	}
	r.styles[f.elem] = n
	return d.WriteText(n, edom.Append, p.scopedStyle)
}

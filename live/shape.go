package live

import "github.com/hvml-live/hvml/internal/dom/edom"

// shapeOf sums up which element is in which, and which have text. A browser's
// parser rearranges markup that HTML does not allow; the renderer computes the
// same sum, and if it differs asks for the document as a tree.
func shapeOf(d *edom.Document, n *edom.Node, parent, sum uint32) uint32 {
	handle, text := d.Handle(n), uint32(0)
	sum = sum*31 + handle*7 + parent
	if only, ok := n.OnlyText(); ok && !n.Is("noscript") {
		return sum*3 + hasVisibleText(only)
	}
	for child := n.First(); child != nil && !n.Is("noscript"); child = child.Next() {
		if !child.IsText() {
			sum = shapeOf(d, child, handle, sum)
		} else {
			text |= hasVisibleText(child.Text())
		}
	}
	return sum*3 + text
}

// hasInk is 1 if text is more than white space.
func hasVisibleText(text string) uint32 {
	for _, c := range []byte(text) {
		if c != ' ' && c != '\t' && c != '\n' && c != '\r' && c != '\f' {
			return 1
		}
	}
	return 0
}

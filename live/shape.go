package live

import "github.com/hvml-live/hvml/internal/dom/edom"

// shapeOf adds the elements at and below n to a checksum of which element is in
// which, and which have text.
//
// A browser's parser rearranges markup that HTML does not allow, such as a div in
// a p. So adopt, in static/pages.js, computes the same sum from what was parsed,
// and if that differs the renderer asks for the document as a tree.
func shapeOf(d *edom.Document, n *edom.Node, parentHandle, sum uint32) uint32 {
	handle := d.Handle(n)
	sum = sum*31 + handle*7 + parentHandle
	if n.Is("noscript") { // where scripts run, its content is parsed as one text
		return sum * 3
	}
	hasText := false
	if only, ok := n.OnlyText(); ok {
		hasText = hasVisibleText(only)
	} else {
		for child := n.First(); child != nil; child = child.Next() {
			if child.IsText() {
				hasText = hasText || hasVisibleText(child.Text())
			} else {
				sum = shapeOf(d, child, handle, sum)
			}
		}
	}
	if hasText {
		return sum*3 + 1
	}
	return sum * 3
}

// hasVisibleText reports whether text is more than HTML's white space.
func hasVisibleText(text string) bool {
	for _, c := range []byte(text) {
		if c != ' ' && c != '\t' && c != '\n' && c != '\r' && c != '\f' {
			return true
		}
	}
	return false
}

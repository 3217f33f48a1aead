package live

import (
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
)

// A pane's page is put in a frame if it would not work in a shadow root. The frame has a renderer of its
// own, so the page's operations are written ["in", page, name, …], and the tab's renderer only passes them on.

// appendOpStart writes an operation up to its arguments. The page may be nil.
func appendOpStart(dst []byte, p *render.Page, name string) []byte {
	dst = append(dst, `,["`...)
	if p != nil && p.InFrame {
		dst = appendNumber(append(dst, `in"`...), uint64(p.ID))
		dst = append(dst, `,"`...)
	}
	return append(append(dst, name...), '"')
}

// placeInFrameIfNeeded is called before a pane's page is sent whole. One that has had a frame keeps it.
func (s *Session) placeInFrameIfNeeded(p *render.Page) {
	p.InFrame = p.InFrame || s.needsFrame(p.Doc.Root())
}

// moveToFrameIfNeeded has a page sent again, in a frame, if a change has brought it something that needs one.
// A program that waits in its first run may add its scripts only after the page has been shown.
func (s *Session) moveToFrameIfNeeded(p *render.Page, c edom.Change) {
	if !p.InPane || s.isUnsent(p) {
		return
	}
	n := c.First
	for i := 0; i < c.Count && n != nil; i++ {
		if p.InFrame {
			s.noteBase(n)
		} else if !n.IsText() && s.needsFrame(n) {
			s.panes.unsent = append(s.panes.unsent, p)
			return
		}
		n = n.Next()
	}
}

// noteBase looks for a foreign <base> in what is about to be sent to a frame.
func (s *Session) noteBase(n *edom.Node) {
	s.panes.hasForeignBase = s.panes.hasForeignBase || !n.IsText() && holdsForeignBase(n)
}

// needsFrame reports whether an element, or any below it, needs a document of its own.
func (s *Session) needsFrame(top *edom.Node) bool {
	for n := range top.Elements() {
		if s.needsOwnDocument(n) {
			return true
		}
	}
	return s.needsOwnDocument(top)
}

func (s *Session) needsOwnDocument(n *edom.Node) bool {
	href, _ := n.Attr("href")
	switch n.Tag() {
	case "script": // it would not find the page's elements in `document`
		return true
	case "base": // a shadow root has the tab's
		return s.tab() == nil || href != baseOf(s.tab().Doc)
	case "link": // the renderer adapts a stylesheet to a shadow root, and cannot read another origin's
		rel, _ := n.Attr("rel")
		address := s.mapAttribute(n, "href", href)
		return strings.Contains(strings.ToLower(rel), "stylesheet") && strings.Contains(address, "//")
	}
	for name, code := range n.Attrs() {
		if isCode(name, code) && strings.Contains(code, "document.") {
			return true
		}
	}
	return false
}

// isCode reports whether an attribute holds JavaScript.
func isCode(name, text string) bool {
	return strings.HasPrefix(name, "on") || (name == "href" && strings.HasPrefix(text, "javascript:"))
}

// baseOf returns the href of a document's <base>, or "".
func baseOf(d *edom.Document) string {
	for n := range d.Section("head").Elements() {
		if href, ok := n.Attr("href"); ok && n.Is("base") {
			return href
		}
	}
	return ""
}

// writeFrame sends a page as HTML, like the tab's first, so that the browser's parser runs its scripts.
func (s *Session) writeFrame(p *render.Page) {
	s.noteBase(p.Doc.Root())
	serializer := edom.Serializer{Handles: p.Doc, MapAttribute: s.mapAttribute, MapText: s.mapText}
	document := withFirstScript(serializer.Document(nil, p.Doc), s.registry.config.PaneURL, p)
	s.beginOp(p, "load")
	ops := appendString(s.out.ops, p.Window)
	ops = appendString(ops, string(document))
	ops = appendNumber(ops, uint64(shapeOf(p.Doc, p.Doc.Root(), 0, 0)))
	ops = appendFilters(append(ops, ','), p)
	ops = append(ops, ']')
	s.out.ops = ops
}

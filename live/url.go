package live

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/web/localurl"
)

// This file maps a document's file: and hvml: URLs as it goes out, and keeps a <base> from misdirecting ours.

// mapAttribute returns the value that the browser gets for an attribute of n.
func (s *Session) mapAttribute(n *edom.Node, name, value string) string {
	if !localurl.MayChange(name, value) {
		return value
	}
	return s.mapper().Attribute(n.Tag(), name, value)
}

// mapText returns what the browser gets for a text whose parent is n.
func (s *Session) mapText(n *edom.Node, text string) string {
	if n == nil || n.Tag() != "style" {
		return text
	}
	return s.mapper().Stylesheet(text)
}

// mapper returns the site's mapper, adjusted to this page.
func (s *Session) mapper() *localurl.Mapper {
	m := s.registry.config.URLs
	if warn := s.visit.Config.Warn; warn != nil {
		m.Warn = func(message string) { warn("", message) } // a document does not know its places in the source
	}
	// A path alone would be looked for on the base's server.
	isInAHead := slices.ContainsFunc(s.pages, func(p *render.Page) bool { return foreignBase(p.Doc) != nil })
	if isInAHead || s.panes != nil && s.panes.hasForeignBase {
		m.Prefix = s.visit.Owner.Origin() + m.Prefix
	}
	return &m
}

// foreignBase looks, up to the end of the head, for a <base> that may name another server. It returns the child of the
// root or of the head that is or holds the first one, or nil.
func foreignBase(d *edom.Document) *edom.Node {
	n := d.Root().First()
	for n != nil {
		switch {
		case n.Is("head"):
			n = n.First()
		case holdsForeignBase(n):
			return n
		default:
			n = n.Next()
		}
	}
	return nil
}

func holdsForeignBase(n *edom.Node) bool {
	for below := range n.Descendants() {
		if isForeignBase(below) {
			return true
		}
	}
	return isForeignBase(n)
}

func isForeignBase(n *edom.Node) bool {
	if !n.Is("base") {
		return false
	}
	href, _ := n.Attr("href")
	if strings.HasPrefix(href, "file:///") || strings.HasPrefix(href, "hvml://") {
		return false // it is mapped to a path
	}
	// A browser takes a backslash for a slash, and skips tabs and line breaks.
	return strings.ContainsAny(href, ":\\\t\r\n") || strings.Contains(href, "//")
}

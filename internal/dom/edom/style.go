package edom

import (
	"strings"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/interp/value"
)

// Style returns one property of an element's style, and the other declarations.
func (n *Node) Style(property string) (own string, others []string) {
	style, _ := n.Attr("style")
	for declaration := range strings.SplitSeq(style, ";") {
		declaration = strings.TrimLeft(declaration, " \t\n")
		name, text, _ := strings.Cut(declaration, ":")
		if strings.TrimSpace(name) == property {
			own = strings.TrimSpace(text)
		} else if declaration != "" {
			others = append(others, declaration)
		}
	}
	return own, others
}

// SetStyle sets one property of an element's style. Undefined removes it.
func (d *Document) SetStyle(n *Node, property string, v value.Value) {
	_, style := n.Style(property)
	if v != value.Undefined {
		declaration := &markup.Shape{Parts: []string{property + ": ", ""}}
		style = append(style, markup.Attribute("", "style", declaration.Fill([]value.Value{v})))
	}
	d.SetAttr(n, "style", strings.Join(style, "; "))
}

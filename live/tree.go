package live

import (
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/interp/value"
)

// appendNode writes a text as a string, and an element as
// [tag, handle, [name, value, …], child, …].
func (s *Session) appendNode(dst []byte, d *edom.Document, n *edom.Node) []byte {
	if n.IsText() {
		return ejson.AppendQuoted(dst, n.Text())
	}
	space := [...]string{edom.SVG: "svg ", edom.MathML: "math ", edom.XML: ""}[n.Space()]
	dst = appendNumber(ejson.AppendQuoted(append(dst, '['), space+n.Tag()), uint64(d.Handle(n)))
	dst = append(dst, ",["...)
	first := len(dst)
	for name, text := range n.Attrs() {
		if len(dst) > first {
			dst = append(dst, ',')
		}
		dst = appendString(ejson.AppendQuoted(dst, name), s.registry.rewriteURL(name, text))
	}
	dst = append(dst, ']')
	if only, ok := n.OnlyText(); ok {
		return append(appendString(dst, only), ']')
	}
	for child := n.First(); child != nil; child = child.Next() {
		dst = s.appendNode(append(dst, ','), d, child)
	}
	return append(dst, ']')
}

// appendTextRun writes all the text between two elements, because a browser
// may have joined its nodes, and the element that it follows.
func appendTextRun(dst []byte, d *edom.Document, n *edom.Node) []byte {
	for n.Previous() != nil && n.Previous().IsText() {
		n = n.Previous()
	}
	after := uint32(0)
	if n.Previous() != nil {
		after = d.Handle(n.Previous())
	}
	var text strings.Builder
	for ; n != nil && n.IsText(); n = n.Next() {
		text.WriteString(n.Text())
	}
	return appendString(appendNumber(dst, uint64(after)), text.String())
}

// appendFilter writes [type, handle] or [type, test, …].
func appendFilter(dst []byte, d *edom.Document, f render.Filter) []byte {
	dst = ejson.AppendQuoted(append(dst, '['), f.Type)
	if f.Node != nil {
		dst = appendNumber(dst, uint64(d.Handle(f.Node)))
	}
	for test := range strings.SplitSeq(f.Tests, "\x00") {
		if test != "" {
			dst = appendString(dst, test)
		}
	}
	return append(dst, ']')
}

func appendFilters(dst []byte, p *render.Page) []byte {
	dst = append(dst, '[')
	first := len(dst)
	for f := range p.Filters {
		if f.Node != nil && !f.Node.Attached() {
			continue
		}
		if len(dst) > first {
			dst = append(dst, ',')
		}
		dst = appendFilter(dst, p.Doc, f)
	}
	return append(dst, ']')
}

func appendNumber(dst []byte, n uint64) []byte { return strconv.AppendUint(append(dst, ','), n, 10) }

func appendString(dst []byte, s string) []byte { return ejson.AppendQuoted(append(dst, ','), s) }

func appendValues(dst []byte, values []value.Value) []byte {
	for _, v := range values {
		dst = ejson.Format{}.Append(append(dst, ','), v)
	}
	return dst
}

package live

import (
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/browser"
	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/interp/value"
)

// This file encodes the arguments of operations as JSON. New content travels as trees
// rather than HTML, so no parser stands between the server's document and the browser's.

// appendNode writes a text as a string, and an element as
// [tag, handle, [name, value, …], child, …].
func (s *Session) appendNode(dst []byte, d *edom.Document, n *edom.Node) []byte {
	if n.IsText() {
		return ejson.AppendQuoted(dst, s.mapText(n.Parent(), n.Text()))
	}
	prefix := [...]string{edom.SVG: "svg ", edom.MathML: "math ", edom.XML: ""}[n.Space()]
	dst = ejson.AppendQuoted(append(dst, '['), prefix+browser.ParsedTag(n))
	dst = appendNumber(dst, uint64(d.Handle(n)))
	dst = append(dst, ",["...)
	first := len(dst)
	for name, text := range n.Attrs() {
		if len(dst) > first {
			dst = append(dst, ',')
		}
		dst = ejson.AppendQuoted(dst, browser.ParsedAttribute(n, name))
		dst = appendString(dst, s.mapAttribute(n, name, text))
	}
	dst = append(dst, ']')
	if only, ok := n.OnlyText(); ok {
		return append(appendString(dst, s.mapText(n, only)), ']')
	}
	for child := n.First(); child != nil; child = child.Next() {
		if !child.IsText() || child.Text() != "" { // an empty text only marks a place
			dst = s.appendNode(append(dst, ','), d, child)
		}
	}
	return append(dst, ']')
}

// appendTextRun writes the handle of the element before the text node n, or 0, and
// then all the text from there to the next element. One text node cannot be named
// alone, because a browser may have joined it to its neighbours.
func (s *Session) appendTextRun(dst []byte, d *edom.Document, n *edom.Node) []byte {
	parent := n.Parent()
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
	return appendString(appendNumber(dst, uint64(after)), s.mapText(parent, text.String()))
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

func isForRemovedNode(f render.Filter) bool { return f.Node != nil && !f.Node.Attached() }

// appendFilters writes an array of all that a page observes.
func appendFilters(dst []byte, p *render.Page) []byte {
	dst = append(dst, '[')
	first := len(dst)
	for f := range p.Filters {
		if isForRemovedNode(f) {
			continue
		}
		if len(dst) > first {
			dst = append(dst, ',')
		}
		dst = appendFilter(dst, p.Doc, f)
	}
	return append(dst, ']')
}

// appendNumber, appendString and appendValues put a comma before each argument.
func appendNumber(dst []byte, n uint64) []byte { return strconv.AppendUint(append(dst, ','), n, 10) }

func appendString(dst []byte, s string) []byte { return ejson.AppendQuoted(append(dst, ','), s) }

func appendValues(dst []byte, values []value.Value) []byte {
	for _, v := range values {
		dst = ejson.Format{}.Append(append(dst, ','), v)
	}
	return dst
}

package live

import (
	"slices"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/render"
	"github.com/hvml-live/hvml/internal/lang/ejson"
)

// Patches carry trees rather than HTML, so no parser stands between the
// server's document and the browser's.

// following reports whether changes are being written down for the browser.
func (s *Session) following() bool { return s.painted && !s.closed && !s.out.stale }

// Show implements render.Renderer.
func (s *Session) Show(p *render.Page) {
	s.pages = append(slices.DeleteFunc(s.pages, func(old *render.Page) bool { return old.Window == p.Window }), p)
	if s.following() {
		s.writePage(p)
	}
}

// Hide implements render.Renderer.
func (s *Session) Hide(p *render.Page) {
	s.pages = slices.DeleteFunc(s.pages, func(old *render.Page) bool { return old == p })
	if s.following() {
		s.open(p, "close")
		s.closeOp()
	}
}

// Listen implements render.Renderer.
func (s *Session) Listen(p *render.Page, f render.Filter, on bool) {
	if s.following() && (f.Node == nil || f.Node.Attached()) {
		s.open(p, map[bool]string{true: "on", false: "off"}[on])
		s.out.ops = appendFilter(append(s.out.ops, ','), p.Doc, f)
		s.closeOp()
	}
}

// Change implements render.Renderer.
func (s *Session) Change(p *render.Page, c edom.Change) {
	if !s.following() {
		return
	}
	if touchesFields(c) {
		s.writeSeen()
	}
	s.open(p, [...]string{
		edom.Append: "a", edom.Prepend: "p", edom.Before: "b", edom.After: "f", edom.Replace: "r",
		edom.Remove: "x", edom.SetAttr: "s", edom.RemoveAttr: "s", edom.SetData: "t",
	}[c.Op])
	ops := appendNumber(s.out.ops, uint64(p.Doc.Handle(c.Target)))
	switch c.Op {
	case edom.SetAttr:
		ops = appendString(appendString(ops, c.Name), s.registry.rewriteURL(c.Name, c.Value))
	case edom.RemoveAttr:
		ops = appendString(ops, c.Name)
	case edom.SetData:
		ops = appendTextRun(ops, p.Doc, c.First)
	default:
		for n, i := c.First, 0; i < c.Count; n, i = n.Next(), i+1 {
			ops = s.appendNode(append(ops, ','), p.Doc, n)
		}
	}
	s.out.ops = ops
	s.closeOp()
}

// touchesFields reports whether a change could overwrite what is being typed.
func touchesFields(c edom.Change) bool {
	if c.Op == edom.SetAttr || c.Op == edom.RemoveAttr {
		return c.Name == "value" || c.Name == "checked" || c.Name == "selected"
	}
	return c.Target.Is("textarea") || c.Count > 1 || c.First != nil && !c.First.IsText()
}

// open starts an operation on a page, or with nil on none.
func (s *Session) open(p *render.Page, name string) {
	out := &s.out
	if p != nil && p != out.page {
		out.page, out.ops = p, append(appendNumber(append(out.ops, `,["page"`...), uint64(p.ID)), ']')
	}
	out.ops = append(append(append(out.ops, `,["`...), name...), '"')
}

func (s *Session) closeOp() {
	s.out.ops = append(s.out.ops, ']')
	s.checkBacklog()
}

// writeSeen says which event the program had reached when it made what follows.
func (s *Session) writeSeen() {
	if s.in.seen > s.out.seen {
		s.out.seen = s.in.seen
		s.open(nil, "seen")
		s.out.ops = append(appendNumber(s.out.ops, s.in.seen), ']')
	}
}

func (s *Session) writePage(p *render.Page) {
	s.writeSeen()
	s.open(p, "show")
	ops := appendString(appendString(s.out.ops, p.Window), p.Title)
	ops = s.appendNode(append(ops, ','), p.Doc, p.Doc.Root())
	s.out.ops = append(appendFilters(append(ops, ','), p), ']')
}

func (s *Session) writeDialogs() {
	for _, p := range s.pages {
		if p.Window != "" {
			s.writePage(p)
		}
	}
}

func (s *Session) writeEnd() {
	if s.following() {
		s.open(nil, "end")
		s.out.ops = strconv.AppendBool(append(s.out.ops, ','), s.failed)
		s.closeOp()
	}
}

func appendNumber(dst []byte, n uint64) []byte { return strconv.AppendUint(append(dst, ','), n, 10) }
func appendString(dst []byte, s string) []byte { return ejson.AppendQuoted(append(dst, ','), s) }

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

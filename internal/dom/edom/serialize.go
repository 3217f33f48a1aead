package edom

import (
	"strconv"
	"strings"

	"golang.org/x/net/html/atom"

	"github.com/hvml-live/hvml/internal/lang/syntax"
)

// HandleAttr is the attribute that carries an element's handle in a first paint.
const HandleAttr = "hv"

// Serializer writes nodes as HTML or XML.
type Serializer struct {
	// Handles, if set, is the document whose handles are written. Serializing then issues those that are missing.
	Handles *Document
	// Loose puts elements on indented lines of their own.
	Loose bool
	// Script is markup for the head. It goes before the element ScriptBefore or, if that is nil, at the end.
	Script       string
	ScriptBefore *Node
	// MapAttribute and MapText, if set, may change each attribute's value and the text of each style element.
	MapAttribute func(n *Node, name, value string) string
	MapText      func(n *Node, text string) string
}

// Document appends all of d.
func (s *Serializer) Document(dst []byte, d *Document) []byte {
	if d.IsXML() {
		dst = append(dst, `<?xml version="1.0" encoding="UTF-8"?>`...)
	} else {
		dst = append(dst, "<!DOCTYPE html>"...)
	}
	return s.Node(s.newLine(dst, 0), d.Root())
}

// Node appends n and all below it.
func (s *Serializer) Node(dst []byte, n *Node) []byte { return s.node(dst, n, 0) }

// Children appends all below n.
func (s *Serializer) Children(dst []byte, n *Node) []byte { return s.children(dst, n, 0) }

func (s *Serializer) node(dst []byte, n *Node, depth int) []byte {
	if n.IsText() {
		return appendEscaped(dst, n.raw.Data, false)
	}
	if n == s.ScriptBefore {
		dst = append(dst, s.Script...)
	}
	dst = append(append(dst, '<'), n.Tag()...)
	if s.Handles != nil {
		dst = strconv.AppendUint(append(dst, " "+HandleAttr+`="`...), uint64(s.Handles.Handle(n)), 10)
		dst = append(dst, '"')
	}
	for _, a := range n.raw.Attr {
		if s.MapAttribute != nil {
			a.Val = s.MapAttribute(n, a.Key, a.Val)
		}
		dst = append(append(append(dst, ' '), n.spelling(a)...), '=', '"')
		dst = append(appendEscaped(dst, a.Val, true), '"')
	}
	dst = append(dst, '>')
	if n.space == HTML && syntax.IsVoid(n.raw.Data) {
		return dst
	}
	if (n.is(atom.Pre) || n.is(atom.Textarea)) && n.startsWithNewLine() {
		dst = append(dst, '\n') // a browser drops the first line break in these elements
	}
	dst = s.children(dst, n, depth)
	if isPagesHead := n.depth == 2 && n.is(atom.Head); isPagesHead && s.ScriptBefore == nil {
		dst = append(dst, s.Script...)
	}
	return append(append(append(dst, '<', '/'), n.Tag()...), '>')
}

func (n *Node) startsWithNewLine() bool {
	if first := n.firstLinked(); first != nil && first.IsText() {
		return strings.HasPrefix(first.raw.Data, "\n")
	}
	return strings.HasPrefix(n.foldedText, "\n")
}

func (s *Serializer) children(dst []byte, n *Node, depth int) []byte {
	if s.MapText != nil && n.raw.Data == "style" {
		text := s.MapText(n, n.Text())
		if n.holdsCode() {
			return appendCode(dst, text)
		}
		return appendEscaped(dst, text, false) // in SVG
	}
	switch {
	case n.holdsCode():
		return appendCode(dst, n.Text())
	case n.isFolded():
		return appendEscaped(dst, n.foldedText, false)
	case n.holdsOnlyText():
		return appendEscaped(dst, n.Text(), false)
	}
	loose := s.Loose && n.hasOnlyElements() // space beside a text would change the text
	for child := n.First(); child != nil; child = child.Next() {
		if loose {
			dst = s.newLine(dst, depth+1)
		}
		dst = s.node(dst, child, depth+1)
	}
	if loose {
		dst = s.newLine(dst, depth)
	}
	return dst
}

// hasOnlyElements reports whether n has children, none of which is a text.
func (n *Node) hasOnlyElements() bool {
	for child := n.firstLinked(); child != nil; child = child.Next() {
		if child.IsText() {
			return false
		}
	}
	return n.firstLinked() != nil
}

func (s *Serializer) newLine(dst []byte, depth int) []byte {
	if !s.Loose {
		return dst
	}
	return append(append(dst, '\n'), strings.Repeat("  ", depth)...)
}

// appendCode appends the text of a script or style. It writes "</script" as "<\/script", and likewise "</style" and
// "<!--", so that the code cannot end its element early.
func appendCode(dst []byte, code string) []byte {
	for {
		before, after, found := strings.Cut(code, "<")
		dst = append(dst, before...)
		if !found {
			return dst
		}
		dst = append(dst, '<')
		next := strings.ToLower(after[:min(len(after), len("/script"))])
		if next == "/script" || strings.HasPrefix(next, "/style") || strings.HasPrefix(next, "!--") {
			dst = append(dst, '\\')
		}
		code = after
	}
}

func appendEscaped(dst []byte, text string, inAttribute bool) []byte {
	start := 0
	for i := range len(text) {
		var escaped string
		c := text[i]
		switch {
		case c > '>': // most bytes, and none that needs an escape
			continue
		case c == '&':
			escaped = "&amp;"
		case c == '<':
			escaped = "&lt;"
		case c == '>':
			escaped = "&gt;"
		case c == '"' && inAttribute:
			escaped = "&quot;"
		case c == '\r':
			escaped = "&#13;"
		case c == 0:
			escaped = "\uFFFD"
		default:
			continue
		}
		dst = append(append(dst, text[start:i]...), escaped...)
		start = i + 1
	}
	return append(dst, text[start:]...)
}

package edom

import (
	"slices"
	"strings"
)

// An attributeTest compares an attribute's value. Cascadia finds the empty text in every value and no text in a blank
// one, and does not know where HTML ignores case.
type attributeTest struct {
	key, operator, value string
	anyCase              bool // the selector has the flag i
	anyCaseInHTML        bool // HTML ignores the case of this attribute's values
}

func (a attributeTest) test(_ *matching, n *Node) bool {
	i := n.find(a.key)
	if i < 0 {
		return false
	}
	got, want := n.raw.Attr[i].Val, a.value
	if a.anyCase || a.anyCaseInHTML && n.space == HTML {
		got, want = lowerASCII(got), lowerASCII(want)
	}
	switch a.operator {
	case "=":
		return got == want
	case "|=":
		return got == want || strings.HasPrefix(got, want+"-")
	case "~=":
		return slices.Contains(strings.FieldsFunc(got, isCSSSpace), want)
	case "^=":
		return want != "" && strings.HasPrefix(got, want)
	case "$=":
		return want != "" && strings.HasSuffix(got, want)
	}
	return want != "" && strings.Contains(got, want)
}

func isCSSSpace(r rune) bool { return strings.ContainsRune(cssSpace, r) }

func lowerASCII(text string) string {
	return strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}, text)
}

// ignoresCaseInHTML follows the HTML standard's "Case-sensitivity of selectors".
func ignoresCaseInHTML(attribute string) bool {
	switch attribute {
	case "accept", "accept-charset", "align", "alink", "axis", "bgcolor", "charset", "checked", "clear", "codetype",
		"color", "compact", "declare", "defer", "dir", "direction", "disabled", "enctype", "face", "frame", "hreflang",
		"http-equiv", "lang", "language", "link", "media", "method", "multiple", "nohref", "noresize", "noshade",
		"nowrap", "readonly", "rel", "rev", "rules", "scope", "scrolling", "selected", "shape", "target", "text",
		"type", "valign", "valuetype", "vlink":
		return true
	}
	return false
}

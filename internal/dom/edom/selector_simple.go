package edom

import (
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html/atom"
)

// This file has the simple selectors for which cascadia selects otherwise than a browser.

// An attributeTest compares an attribute's value. Cascadia finds the empty text in every value and no text in a blank
// one, and does not know where HTML ignores case.
type attributeTest struct {
	key, operator, value   string
	anyCase, anyCaseInHTML bool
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

// stateTest returns the test for a pseudo-class without an argument, or nil to leave it to cascadia.
func stateTest(name string) func(*Node) bool {
	switch name {
	case "empty":
		return (*Node).isEmpty
	case "link", "any-link":
		return (*Node).isLink
	case "checked":
		return (*Node).isChecked
	case "disabled":
		return func(n *Node) bool { return n.canBeDisabled() && n.isDisabled() }
	case "enabled":
		return func(n *Node) bool { return n.canBeDisabled() && !n.isDisabled() }
	}
	return nil
}

func (n *Node) has(attribute string) bool { return n.find(attribute) >= 0 }

// isEmpty counts white space as content.
func (n *Node) isEmpty() bool {
	if only, ok := n.OnlyText(); ok {
		return only == ""
	}
	for child := n.First(); child != nil; child = child.Next() {
		if !child.IsText() || child.Text() != "" {
			return false
		}
	}
	return true
}

// ownText returns the text of n's children, without that of the elements among them.
func (n *Node) ownText() string {
	if only, ok := n.OnlyText(); ok {
		return only
	}
	var text strings.Builder
	for child := n.First(); child != nil; child = child.Next() {
		if child.IsText() {
			text.WriteString(child.Text())
		}
	}
	return text.String()
}

func (n *Node) isLink() bool {
	if n.space == SVG {
		return n.raw.DataAtom == atom.A && (n.has("href") || n.has("xlink:href"))
	}
	return (n.raw.DataAtom == atom.A || n.raw.DataAtom == atom.Area) && n.has("href")
}

// isInLanguage goes by the nearest element that names one.
func (n *Node) isInLanguage(language string) bool {
	for ; n != nil; n = n.Parent() {
		own, ok := n.Attr("xml:lang")
		if !ok || n.space == HTML {
			own, ok = n.Attr("lang")
		}
		if ok {
			return strings.HasPrefix(lowerASCII(own)+"-", lowerASCII(language)+"-")
		}
	}
	return false
}

func (n *Node) canBeDisabled() bool {
	switch n.raw.DataAtom {
	case atom.Button, atom.Input, atom.Select, atom.Textarea, atom.Fieldset, atom.Optgroup, atom.Option:
		return true
	}
	return false
}

func (n *Node) isDisabled() bool {
	if n.has("disabled") {
		return true
	}
	if n.raw.DataAtom == atom.Option || n.raw.DataAtom == atom.Optgroup {
		list := n.selectAbove()
		return n.isInDisabledGroup() || list != nil && list.isDisabled()
	}
	for child, parent := n, n.Parent(); parent != nil; child, parent = parent, parent.Parent() {
		if parent.raw.DataAtom == atom.Fieldset && parent.has("disabled") && !child.isFirstLegend() {
			return true
		}
	}
	return false
}

func (n *Node) isInDisabledGroup() bool {
	parent := n.Parent()
	return parent != nil && parent.raw.DataAtom == atom.Optgroup && parent.has("disabled")
}

func (n *Node) isFirstLegend() bool {
	if n.raw.DataAtom != atom.Legend {
		return false
	}
	for earlier := n.Previous(); earlier != nil; earlier = earlier.Previous() {
		if earlier.raw.DataAtom == atom.Legend {
			return false
		}
	}
	return true
}

func (n *Node) selectAbove() *Node {
	for n != nil && n.raw.DataAtom != atom.Select {
		n = n.Parent()
	}
	return n
}

func (n *Node) isChecked() bool {
	if n.raw.DataAtom == atom.Option {
		return n.has("selected") || n.isChosenByDefault()
	}
	if n.raw.DataAtom != atom.Input || !n.has("checked") {
		return false
	}
	kind, _ := n.Attr("type")
	return strings.EqualFold(kind, "checkbox") || strings.EqualFold(kind, "radio")
}

// isChosenByDefault reports whether n is the first usable option of a drop-down list in which none is selected.
func (n *Node) isChosenByDefault() bool {
	list := n.selectAbove()
	if list == nil || list.has("multiple") {
		return false
	}
	size, _ := list.Attr("size")
	if rows, _ := strconv.Atoi(size); rows > 1 {
		return false
	}
	isFirst := false
	for option := range list.Elements() {
		switch {
		case option.raw.DataAtom != atom.Option:
		case option.has("selected"):
			return false
		case isFirst, option.has("disabled"), option.isInDisabledGroup():
		case option != n:
			return false
		default:
			isFirst = true
		}
	}
	return isFirst
}

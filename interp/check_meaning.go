package interp

import (
	"regexp"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
)

// This file finds habits from other languages that are valid here, but mean something else.

// writtenAsCondition matches the literal parts of a string that is plainly meant to be computed.
var writtenAsCondition = regexp.MustCompile(`^\s*(\(.*\)\s*$|!|not\s)|==|!=|[<>]|&&|\|\||\s(and|or)\s`)

// nestedPosition matches ".a.b" and ".a[0]" at the start of a position.
var nestedPosition = regexp.MustCompile(`(^|\s)\.([^\s.\[]+)[.\[]`)

// checkAttributeMeaning finds a condition that is written in quotes, and a path where a key belongs.
func (c *compiler) checkAttributeMeaning(n *syntax.Element, a *syntax.Attr) {
	text, ok := a.Value.(*syntax.Text)
	if !ok {
		return
	}
	written := strings.Join(text.Parts, "x") // A letter stands in for each hole.
	switch {
	case takesCondition(n, a.Name) && writtenAsCondition.MatchString(written):
		c.warn(text, exc.BadExpression.New(
			"in quotes this is a string, which is always true; write %s=(…) without the quotes", a.Name))
	case a.Name == "at" && !n.Foreign && (n.Tag == "update" || n.Tag == "erase"):
		found := nestedPosition.FindStringSubmatch(written)
		if found != nil && found[2] != "attr" && found[2] != "style" {
			c.warn(text, exc.InvalidValue.New(
				`a position is one key, not a path; put the outer keys in "on", or write ['a.b'] for a key with a dot`))
		}
	}
}

func takesCondition(n *syntax.Element, attribute string) bool {
	switch {
	case n.Foreign:
		return edom.IsBooleanAttribute(strings.ToLower(attribute))
	case n.Tag == "test" || n.Tag == "match":
		return attribute == "with" && n.Attr("by") == nil
	}
	return n.Tag == "iterate" && (attribute == "onlyif" || attribute == "while")
}

// checkFallback finds `name or 'nobody'`, which gives a Boolean rather than one of the two.
func (c *compiler) checkFallback(e *syntax.Binary) {
	if _, isText := syntax.Constant(e.Right); isText && e.Operator == "or" {
		c.warn(e, exc.BadExpression.New(`"or" gives true or false, so this is no fallback; write (a ? a : b)`))
	}
}

// checkResponsiveMark finds a `responsively` that does nothing.
func (c *compiler) checkResponsiveMark(e *element, n *syntax.Element) {
	if bare := n.Attr("responsively"); n.Foreign && bare != nil && bare.Value == nil {
		c.warn(bare, exc.BadHVMLAttrName.New("on an element of the page, this is written hvml:responsively"))
	}
	hasHoles := func(child *element) bool { return child.filled != nil }
	if n.Foreign && e.has(responsively) && !slices.ContainsFunc(e.children, hasHoles) && !e.isInView() {
		c.warn(n, syntax.Note.New("hvml:responsively covers only an element's own text, and this has none that can "+
			"change; mark the element that has it, or use <choose … responsively>"))
	}
}

// checkLostText finds words in a branch or a loop of a view, which are data there and never reach the page.
func (c *compiler) checkLostText(parent *element, content *syntax.Content) {
	text, isText := content.Value.(*syntax.Text)
	isBranch := mayBeView(parent.tag) || parent.tag == "differ" || parent.tag == "match"
	if isText && !text.Quoted && isBranch && (parent.isInView() || c.component != nil) {
		const message = "text directly in <%s> is not shown; put it in an element, such as <span>"
		c.warn(content, exc.BadHVMLContent.New(message, parent.tag))
	}
}

// isInView reports whether e is written in a verb that says `responsively`, or is one.
func (e *element) isInView() bool {
	for e != nil && (e.page != nil || !e.has(responsively)) {
		e = e.parent
	}
	return e != nil
}

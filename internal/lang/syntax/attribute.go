package syntax

import (
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/interp/value"
)

// attributes reads the rest of a start tag, and reports whether it closed itself.
func (p *parser) attributes(e *Element) (closed bool) {
	for p.skipSpace(); !p.seesTagEnd(); p.skipSpace() {
		p.blame = exc.BadHVMLAttrName
		p.refuseStrayValue(e)
		a := &Attr{Pos: Pos(p.at)}
		a.Name = p.attributeName()
		if e.Attr(a.Name) != nil {
			p.fail(a.Offset(), "<%s> has the attribute %q twice", e.Tag, a.Name)
		}
		if len(e.Attrs) >= maxAttributes {
			p.fail(a.Offset(), "<%s> has more than %d attributes", e.Tag, maxAttributes)
		}
		p.blame = exc.BadHVMLAttrValue
		p.attributeValue(e, a)
		e.Attrs = append(e.Attrs, a)
	}
	closed = p.accept("/")
	p.at++
	return closed
}

const maxAttributes = 1000

// refuseStrayValue explains a value without "=", which only an action's
// prepositions allow: most likely the tag or the attribute is misspelt.
func (p *parser) refuseStrayValue(e *Element) {
	if len(e.Attrs) == 0 || strings.IndexByte(`"'$(`, p.peek(0)) < 0 || p.sees("(") && !p.seesStrayParentheses() || p.seesOperator() {
		return
	}
	last := e.Attrs[len(e.Attrs)-1]
	if last.Value != nil {
		return
	}
	if hint := suggest.Hint(e.Tag, Tags()); e.Foreign && IsPreposition(last.Name) && hint != "" {
		p.blame = exc.BadHVMLTag
		p.fail(e.Offset(), "<%s> is not one of HVML's tags%s", e.Tag, hint)
	}
	if isVerb(e) {
		p.fail(last.Offset(), "<%s> has no attribute %q that takes a value%s", e.Tag, last.Name, suggest.Hint(last.Name, strings.Fields(prepositions)))
	}
	p.fail(p.at, `%q needs "=" before its value, as <%s> is not an action`, last.Name, e.Tag)
}

// seesStrayParentheses tells the value in `disabled (n > 5)` from a name such as `(click)="…"`.
func (p *parser) seesStrayParentheses() bool {
	inside, _, _ := strings.Cut(p.rest(), ")")
	return strings.ContainsAny(inside, " <>=") || !strings.HasPrefix(p.rest()[len(inside):], ")=")
}

func (p *parser) seesTagEnd() bool { return p.sees(">") || p.sees("/>") }

func (p *parser) seesOperator() bool {
	return p.peek(1) == '=' && strings.IndexByte("+-*/%~^$&", p.peek(0)) >= 0
}

func (p *parser) attributeName() string {
	start := p.at
	for c := p.peek(0); c > ' ' && strings.IndexByte(`"'<>/=$`+"`", c) < 0 && !p.seesOperator(); c = p.peek(0) {
		p.at++
	}
	if p.at == start {
		p.unexpected(`an attribute's name or ">"`)
	}
	p.refuseMarks(start, "an attribute's name")
	return p.text[start:p.at]
}

func (p *parser) attributeValue(e *Element, a *Attr) {
	verb := isVerb(e)
	p.skipSpace()
	if p.seesOperator() {
		a.Operator = p.peek(0)
		if a.Operator == '&' && !e.Foreign && e.Tag != "body" || a.Operator != '&' && (!verb || e.Tag != "update" || a.Name != "with") {
			p.fail(p.at, `"%c=" cannot be used here: "&=" is for a page's attributes, the others for the "with" of <update>`, a.Operator)
		}
		p.at++
	}
	equals := p.accept("=")
	p.skipSpace()
	if !equals && (!verb || !IsPreposition(a.Name) || p.seesTagEnd()) {
		return
	}
	mode := holes | signs | references
	if verb {
		mode |= escapes
	}
	if showsText(e) {
		mode |= pageAttributeMode(a.Name)
	}
	if a.Operator == '&' { // section 2.7 writes it with single quotes, and a constant has nothing to follow
		mode |= anyQuotes
	}
	data := verb && (a.Name == "on" || a.Name == "with" || a.Name == "onlyif" || a.Name == "while")
	start := p.at
	switch {
	case p.accept("`"):
		a.Value = constant(start+1, p.until("`", "value"))
		p.refuseMarks(start, "a value in backquotes")
	case p.sees(`"`) || p.sees("'"):
		if data {
			a.Value = p.quotedData()
		}
		if a.Value == nil {
			a.Value = p.quoted(mode)
		}
	case p.seesTagEnd() || p.done():
		p.fail(start, "%q has no value after its equals sign", a.Name)
	default:
		a.Value = p.unquoted(mode, data)
	}
}

func pageAttributeMode(name string) textMode {
	switch {
	case strings.EqualFold(name, "pattern"):
		return inPage | inPattern
	case IsHandlerAttribute(name):
		return inPage | inHandler
	}
	return inPage
}

// IsHandlerAttribute reports whether an attribute of HTML, such as `onclick`, holds JavaScript.
func IsHandlerAttribute(name string) bool { return len(name) > 2 && strings.EqualFold(name[:2], "on") }

// quotedData reads a quoted value that is wholly data, such as "[1, 2]" or
// "12". It returns nil for one that is a string, or a selector like "[href]".
func (p *parser) quotedData() (e Expr) {
	quote, first := p.rest()[:1], p.peek(1)
	if first == '"' || first == '\'' || first == '(' || first == 'b' || quote == `"` && (first == '$' || p.sees(`"{$`)) {
		return nil
	}
	start := p.at
	mistake := p.try(func() {
		p.at++
		e = p.operand()
		p.expect(quote)
	})
	if literal, ok := e.(*Literal); mistake != nil || ok && quote == "'" || ok && !keepsText(literal.Value, p.text[start+1:p.at-1]) {
		p.at = start
		return nil
	}
	return e
}

// keepsText reports whether reading written as v loses nothing: "007" and
// "1.50" stay strings.
func keepsText(v value.Value, written string) bool {
	return !v.Kind().IsNumeric() || strings.TrimRight(written, "ULFN") == value.Stringify(v)
}

func (p *parser) unquoted(mode textMode, data bool) Expr {
	start := p.at
	ends := func() bool { return p.done() || isSpace(rune(p.peek(0))) || p.seesTagEnd() }
	var e Expr
	read := func() { e = p.operand() }
	c := p.peek(0)
	switch {
	case data && (c == '[' || c == '{'):
		read()
	case c == '(':
		read()
		if !ends() && strings.ContainsAny(p.text[start:p.at], " \t\n>") {
			p.fail(p.at, `expected the end of the value; to join an expression to text, write "$(…)text"`)
		}
	case data && c != '$':
		_ = p.try(read) // what is not data is a string
	}
	if e != nil && ends() {
		return e
	}
	p.at = start
	return p.run(mode&^escapes, ends)
}

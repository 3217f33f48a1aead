package syntax

import (
	"slices"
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
		if lower := strings.ToLower(a.Name); isVerb(e) && lower != a.Name && IsPreposition(lower) {
			p.tolerate(a.Offset(), "%q is read as %q", a.Name, lower)
			a.Name = lower
		}
		p.dropEarlier(e, a)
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

// dropEarlier removes an attribute that has the same name as a. A page still shows, but the author loses a value.
func (p *parser) dropEarlier(e *Element, a *Attr) {
	const twice = "<%s> has the attribute %q twice"
	earlier := e.Attr(a.Name)
	if earlier == nil {
		return
	}
	if !showsText(e) {
		p.fail(a.Offset(), twice, e.Tag, a.Name)
	}
	p.note(a.Offset(), exc.BadHVMLAttrName, twice, e.Tag, a.Name)
	e.Attrs = slices.DeleteFunc(e.Attrs, func(other *Attr) bool { return other == earlier })
}

// refuseStrayValue explains a value without "=", which only an action's
// prepositions allow: most likely the tag or the attribute is misspelt.
func (p *parser) refuseStrayValue(e *Element) {
	seesValue := p.seesAny(`"'$`) || p.sees("(") && p.seesStrayParentheses()
	if len(e.Attrs) == 0 || !seesValue || p.seesOperator() {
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
		hint := suggest.Hint(last.Name, strings.Fields(prepositions))
		p.fail(last.Offset(), "<%s> has no attribute %q that takes a value%s", e.Tag, last.Name, hint)
	}
	p.fail(p.at, `%q needs "=" before its value, as <%s> is not an action`, last.Name, e.Tag)
}

// seesStrayParentheses tells the value in `disabled (n > 5)` from a name such as `(click)="…"`.
func (p *parser) seesStrayParentheses() bool {
	inside, _, _ := strings.Cut(p.rest(), ")")
	return strings.ContainsAny(inside, " <>=") || !strings.HasPrefix(p.rest()[len(inside):], ")=")
}

func (p *parser) seesTagEnd() bool { return p.sees(">") || p.sees("/>") }

// seesOperator reports whether an assignment operator such as "+=" is next.
func (p *parser) seesOperator() bool {
	return p.peek(1) == '=' && strings.IndexByte("+-*/%~^$&", p.peek(0)) >= 0
}

func (p *parser) attributeName() string {
	start := p.at
	for p.peek(0) > ' ' && !p.seesAny("\"'`<>/=$") && !p.seesOperator() {
		p.at++
	}
	if p.at == start {
		p.unexpected(`an attribute's name or ">"`)
	}
	p.refuseMarks(start, "an attribute's name")
	return p.text[start:p.at]
}

// attributeValue reads what follows the name of a, if anything does. An action's prepositions need no equals sign.
func (p *parser) attributeValue(e *Element, a *Attr) {
	p.skipSpace()
	if p.seesOperator() {
		p.attributeOperator(e, a)
	}
	hasEquals := p.accept("=")
	p.skipSpace()
	verb := isVerb(e)
	hasValue := hasEquals || verb && IsPreposition(a.Name) && !p.seesTagEnd()
	if !hasValue && !p.seesBareType(e, a) {
		return
	}
	mode := attributeMode(e, a)
	isParameters := a.Name == "param" && !e.Foreign && among(e.Tag, templateTags) // what `with` is to `from`
	mayBeData := isParameters || verb && among(a.Name, "on with onlyif while")
	start := p.at
	if e.Foreign && strings.Contains(e.Tag, "-") && p.dataOfComponent(a) {
		return
	}
	switch {
	case p.accept("`"):
		a.Value = constant(start+1, p.until("`", "value"))
		p.refuseMarks(start, "a value in backquotes")
	case p.seesAny(`"'`):
		if mayBeData {
			a.Value = p.quotedData()
		}
		if a.Value == nil && verb && isComputed(e, a) {
			a.Value = p.quotedOperation()
		}
		if a.Value == nil {
			a.Value = p.quoted(mode)
		}
	case p.seesTagEnd() || p.done():
		p.fail(start, "%q has no value after its equals sign", a.Name)
	default:
		a.Value = p.unquoted(mode, mayBeData)
	}
}

// dataOfComponent sets a.Data if the value that is next can be read as data. The element may turn out to be no
// component, so the value is usually left to be read again as text. Data with spaces and without quotes, such as
// [1, 2], would not be one text; that is consumed, which the result reports.
func (p *parser) dataOfComponent(a *Attr) (consumed bool) {
	start := p.at
	notes := len(p.notes)
	isQuoted := p.seesAny(`"'`)
	if isQuoted {
		a.Data = p.quotedData()
	} else if !p.seesAny("$(`") {
		_ = p.try(func() { a.Data = p.operand() }) // what is not data is a string
		if !isSpace(rune(p.peek(0))) && !p.seesTagEnd() {
			a.Data = nil
		}
	}
	written := p.text[start:p.at]
	if literal, ok := a.Data.(*Literal); ok && !isQuoted {
		if literal.Value.Kind() == value.KindBytes || !keepsText(literal.Value, written) {
			a.Data = nil
		}
	}
	if a.Data != nil && !isQuoted && strings.ContainsFunc(written, isSpace) {
		a.Value = constant(start, written)
		return true
	}
	p.at = start
	p.notes = p.notes[:notes]
	return false
}

// DataInAttribute reads the text of an attribute as data, if it is wholly that and nothing is lost by it.
func DataInAttribute(text string) (value.Value, bool) {
	v, err := ParseData(text)
	if err != nil || v.Kind() == value.KindString || v.Kind() == value.KindBytes || !keepsText(v, text) {
		return nil, false
	}
	return v, true
}

// attributeOperator reads the sign before the "=" of an operator such as "+=".
func (p *parser) attributeOperator(e *Element, a *Attr) {
	a.Operator = p.peek(0)
	allowed := isVerb(e) && e.Tag == "update" && a.Name == "with"
	if a.Operator == '&' {
		allowed = showsText(e)
	}
	if !allowed {
		p.fail(p.at,
			`"%c=" cannot be used here: "&=" is for a page's attributes, the others for the "with" of <update>`,
			a.Operator)
	}
	p.at++
}

// attributeMode returns what is special in the text of an attribute's value.
func attributeMode(e *Element, a *Attr) textMode {
	mode := holes | signs | references
	if isVerb(e) {
		mode |= escapes
	}
	if isVerb(e) && isRuleOrSelector(e, a) {
		mode |= inRule
	}
	if showsText(e) {
		mode |= pageAttributeMode(a.Name)
	}
	// "&=" follows the expressions in its value, so it would be useless without any. Section 2.7 writes them in single
	// quotes.
	if a.Operator == '&' {
		mode |= anyQuotes
	}
	return mode
}

func isRuleOrSelector(e *Element, a *Attr) bool {
	return among(a.Name, "by for in") || a.Name == "on" && among(e.Tag, "update erase clear observe forget fire")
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
func (p *parser) quotedData() Expr {
	quote := p.rest()[:1]
	// A string, parentheses or a byte sequence in quotes is text, and so is an expression, which is a hole there.
	startsAsText := strings.IndexByte(`"'(b`, p.peek(1)) >= 0 || p.sees(`"$`) || p.sees(`"{$`)
	if startsAsText {
		return nil
	}
	start := p.at
	var e Expr
	wasStrict := p.strict
	mistake := p.try(func() {
		p.at++
		isLaidOut := p.acceptLineBreakBefore("[{")
		p.strict = !p.seesNestedData() // "[$date $time]" and "NaN" are texts.
		e = p.operand()
		if isLaidOut {
			p.skipSpace()
		}
		p.expect(quote)
	})
	p.strict = wasStrict
	if mistake != nil {
		return nil
	}
	literal, isLiteral := e.(*Literal)
	if isLiteral && (quote == "'" || !keepsText(literal.Value, p.text[start+1:p.at-1])) {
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

// unquoted reads a value without quotes: as an operand if it is wholly one, and otherwise as text up to the next space.
// Data says whether the attribute takes data; in other attributes only parentheses make an operand.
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
		_ = p.try(func() { // what is not data is a string
			p.refuseLooseText()
			read()
		})
	}
	if e != nil && ends() {
		return e
	}
	p.at = start
	return p.run(mode&^escapes, ends)
}

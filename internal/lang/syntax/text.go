package syntax

import (
	"html"
	"strconv"
	"strings"
	"unicode/utf16"
)

// A textMode says what is special in a run of text.
type textMode uint16

const (
	holes      textMode = 1 << iota // expressions
	escapes                         // the backslash escapes of JSON and of the signs of expressions
	signs                           // the backslash escapes of the signs of expressions alone
	references                      // character references
	inCode                          // a script or a style sheet, which has its own use for most signs
	oneLine                         // a line break is a mistake
	anyQuotes                       // single quotes have expressions too
	inTemplate                      // markup, whose attributes may have a value in parentheses
	inPage                          // it goes to a browser, which may have its own use for a backslash
	inPattern                       // the regular expression of a `pattern` attribute
	inRule                          // a rule, an event's pattern or a selector, which has its own use for a backslash
	inHandler                       // the JavaScript of an attribute such as `onclick`
)

// escapedSigns lose the backslash before them.
const escapedSigns = `${}[]()\`

// run reads text up to the place where ends is true. It splits it into literal parts and the holes between them.
func (p *parser) run(mode textMode, ends func() bool) *Text {
	t := &Text{Pos: Pos(p.at), Starts: []Pos{Pos(p.at)}}
	operators := p.operators
	p.operators = false
	p.openStrings++
	var part strings.Builder
	var tag tagTracker
	addHole := func(hole Expr) {
		tag.afterEqual = false
		t.Parts = append(t.Parts, part.String())
		t.Holes = append(t.Holes, hole)
		t.Starts = append(t.Starts, Pos(p.at))
		part.Reset()
	}
	for !p.done() && !ends() {
		c := p.peek(0)
		// A backslash keeps the dot after an expression from starting a member. Any other `\.` may be a pattern's.
		followsHole := len(t.Holes) > 0 && t.Starts[len(t.Holes)] == Pos(p.at)
		if followsHole && mode&(inCode|inPattern|inRule) == 0 && p.accept(`\.`) {
			part.WriteByte('.')
			continue
		}
		if c == '\\' && p.escape(mode, &part, len(t.Holes) > 0) {
			continue
		}
		if c == '&' && mode&references != 0 && p.reference(&part) {
			continue
		}
		switch {
		case c == '\n' && mode&oneLine != 0:
			p.fail(int(t.Pos)-1, "this string has no closing quote on its line; use triple quotes for several lines")
		case mode&holes != 0 && mode&inPage != 0 && p.sees("{{") && p.seesHole(mode):
			addHole(p.sequenceInPage())
		case (c == '$' || c == '{') && mode&holes != 0 && mode&inCode != 0 && p.seesHole(mode):
			if hole := p.holeInCode(); hole != nil {
				addHole(hole)
			} else {
				part.WriteByte(c)
				p.at++
			}
		case (c == '$' || c == '{') && mode&holes != 0 && p.seesHole(mode):
			addHole(p.evaluation(true))
		case c == markOpen[0] && p.seesMark():
			addHole(p.mark())
		case c == '(' && tag.afterEqual:
			addHole(p.parenthesized())
		default:
			if mode&inTemplate != 0 {
				p.trackTag(&tag)
			}
			part.WriteByte(c)
			p.at++
		}
	}
	t.Parts = append(t.Parts, part.String())
	p.openStrings--
	p.operators = operators
	return t
}

// seesHole reports whether an expression starts here. A dollar sign that
// starts none, as in "$5", is text.
func (p *parser) seesHole(mode textMode) bool {
	if p.sees("{{") {
		return mode&inCode == 0
	}
	start := p.at
	defer func() { p.at = start }()
	p.accept("{")
	if !p.accept("$") {
		return false
	}
	if p.seesName(0) || p.sees("?") {
		return true
	}
	if mode&inCode != 0 {
		return false
	}
	namesVariable := p.sees("$?") || p.sees("$") && p.seesName(1)
	if p.sees("(") || p.sees("{") || namesVariable {
		return true
	}
	if p.accept("#") {
		p.while(isKey)
	} else {
		p.while(isDigit)
	}
	return isSymbol(p.peek(0)) && !p.seesTag()
}

// seesTag reports whether "<" here opens a tag or a comment.
func (p *parser) seesTag() bool {
	next := p.peek(1)
	return p.peek(0) == '<' && (isLetter(rune(next)) || next == '!' || next == '/' && isLetter(rune(p.peek(2))))
}

// isSymbol reports whether c names a context variable, as in $? and $@.
func isSymbol(c byte) bool { return c != 0 && strings.IndexByte("?@!^:=%<~", c) >= 0 }

// escape consumes a backslash escape, writes its meaning to out, and reports whether there was one. An unknown one
// stays as it is written, which keeps `\d` in a regular expression.
func (p *parser) escape(mode textMode, out *strings.Builder, afterHole bool) bool {
	c := p.peek(1)
	switch {
	case mode&inCode != 0 && c != '$', c == 0:
		return false
	case mode&(escapes|signs) != 0 && strings.IndexByte(escapedSigns, c) >= 0:
		if mode&inPage != 0 {
			p.noteBackslash(mode, out.String(), afterHole)
		}
	case mode&escapes == 0:
		return false
	case c == 'u':
		return p.unicodeEscape(out)
	default:
		i := strings.IndexByte(`"'/bfnrt`, c)
		// In an attribute, `\/` is for a rule's regular expression. In triple quotes it is more likely part of code.
		keepsSlash := mode&references != 0 || mode&oneLine == 0
		if i < 0 || c == '/' && keepsSlash {
			return false
		}
		c = "\"'/\b\f\n\r\t"[i]
	}
	out.WriteByte(c)
	p.at += 2
	return true
}

// unicodeEscape is escape for \uXXXX, or for two of those that are a surrogate pair.
func (p *parser) unicodeEscape(out *strings.Builder) bool {
	unit := func() (rune, bool) {
		if !p.sees(`\u`) || len(p.rest()) < 6 {
			return 0, false
		}
		n, err := strconv.ParseUint(p.rest()[2:6], 16, 16)
		return rune(n), err == nil
	}
	r, ok := unit()
	if !ok {
		return false
	}
	p.at += 6
	if low, ok := unit(); ok && utf16.DecodeRune(r, low) != '\uFFFD' {
		r = utf16.DecodeRune(r, low)
		p.at += 6
	}
	out.WriteRune(r)
	return true
}

// reference consumes a character reference. An ampersand that starts none, as
// in a URL's query, is text.
func (p *parser) reference(out *strings.Builder) bool {
	start := p.at
	p.at++
	p.accept("#")
	p.while(func(r rune) bool { return isLetter(r) || isDigit(r) })
	if p.accept(";") {
		written := p.text[start:p.at]
		// UnescapeString also decodes a known name at the start of an unknown one, as in "&notes;". The semicolon is
		// then left over, and the text stays as it is written.
		if meant := html.UnescapeString(written); meant == ";" || !strings.HasSuffix(meant, ";") {
			out.WriteString(meant)
			return true
		}
	}
	p.at = start
	p.noteBareReference()
	return false
}

// quoted reads a string in single, double or triple quotes. Only double quotes
// can have holes.
func (p *parser) quoted(mode textMode) *Text {
	start := p.at
	quote := p.text[start : start+1]
	if triple := quote + quote + quote; p.sees(triple) {
		quote = triple
		mode &^= oneLine
	}
	if quote[0] == '\'' && mode&anyQuotes == 0 {
		mode &^= holes
	}
	p.at += len(quote)
	t := p.run(mode, func() bool { return p.sees(quote) })
	if !p.accept(quote) {
		p.fail(start, "this string has no closing %s", quote)
	}
	return t
}

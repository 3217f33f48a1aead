package syntax

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// The reference interpreter lets some things pass that the specification forbids, and programs that were written
// for it contain them. This file accepts those whose meaning is plain, and notes each. None is accepted in data that
// is loaded, where a mistake may mean that the file is damaged.

// Note is the name of a finding that needs no mending, as the program does what its author meant.
const Note exc.Name = "Note"

// NamedVariable is `$$name` in a text. It is the variable that Name names, or else a dollar sign before a value.
type NamedVariable struct {
	Pos
	Name Expr
}

// tolerate notes something that the specification forbids.
func (p *parser) tolerate(at int, format string, args ...any) { p.note(at, Note, format, args...) }

// acceptMissingComma reports whether another item follows the one that has been read, although no comma does. Both
// must be containers or expressions, since `["a" "b"]` could as well be one string with stray quotes.
func (p *parser) acceptMissingComma(previous Expr) bool {
	if p.strict || !p.seesAny("[{$") {
		return false
	}
	switch previous.(type) {
	case *List, *Object, *Variable, *Context, *Member, *Call, *Compound:
		p.tolerate(p.at, "a comma is missing before this value")
		return true
	}
	return false
}

// looseLiteral reads a constant that eJSON has no spelling for. It returns nil, and consumes nothing, if none is there.
func (p *parser) looseLiteral() Expr {
	if p.strict {
		return nil
	}
	start := p.at
	var number float64
	switch {
	case p.accept("`"):
		name := p.until("`", "value")
		p.refuseMarks(start, "a value in backquotes")
		return constant(start+1, name)
	case p.acceptWord("NaN"):
		number = math.NaN()
	case p.acceptWord("Infinity"):
		number = math.Inf(1)
	case p.acceptWord("-Infinity"):
		number = math.Inf(-1)
	case p.sees("-.") && isDigit(rune(p.peek(2))), p.seesDecimalWithLeadingZero():
		p.accept("-")
		p.while(func(r rune) bool { return isDigit(r) || r == '.' })
		written := p.text[start:p.at]
		var err error
		number, err = strconv.ParseFloat(written, 64)
		if err != nil || p.seesName(0) {
			p.at = start
			return nil
		}
		p.tolerate(start, "%.40s is read as %v", written, number)
	default:
		return nil
	}
	return &Literal{Pos(start), value.Number(number)}
}

// refuseLooseText fails before a value that could as well be a string without quotes, such as the postcode 08123.
// As a number that would lose its zero.
func (p *parser) refuseLooseText() {
	if p.seesDecimalWithLeadingZero() || p.sees("`") {
		p.unexpected("a value")
	}
}

// hasDottedKey reports whether e is a chain of members, one of which is written as in `$row.$key`.
func hasDottedKey(e Expr) bool {
	member, isMember := e.(*Member)
	return isMember && (member.Dotted || hasDottedKey(member.Of))
}

// dottedContent reads such a chain again as a text, since `$name.$extension` is one. It returns the chain itself if a
// text would not be the same, as when a comment follows it.
func (p *parser) dottedContent(start int, chain Expr) Expr {
	end := p.at
	p.at = start
	var text *Text
	mistake := p.try(func() { text = p.unquotedContent() })
	if mistake != nil || p.at != end || strings.Trim(strings.Join(text.Parts, ""), ".") != "" {
		p.at = end
		return chain
	}
	text.Dotted = true
	return text
}

// seesDecimalWithLeadingZero reports whether a number such as 09 is next, which cannot be octal.
func (p *parser) seesDecimalWithLeadingZero() bool {
	if p.peek(0) != '0' {
		return false
	}
	start := p.at
	digits := p.while(isDigit)
	p.at = start
	return strings.ContainsAny(digits, "89")
}

// swallowsSiblings reports whether an action without an end tag holds elements that were meant to follow it, as their
// indents show, and would not run them just once. Such a program would go wrong without a word.
func (p *parser) swallowsSiblings(e *Element) bool {
	if !among(e.Tag, "test match differ iterate define observe catch return back exit") {
		return false
	}
	indent, _ := p.indentAt(e.Offset())
	return slices.ContainsFunc(e.Children, func(child Node) bool {
		childIndent, startsLine := p.indentAt(child.Offset())
		return startsLine && childIndent <= indent
	})
}

// indentAt returns the indent of the line that has an offset, and whether only that comes before the offset.
func (p *parser) indentAt(at int) (indent int, startsLine bool) {
	before := p.text[strings.LastIndexByte(p.text[:at], '\n')+1 : at]
	indent = len(before) - len(strings.TrimLeft(before, " \t"))
	return indent, indent == len(before)
}

// skipRestOfEndTag passes over a slash or attributes in an end tag, as a browser does.
func (p *parser) skipRestOfEndTag() {
	start := p.at
	rest := p.while(func(r rune) bool { return r != '>' && r != '<' && r != '\n' })
	if !p.sees(">") {
		p.at = start
	} else if rest != "" {
		p.tolerate(start, "an end tag has only a name, so this is left out")
	}
}

// seesBareType reports whether the value of a handler's `type` is next, with no equals sign before it.
func (p *parser) seesBareType(e *Element, a *Attr) bool {
	if e.Foreign || !among(e.Tag, "except error") || a.Name != "type" || !p.sees("`") {
		return false
	}
	p.tolerate(p.at, `"type" needs "=" before its value`)
	return true
}

// isComputed reports whether an action's attribute is a condition or the step of a loop, which no text could be.
func isComputed(e *Element, a *Attr) bool {
	return among(e.Tag, "test match iterate") && among(a.Name, "with onlyif while")
}

// quotedOperation reads a value such as "(n > 5)". It returns nil, and consumes nothing, for any other.
func (p *parser) quotedOperation() (e Expr) {
	start := p.at
	_ = p.try(func() { // what is no operation is a string
		p.expect(`"`)
		inside := p.parenthesized()
		p.expect(`"`)
		e = inside
	})
	switch e.(type) {
	case *Unary, *Binary, *Chain, *Conditional:
		p.tolerate(start, "parentheses in quotes are text elsewhere; write this without the quotes")
		return e
	}
	p.at = start
	return nil
}

// acceptLineBreakBefore consumes space that has a line break in it, if one of chars follows.
func (p *parser) acceptLineBreakBefore(chars string) bool {
	start := p.at
	if strings.Contains(p.while(isSpace), "\n") && p.seesAny(chars) {
		return true
	}
	p.at = start
	return false
}

// seesNestedData reports whether an object is next, or a list that starts with a container.
func (p *parser) seesNestedData() bool {
	start := p.at
	defer func() { p.at = start }()
	if p.accept("[") {
		p.skipSpace()
		return p.seesAny("[{") && !p.sees("{$")
	}
	return p.sees("{")
}

// seesCommentLine reports whether "#" is next, and is the first thing on its line.
func (p *parser) seesCommentLine() bool {
	return p.sees("#") && strings.HasSuffix(strings.TrimRight(p.text[:p.at], " \t"), "\n")
}

// textAfterExpression reads an action's content such as `$width px`, which starts like data but is a string.
// It returns nil, and consumes nothing, if the content is more likely a sequence with a mistake in it.
func (p *parser) textAfterExpression() (text *Text) {
	start := p.at
	if !p.sees("$") && !p.sees("{$") {
		return nil
	}
	mistake := p.try(func() { text = p.unquotedContent() })
	if mistake != nil || strings.ContainsAny(strings.Join(text.Parts, ""), "&|;()[]{}\"'\n") {
		p.at = start
		return nil
	}
	p.tolerate(start, "this is read as a string; put it in double quotes")
	return text
}

// wholeString reads content that is one string in triple quotes, up to the end tag that ends finds. In it tags are
// not elements, and single quotes have no expressions. It returns nil, and consumes nothing, for other content.
func (p *parser) wholeString(mode textMode, ends func() bool) (text *Text) {
	start := p.at
	p.skipSpace()
	quotes := `"""`
	if p.sees("'''") {
		quotes = "'''"
		mode = 0
	}
	if p.sees(quotes) {
		// After a mistake text is nil, and the mistake is found again when the content is read as usual.
		_ = p.try(func() {
			p.expect(quotes)
			inside := p.run(mode, func() bool { return p.sees(quotes) })
			p.expect(quotes)
			p.skipSpace()
			if ends() {
				text = inside
			}
		})
	}
	if text == nil {
		p.at = start
	}
	return text
}

// holeInCode reads an expression in a script or a style sheet. JavaScript has names such as $el too, so what does not
// parse is taken for that, unless the program has such a variable. Then it returns nil, and consumes nothing.
func (p *parser) holeInCode() (hole Expr) {
	start := p.at
	mistake := p.try(func() { hole = p.evaluation(true) })
	if mistake == nil {
		return hole
	}
	p.accept("{")
	p.accept("$")
	name := p.while(isName)
	p.at = start
	if mistake.Name == exc.MaxRecursionDepth || p.mayBeVariable(name) {
		panic(mistake)
	}
	p.tolerate(start, `$%s is left to the browser; write \$, or give the element hvml:raw`, name)
	return nil
}

var declaration = regexp.MustCompile(`\sas[\s=]+["']?([\pL\d_]+)`)

// mayBeVariable reports whether a name is spelt as those of predefined variables are, or follows an `as`.
func (p *parser) mayBeVariable(name string) bool {
	if p.declared == nil {
		p.declared = map[string]bool{}
		for _, found := range declaration.FindAllStringSubmatch(p.text, -1) {
			p.declared[found[1]] = true
		}
	}
	return name == strings.ToUpper(name) || p.declared[name]
}

package syntax

import (
	"math"
	"regexp"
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

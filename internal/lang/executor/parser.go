package executor

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/suggest"
)

const maxNesting = 256

// A parser keeps its first error and then sees only the end of the rule, so
// its methods need not check for one.
type parser struct {
	lexer
	token    token    // the next one, which has not been consumed
	expected []string // what was tried at this token, for the message
	taken    []token  // if not nil, it collects the consumed tokens; see sqlParser.recorded
	nesting  int      // how many brackets and prefix operators are open
	err      *SyntaxError
}

func newParser(parts []string) *parser {
	if len(parts) == 0 {
		parts = []string{""}
	}
	p := &parser{lexer: lexer{parts: parts}}
	p.next()
	return p
}

// next consumes a token and returns it.
func (p *parser) next() token {
	consumed := p.token
	if p.err != nil {
		return consumed
	}
	if p.taken != nil {
		p.taken = append(p.taken, consumed)
	}
	p.expected = p.expected[:0]
	p.token, p.err = p.scan()
	if p.err != nil {
		p.token = token{}
	}
	return consumed
}

func (p *parser) fail(at position, format string, args ...any) {
	if p.err == nil {
		p.err = at.errorf(format, args...)
		p.token = token{}
	}
}

// accept consumes one of the keywords or symbols and returns it, or returns "".
func (p *parser) accept(choices ...string) string {
	for _, choice := range choices {
		if p.token.is(choice) {
			p.next()
			return choice
		}
	}
	p.expected = append(p.expected, choices...)
	return ""
}

// has consumes one of the keywords or symbols, and reports whether one was there.
func (p *parser) has(choices ...string) bool { return p.accept(choices...) != "" }

func (p *parser) expect(choices ...string) string {
	choice := p.accept(choices...)
	if choice == "" {
		p.unexpected()
	}
	return choice
}

// unexpected fails at the current token. Wanted describes what could stand
// there besides the keywords that were tried.
func (p *parser) unexpected(wanted ...string) {
	var keywords, symbols []string
	for _, choice := range p.expected {
		if slices.Contains(keywords, choice) {
			continue
		}
		// Operators are left out unless nothing else was tried, or the message would list them all.
		if isWordRune(rune(choice[0])) {
			keywords = append(keywords, choice)
		} else if strings.ContainsAny(choice, ":,)]") || len(p.expected) == 1 {
			symbols = append(symbols, `"`+choice+`"`)
		}
	}
	choices := slices.Concat(keywords, slices.Compact(symbols), wanted)
	want := strings.Join(choices, ", ")
	if last := len(choices) - 1; last > 0 {
		want = strings.Join(choices[:last], ", ") + " or " + choices[last]
	}
	t := p.token
	switch t.kind {
	case holeToken:
		p.fail(t.position, "%s; expected %s", misplacedHole, want)
	case endToken:
		p.fail(t.position, "the rule ends too early; expected %s", want)
	default:
		p.fail(t.position, "unexpected %.40q; expected %s%s", t.text, want, suggest.Hint(t.text, keywords))
	}
}

const misplacedHole = "a substituted value cannot stand here: it is one number, string or operand, never syntax"

// finish returns the rule's first mistake, which may be that there is more of it.
func (p *parser) finish() error {
	if p.token.kind != endToken {
		p.unexpected("the end of the rule")
	}
	if p.err != nil {
		return p.err
	}
	return nil
}

// nested parses one level further in.
func (p *parser) nested(parse func() expr) expr {
	if p.nesting >= maxNesting {
		p.fail(p.token.position, "the rule nests deeper than %d", maxNesting)
		return nil
	}
	p.nesting++
	defer func() { p.nesting-- }()
	return parse()
}

// enclosed parses up to a closing bracket.
func (p *parser) enclosed(parse func() expr, closer string) expr {
	e := p.nested(parse)
	p.expect(closer)
	return e
}

// name parses the name of a field.
func (p *parser) name() string {
	if p.token.kind != wordToken && p.token.kind != nameToken {
		p.unexpected("a name")
	}
	return p.next().text
}

// list parses one or more things, separated by commas.
func list[T any](p *parser, parse func() T) []T {
	items := []T{parse()}
	for p.has(",") {
		items = append(items, parse())
	}
	return items
}

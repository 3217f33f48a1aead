package syntax

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// A parser pulls characters on demand, because context decides what a token
// is. It reports a mistake by panicking with an *Error, which try recovers.
type parser struct {
	source   *Source
	text     string
	at       int
	depth    int
	maxDepth int
	blame    exc.Name // the exception that a mistake here is

	operators bool // inside parentheses, where operators and bare names are allowed
	strings   int  // how many strings are open

	prefix      string // marks a tag as foreign
	xml         bool
	open        []*Element
	textElement *Element // the latest `textarea` or `title`
	errors      []*Error
	notes       []*Error // of what is valid, but probably not meant
}

func newParser(source *Source, maxDepth int) *parser {
	return &parser{source: source, text: source.Text, maxDepth: maxDepth, blame: exc.BadExpression, prefix: "f:"}
}

func (p *parser) errorAt(at int, format string, args ...any) *Error {
	return &Error{p.source, min(at, len(p.text)), p.blame, fmt.Sprintf(format, args...)}
}

func (p *parser) fail(at int, format string, args ...any) {
	panic(p.errorAt(at, format, args...))
}

func (p *parser) unexpected(want string) {
	if p.done() {
		p.fail(p.at, "expected %s, but the text ends", want)
	}
	r, _ := utf8.DecodeRuneInString(p.rest())
	p.fail(p.at, "expected %s, found %q", want, r)
}

// try runs parse; after a mistake it returns to where it began.
func (p *parser) try(parse func()) (mistake *Error) {
	at, depth, operators, open := p.at, p.depth, p.operators, p.strings
	defer func() {
		if r := recover(); r != nil {
			var ok bool
			mistake, ok = r.(*Error)
			if !ok {
				panic(r)
			}
			p.at, p.depth, p.operators, p.strings = at, depth, operators, open
		}
	}()
	parse()
	return nil
}

func (p *parser) descend() {
	p.depth++
	if p.depth > p.maxDepth {
		panic(&Error{p.source, p.at, exc.MaxRecursionDepth, fmt.Sprintf("this nests deeper than %d (--max-nesting)", p.maxDepth)})
	}
}

func (p *parser) done() bool         { return p.at >= len(p.text) }
func (p *parser) rest() string       { return p.text[p.at:] }
func (p *parser) sees(s string) bool { return strings.HasPrefix(p.rest(), s) }

// peek returns the byte that many places ahead, or 0 past the end.
func (p *parser) peek(ahead int) byte {
	if p.at+ahead < len(p.text) {
		return p.text[p.at+ahead]
	}
	return 0
}

func (p *parser) accept(s string) bool {
	if !p.sees(s) {
		return false
	}
	p.at += len(s)
	return true
}

func (p *parser) expect(s string) {
	if !p.accept(s) {
		p.unexpected(fmt.Sprintf("%q", s))
	}
}

// while consumes the characters that pass the test.
func (p *parser) while(test func(rune) bool) string {
	rest := p.rest()
	if end := strings.IndexFunc(rest, func(r rune) bool { return !test(r) }); end >= 0 {
		rest = rest[:end]
	}
	p.at += len(rest)
	return rest
}

// until consumes text through closer, and returns what came before it.
func (p *parser) until(closer, what string) string {
	before, _, found := strings.Cut(p.rest(), closer)
	if !found {
		p.fail(p.at, "this %s has no closing %s", what, closer)
	}
	p.at += len(before) + len(closer)
	return before
}

func (p *parser) skipSpace() { p.while(isSpace) }

// skipBlank skips space and comments. Among operators, "//" divides.
func (p *parser) skipBlank() {
	for {
		p.skipSpace()
		switch {
		case p.operators:
			return
		case p.accept("/*"):
			p.until("*/", "comment")
		case p.accept("<!--"):
			p.until("-->", "comment")
		case p.sees("//") || p.sees("#"):
			p.while(func(r rune) bool { return r != '\n' })
		default:
			return
		}
	}
}

func (p *parser) seesName(ahead int) bool {
	r, _ := utf8.DecodeRuneInString(p.text[min(p.at+ahead, len(p.text)):])
	return isNameStart(r)
}

// acceptWord consumes a keyword that is not the start of a longer name.
func (p *parser) acceptWord(word string) bool {
	return p.sees(word) && !p.seesName(len(word)) && !isDigit(rune(p.peek(len(word)))) && p.accept(word)
}

func isSpace(r rune) bool  { return r == ' ' || r == '\n' || r == '\t' || r == '\r' || r == '\f' }
func isDigit(r rune) bool  { return '0' <= r && r <= '9' }
func isLetter(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' }
func isName(r rune) bool   { return isNameStart(r) || isDigit(r) }
func isKey(r rune) bool    { return isName(r) || r == '-' }

func isNameStart(r rune) bool {
	return isLetter(r) || r == '_' || r >= utf8.RuneSelf && unicode.Is(unicode.Unified_Ideograph, r) ||
		0xF900 <= r && r <= 0xFAD9 || 0x2F800 <= r && r <= 0x2FA1D // compatibility ideographs
}

// IsName reports whether s can name a variable.
func IsName(s string) bool {
	for i, r := range s {
		if !isName(r) || i == 0 && isDigit(r) {
			return false
		}
	}
	return s != ""
}

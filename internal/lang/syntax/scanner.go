package syntax

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// A parser reads one source, on one goroutine. It has no separate lexer, because what a character means depends on
// where it stands. It reports a mistake by panicking with an *Error, which try recovers.
//
// Methods named sees… look ahead and consume nothing. Those named accept… consume what they find, and report whether
// they found it. Expect fails if it does not.
type parser struct {
	source   *Source
	text     string // source.Text
	at       int    // the offset of the next byte to read
	depth    int    // how deeply what is being read is nested
	maxDepth int
	blame    exc.Name // the exception that a mistake at this place is reported as

	// These are for expressions.
	strict      bool // nothing is tolerated; see lenient.go
	operators   bool // inside parentheses, where operators and bare names are allowed
	openStrings int  // how many strings the parser is inside

	// The rest is for elements.
	prefix      string          // marks a tag as foreign, as in <f:init>; the DOCTYPE may change it
	xml         bool            // the target is XML, so HTML's rules for void and text elements do not apply
	open        []*Element      // those whose end tags have not come, from the outermost, which is an unnamed holder
	textElement *Element        // the latest `textarea` or `title`
	declared    map[string]bool // see mayBeVariable; nil until it is needed
	errors      []*Error
	notes       []*Error // about what is valid, but probably not meant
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

// try runs parse, and returns its mistake, if any. After a mistake the parser is back where it began, so the caller
// can read the same text in another way.
func (p *parser) try(parse func()) (mistake *Error) {
	at := p.at
	depth := p.depth
	operators := p.operators
	openStrings := p.openStrings
	notes := len(p.notes)
	defer func() {
		r := recover()
		if r == nil {
			return
		}
		var isMistake bool
		mistake, isMistake = r.(*Error)
		if !isMistake {
			panic(r)
		}
		p.at = at
		p.depth = depth
		p.operators = operators
		p.openStrings = openStrings
		p.notes = p.notes[:notes]
	}()
	parse()
	return nil
}

// descend counts one more level of nesting, and the caller restores p.depth. The bound keeps this parser, and all that
// walks its trees, from overflowing the stack.
func (p *parser) descend() {
	p.depth++
	if p.depth > p.maxDepth {
		message := fmt.Sprintf("this nests deeper than %d (--max-nesting)", p.maxDepth)
		panic(&Error{p.source, p.at, exc.MaxRecursionDepth, message})
	}
}

func (p *parser) done() bool         { return p.at >= len(p.text) }
func (p *parser) rest() string       { return p.text[p.at:] }
func (p *parser) sees(s string) bool { return strings.HasPrefix(p.rest(), s) }

// seesAny reports whether the next byte is one of chars.
func (p *parser) seesAny(chars string) bool { return strings.IndexByte(chars, p.peek(0)) >= 0 }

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

func (p *parser) acceptAnyCase(s string) bool {
	rest := p.rest()
	return len(rest) >= len(s) && strings.EqualFold(rest[:len(s)], s) && p.accept(rest[:len(s)])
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

// skipBlank skips space and comments.
// Among operators, where "//" is a division, only a line that starts with "#" is one.
func (p *parser) skipBlank() {
	for {
		p.skipSpace()
		switch {
		case p.operators && !p.seesCommentLine():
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
	if r < utf8.RuneSelf {
		return isLetter(r) || r == '_'
	}
	isCompatibilityIdeograph := 0xF900 <= r && r <= 0xFAD9 || 0x2F800 <= r && r <= 0x2FA1D
	return isCompatibilityIdeograph || unicode.Is(unicode.Unified_Ideograph, r)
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

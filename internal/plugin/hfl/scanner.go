package hfl

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

const (
	// hole stands in the text for a substituted value.
	hole = "\x00"
	// The marks round a block of code in a file.
	blockOpen  = `<\`
	blockClose = `\>`
)

// A scanner keeps its first error and then sees only the end of the text, so
// its callers need not check for one.
type scanner struct {
	source *value.Source
	holes  []int // the offset of each substituted value
	at     int   // the offset of the next byte to read
	err    error
}

// newScanner gives source the text of parts, with a hole between each two.
func newScanner(source *value.Source, parts []string) scanner {
	s := scanner{source: source}
	var text strings.Builder
	for i, part := range parts {
		if i > 0 {
			s.holes = append(s.holes, text.Len())
			text.WriteString(hole)
		}
		text.WriteString(strings.ReplaceAll(part, hole, " "))
	}
	source.Text = text.String()
	return s
}

func (s *scanner) rest() string {
	if s.err != nil {
		return ""
	}
	return s.source.Text[s.at:]
}

func (s *scanner) done() bool            { return s.rest() == "" }
func (s *scanner) sees(text string) bool { return strings.HasPrefix(s.rest(), text) }

func (s *scanner) seesAny(signs string) bool {
	return !s.done() && strings.IndexByte(signs, s.rest()[0]) >= 0
}

func (s *scanner) accept(text string) bool {
	if !s.sees(text) {
		return false
	}
	s.at += len(text)
	return true
}

// acceptToken is accept after any space. A word must not be the start of a longer one. It consumes nothing, not even
// the space, if text is not there.
func (s *scanner) acceptToken(text string) bool {
	start := s.at
	s.space()
	if s.accept(text) && (!isWord(rune(text[0])) || prefix(s.rest(), isWord) == "") {
		return true
	}
	s.at = start
	return false
}

func (s *scanner) expect(text string) {
	s.space()
	if !s.accept(text) {
		s.unexpected(`"` + text + `"`)
	}
}

func (s *scanner) fail(at int, format string, args ...any) {
	if s.err == nil {
		s.err = s.source.At(at, exc.BadExpression.New(format, args...))
	}
}

func (s *scanner) unexpected(wanted string) {
	r, _ := utf8.DecodeRuneInString(s.rest())
	switch {
	case s.done(), s.sees(blockClose):
		s.fail(s.at, "expected %s, but the code ends", wanted)
	case s.sees(hole):
		s.fail(s.at, "expected %s; a value cannot stand here", wanted)
	default:
		s.fail(s.at, "expected %s, not %q", wanted, string(r))
	}
}

func isWord(r rune) bool  { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }
func isName(r rune) bool  { return r == '-' || isWord(r) }
func isDigit(r rune) bool { return '0' <= r && r <= '9' }

// prefix returns the characters at the start of text that are all wanted.
func prefix(text string, wanted func(rune) bool) string {
	return text[:len(text)-len(strings.TrimLeftFunc(text, wanted))]
}

func (s *scanner) while(wanted func(rune) bool) string {
	text := prefix(s.rest(), wanted)
	s.at += len(text)
	return text
}

// space skips white space and comments.
func (s *scanner) space() {
	for {
		s.while(unicode.IsSpace)
		start := s.at
		switch {
		case s.accept("//"):
			for !s.done() && !s.sees("\n") && !s.sees(blockClose) {
				s.at++
			}
		case s.accept("/*"):
			comment, _, closed := strings.Cut(s.rest(), "*/")
			if !closed {
				s.fail(start, "this comment is never closed")
				return
			}
			s.at += len(comment) + len("*/")
		default:
			return
		}
	}
}

// A phraseBuilder gathers the text and values of a phrase.
type phraseBuilder struct {
	parts []string // the text before each ref
	refs  []ref
	part  []byte // the text since the last
}

func (b *phraseBuilder) write(text string) { b.part = append(b.part, text...) }

func (b *phraseBuilder) phrase() *phrase {
	return &phrase{&markup.Shape{Parts: append(b.parts, string(b.part))}, b.refs}
}

func literal(text string) *phrase { return &phrase{shape: &markup.Shape{Parts: []string{text}}} }

// copyByte moves the next byte into b.
func (s *scanner) copyByte(b *phraseBuilder) {
	b.write(s.rest()[:1])
	s.at++
}

func (s *scanner) seesVariable() bool { return s.sees("$") && prefix(s.rest()[1:], isWord) != "" }

// value moves a hole or a variable into b, if one is next.
func (s *scanner) value(b *phraseBuilder) bool {
	r := ref{at: s.at}
	switch {
	case s.accept(hole):
		r.hole, _ = slices.BinarySearch(s.holes, r.at)
	case s.seesVariable():
		s.at++
		r.variable = s.while(isWord)
	default:
		return false
	}
	b.parts = append(b.parts, string(b.part))
	b.refs = append(b.refs, r)
	b.part = nil
	return true
}

// name reads a name that may have values in it. It is nil if there is none.
func (s *scanner) name() *phrase {
	var b phraseBuilder
	start := s.at
	for b.write(s.while(isName)); s.value(&b); {
		b.write(s.while(isName))
	}
	if s.at == start {
		return nil
	}
	return b.phrase()
}

func (s *scanner) requiredName(what string) *phrase {
	name := s.name()
	if name == nil {
		s.unexpected(what)
	}
	return name
}

// quoted reads a string. A dollar sign in it is text.
func (s *scanner) quoted() *phrase {
	var b phraseBuilder
	start := s.at
	quote := s.rest()[:1]
	for s.at++; !s.accept(quote); {
		switch {
		case s.done(), s.sees("\n"):
			s.fail(start, "this string has no closing quote on its line")
			return b.phrase()
		case s.sees(hole):
			s.value(&b)
		case s.accept(`\n`):
			b.write("\n")
		case s.accept(`\t`):
			b.write("\t")
		case s.sees(`\\`), s.sees(`\"`), s.sees(`\'`):
			s.at++
			s.copyByte(&b)
		default:
			s.copyByte(&b)
		}
	}
	return b.phrase()
}

// stringOrName reads the value of an attribute or variable.
func (s *scanner) stringOrName() *phrase {
	s.space()
	if s.seesAny(`"'`) {
		return s.quoted()
	}
	return s.requiredName("a value")
}

// number reads a whole number, "last", or a value that stands for a number.
func (s *scanner) number() *phrase {
	var b phraseBuilder
	s.space()
	if s.acceptToken("last") {
		return literal("-1")
	}
	if s.accept("-") {
		b.write("-")
	}
	if s.value(&b) {
		return b.phrase()
	}
	start := s.at
	digits := s.while(isDigit)
	if digits == "" {
		s.unexpected(`a number, "last", "all" or "any"`)
	} else if _, err := position(digits); err != nil {
		s.fail(start, "%s", exc.From(err).Info)
	}
	b.write(digits)
	return b.phrase()
}

// css reads up to the ";", "{" or "}" that is outside quotes and brackets.
func (s *scanner) css() *phrase {
	var b phraseBuilder
	var quote byte
	depth := 0
	for !s.done() && !s.sees(blockClose) {
		if quote == 0 && depth <= 0 && s.seesAny(";{}") {
			break
		}
		if (quote == 0 || s.sees(hole)) && s.value(&b) {
			continue
		}
		c := s.rest()[0]
		switch {
		case c == '\\' && len(s.rest()) > 1 && !s.sees(`\`+hole):
			s.copyByte(&b)
		case c == quote:
			quote = 0
		case quote != 0: // nothing else is special in a string
		case c == '"' || c == '\'':
			quote = c
		case depth == 0 && (s.sees("//") || s.sees("/*")):
			s.space()
			b.write(" ")
			continue
		case c == '(':
			depth++
		case c == ')':
			depth--
		}
		s.copyByte(&b)
	}
	b.part = []byte(strings.TrimRightFunc(string(b.part), unicode.IsSpace))
	return b.phrase()
}

// regexp reads /…/ or /…/i.
func (s *scanner) regexp() *phrase {
	var b phraseBuilder
	start := s.at
	inClass := false
	for s.at++; inClass || !s.accept("/"); {
		switch {
		case s.done(), s.sees("\n"):
			s.fail(start, `this regular expression has no closing "/" on its line`)
			return b.phrase()
		case s.sees(`\` + hole), inClass && s.sees(hole):
			s.fail(s.at, "a value cannot stand in a character class or after a backslash")
			continue
		case !inClass && s.value(&b):
			continue
		case s.sees(`\`) && len(s.rest()) > 1:
			s.copyByte(&b)
		case s.seesAny("[]"):
			inClass = s.sees("[")
		}
		s.copyByte(&b)
	}
	ph := b.phrase()
	if s.accept("i") {
		ph.shape.Parts[0] = "(?i)" + ph.shape.Parts[0]
	}
	return ph
}

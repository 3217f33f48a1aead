package executor

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// SyntaxError is a mistake in a rule, Offset bytes into the part numbered Part.
// A misplaced hole is reported at the end of the part before it.
type SyntaxError struct {
	Part, Offset int
	Message      string
}

func (e *SyntaxError) Error() string { return e.Message }

type position struct{ part, offset int }

func (at position) errorf(format string, args ...any) *SyntaxError {
	return &SyntaxError{Part: at.part, Offset: at.offset, Message: fmt.Sprintf(format, args...)}
}

type tokenKind uint8

const (
	endToken tokenKind = iota
	wordToken
	nameToken // in backquotes, so never a keyword
	numberToken
	symbolToken
	holeToken // the hole's number is the token's part
	stringToken
	regexpToken
)

type token struct {
	position
	kind   tokenKind
	text   string
	spaced bool // white space comes before it

	// Of a string or regular expression: the text around its holes, and what
	// follows the closing mark.
	pieces    []string
	wildcards []string // the pieces, with escaped * ? and \ still escaped
	flags     string
}

// A lexer splits a rule's literal parts into tokens. The end of each part but the last is a hole.
type lexer struct {
	parts    []string
	position // of the next byte to read
	// The two latest tokens decide what some characters mean, such as a slash after LIKE.
	last, beforeLast token
}

func (l *lexer) rest() string { return l.parts[l.part][l.offset:] }

// take consumes the characters for which wanted is true.
func (l *lexer) take(wanted func(rune) bool) string {
	rest := l.rest()
	taken := rest[:len(rest)-len(strings.TrimLeftFunc(rest, wanted))]
	l.offset += len(taken)
	return taken
}

// skipHole moves from the end of a part to the next, if there is one.
func (l *lexer) skipHole() bool {
	if l.part == len(l.parts)-1 {
		return false
	}
	l.position = position{part: l.part + 1}
	return true
}

func isWordRune(r rune) bool { return r == '_' || unicode.In(r, unicode.L, unicode.Nd, unicode.M) }
func isDigit(r rune) bool    { return r >= '0' && r <= '9' }

func (l *lexer) scan() (t token, err *SyntaxError) {
	t.spaced = l.take(unicode.IsSpace) != ""
	t.position = l.position
	rest := l.rest()
	first, size := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		if l.skipHole() {
			t.kind = holeToken
			t.text = "?"
		}
	case isDigit(first):
		t.kind = numberToken
		t.text = l.number()
	case first == '@' || isWordRune(first):
		// An attribute's name may have hyphens: attr.data-id, attr[data-id].
		hyphens := l.last.is("[") || l.last.is(".") && l.beforeLast.is("attr")
		l.offset += size
		t.kind = wordToken
		t.text = rest[:size] + l.take(func(r rune) bool { return isWordRune(r) || hyphens && r == '-' })
	case first == '`':
		name, _, closed := strings.Cut(rest[1:], "`")
		if !closed {
			return t, t.errorf("this ` is not closed; a substituted value cannot be part of a name")
		}
		t.kind = nameToken
		t.text = name
		l.offset += len(name) + 2
	case first == '\'' || first == '"':
		t.kind = stringToken
		err = l.quoted(&t)
	case first == '/' && (l.last.is("LIKE") || l.last.is(",")):
		t.kind = regexpToken
		err = l.quoted(&t)
	default:
		switch rest[:min(2, len(rest))] {
		case "<=", ">=", "<>", "!=", "==":
			size = 2
		}
		t.kind = symbolToken
		t.text = rest[:size]
		l.offset += size
	}
	l.beforeLast, l.last = l.last, t
	return t, err
}

// is reports whether t is the given keyword, in any case, or symbol.
func (t *token) is(text string) bool {
	return (t.kind == wordToken || t.kind == symbolToken) && strings.EqualFold(t.text, text)
}

func (l *lexer) number() string {
	start := l.offset
	l.take(isDigit)
	l.digitsAfter(".")
	l.digitsAfter("e", "E", "e+", "E+", "e-", "E-")
	return l.parts[l.part][start:l.offset]
}

// digitsAfter consumes one of the marks and the digits after it, or nothing if there are none.
func (l *lexer) digitsAfter(marks ...string) {
	for _, mark := range marks {
		digits, found := strings.CutPrefix(l.rest(), mark)
		if found && digits != "" && isDigit(rune(digits[0])) {
			l.offset += len(mark)
			l.take(isDigit)
			return
		}
	}
}

// quoted reads a string or regular expression, which may span several parts.
func (l *lexer) quoted(t *token) *SyntaxError {
	mark := l.rest()[0]
	l.offset++
	var piece, wildcard []byte
	endPiece := func() {
		t.pieces = append(t.pieces, string(piece))
		t.wildcards = append(t.wildcards, string(wildcard))
		piece = piece[:0]
		wildcard = wildcard[:0]
	}
	for {
		rest := l.rest()
		switch {
		case rest == "":
			if !l.skipHole() {
				return t.errorf("this %c is not closed", mark)
			}
			endPiece()
		case rest[0] == mark:
			endPiece()
			l.offset++
			t.text = string(mark) + strings.Join(t.pieces, "?") + string(mark)
			t.flags = l.take(isWordRune)
			return nil
		case rest[0] != '\\':
			piece = append(piece, rest[0])
			wildcard = append(wildcard, rest[0])
			l.offset++
		case rest == `\`:
			return l.errorf("a backslash needs a character after it")
		case t.kind == regexpToken:
			piece = append(piece, rest[:2]...)
			l.offset += 2
		default:
			r, size := unescape(rest)
			if size == 0 {
				return l.errorf(`unknown escape; write \\ for a backslash`)
			}
			piece = utf8.AppendRune(piece, r)
			wildcard = append(wildcard, escapeWildcards(string(r))...)
			l.offset += size
		}
	}
}

// unescape decodes the escape that text starts with. The size is 0 if it is none.
func unescape(text string) (r rune, size int) {
	const written = `bfnrt\/'"$*?`
	const meant = "\b\f\n\r\t" + `\/'"$*?`
	if i := strings.IndexByte(written, text[1]); i >= 0 {
		return rune(meant[i]), 2
	}
	r, ok := codeUnit(text)
	if !ok {
		return 0, 0
	}
	if low, ok := codeUnit(text[6:]); ok && utf16.IsSurrogate(r) {
		return utf16.DecodeRune(r, low), 12
	}
	return r, 6
}

// codeUnit decodes the \uXXXX that text starts with, if it does.
func codeUnit(text string) (rune, bool) {
	if len(text) < 6 || !strings.HasPrefix(text, `\u`) {
		return 0, false
	}
	n, err := strconv.ParseUint(text[2:6], 16, 16)
	return rune(n), err == nil
}

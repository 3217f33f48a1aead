package cht

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A cursor reads text from left to right. Its first mistake moves it to the end,
// so that every loop stops and callers need not check after each step.
type cursor struct {
	text  string
	pos   int   // the offset of the next byte to read
	err   error // the first mistake
	errAt int   // that mistake's offset
}

func (r *cursor) fail(at int, err error) {
	if r.err == nil {
		r.err = err
		r.errAt = at
	}
	r.pos = len(r.text)
}

func (r *cursor) rest() string { return r.text[r.pos:] }

// sees reports whether one of the signs comes next.
func (r *cursor) sees(signs ...string) bool {
	return slices.ContainsFunc(signs, func(sign string) bool { return strings.HasPrefix(r.rest(), sign) })
}

// take moves past sign if it comes next, and reports whether it did.
func (r *cursor) take(sign string) bool {
	found := r.sees(sign)
	if found {
		r.pos += len(sign)
	}
	return found
}

// skipTo stops before the first of the signs, or at the end.
func (r *cursor) skipTo(signs ...string) {
	for r.pos < len(r.text) && !r.sees(signs...) {
		r.pos++
	}
}

func (r *cursor) skipPast(sign string) bool {
	r.skipTo(sign)
	return r.take(sign)
}

func (r *cursor) skipSpace() { r.pos = len(r.text) - len(strings.TrimLeft(r.rest(), space)) }

func (r *cursor) takeWhile(belongs func(rune) bool) string {
	start := r.pos
	r.pos = len(r.text) - len(strings.TrimLeftFunc(r.rest(), belongs))
	return r.text[start:r.pos]
}

// identifier takes a name that does not start with a digit, or returns "".
func (r *cursor) identifier() string {
	if first, _ := utf8.DecodeRuneInString(r.rest()); unicode.IsDigit(first) {
		return ""
	}
	return r.takeWhile(isNameCharacter)
}

// qualifiedName takes identifiers with dots between them, or nothing.
func (r *cursor) qualifiedName() string {
	start := r.pos
	for r.identifier() != "" {
		if !r.take(".") {
			return r.text[start:r.pos]
		}
	}
	r.pos = start
	return ""
}

// describeNext names the next word or character, for a message.
func (r *cursor) describeNext() string {
	if r.rest() == "" {
		return "the end"
	}
	if word := (&cursor{text: r.rest()}).takeWhile(isNameCharacter); word != "" {
		return fmt.Sprintf("%.40q", word)
	}
	return fmt.Sprintf("%.1q", r.rest())
}

func isNameCharacter(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

func isAttributeCharacter(r rune) bool { return r == '-' || r == ':' || isNameCharacter(r) }

func isIdentifier(name string) bool { return name != "" && (&cursor{text: name}).identifier() == name }

func isQualifiedName(name string) bool {
	return name != "" && (&cursor{text: name}).qualifiedName() == name
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

package cht

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A cursor reads text. Its first mistake moves it to the end, so that every
// loop stops and callers need not check.
type cursor struct {
	text  string
	pos   int
	err   error
	errAt int
}

func (r *cursor) fail(at int, err error) {
	if r.err == nil {
		r.err, r.errAt = err, at
	}
	r.pos = len(r.text)
}

func (r *cursor) rest() string { return r.text[r.pos:] }

func (r *cursor) sees(signs ...string) bool {
	return slices.ContainsFunc(signs, func(sign string) bool { return strings.HasPrefix(r.rest(), sign) })
}

func (r *cursor) take(sign string) bool {
	found := r.sees(sign)
	if found {
		r.pos += len(sign)
	}
	return found
}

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

// run takes characters while they belong.
func (r *cursor) run(belongs func(rune) bool) string {
	start := r.pos
	r.pos = len(r.text) - len(strings.TrimLeftFunc(r.rest(), belongs))
	return r.text[start:r.pos]
}

func (r *cursor) identifier() string {
	if first, _ := utf8.DecodeRuneInString(r.rest()); unicode.IsDigit(first) {
		return ""
	}
	return r.run(isNameCharacter)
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

// next describes what comes next, for a message.
func (r *cursor) next() string {
	if r.rest() == "" {
		return "the end"
	}
	if word := (&cursor{text: r.rest()}).run(isNameCharacter); word != "" {
		return fmt.Sprintf("%.40q", word)
	}
	return fmt.Sprintf("%.1q", r.rest())
}

func isNameCharacter(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

func isAttributeCharacter(r rune) bool { return r == '-' || r == ':' || isNameCharacter(r) }

func isIdentifier(name string) bool { return name != "" && (&cursor{text: name}).identifier() == name }

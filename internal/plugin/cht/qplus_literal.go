package cht

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

func (p *parser) number() expr {
	at := p.pos
	// Letters are taken too, so that all of "12px" is reported.
	belongs := func(r rune) bool { return r == '.' || isNameCharacter(r) }
	startsExponent := strings.HasSuffix(strings.ToLower(p.takeWhile(belongs)), "e")
	if startsExponent && (p.take("-") || p.take("+")) {
		p.takeWhile(belongs)
	}
	n, err := strconv.ParseFloat(p.text[at:p.pos], 64)
	if err != nil {
		p.fail(at, exc.BadExpression.New("%.40q is not a decimal number", p.text[at:p.pos]))
	}
	return constant(value.Number(n))
}

// quoted reads a string in either kind of quotes, and returns its text.
func (p *parser) quoted() string {
	at := p.pos
	quote := p.rest()[:1]
	p.pos++
	var out strings.Builder
	for !p.take(quote) {
		if p.sees(`\"`, `\'`) {
			out.WriteByte(p.rest()[1])
			p.pos += 2
			continue
		}
		if p.rest() == "" || p.sees("\n") {
			p.fail(at, exc.BadExpression.New("this string is never closed"))
			break
		}
		r, _, tail, err := strconv.UnquoteChar(p.rest(), 0)
		if err != nil || !utf8.ValidRune(r) {
			p.unsupported(p.pos, "this escape; write the character itself")
			break
		}
		out.WriteRune(r)
		p.pos = len(p.text) - len(tail)
	}
	return out.String()
}

// object reads what follows "{".
func (p *parser) object() expr {
	var fields []field
	p.list("}", func() {
		name := p.takeWhile(isNameCharacter)
		if name == "" && p.sees(`"`, "'") {
			name = p.quoted()
		} else if name == "" {
			p.unexpected("a key")
		}
		p.expect(":")
		fields = append(fields, field{name, p.expression()})
	})
	return object(fields)
}

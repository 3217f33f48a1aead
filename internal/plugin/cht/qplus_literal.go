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
	word := func(r rune) bool { return r == '.' || isNameCharacter(r) }
	if strings.HasSuffix(strings.ToLower(p.run(word)), "e") && (p.take("-") || p.take("+")) {
		p.run(word)
	}
	n, err := strconv.ParseFloat(p.text[at:p.pos], 64)
	if err != nil {
		p.fail(at, exc.BadExpression.New("%.40q is not a decimal number", p.text[at:p.pos]))
	}
	return constant(value.Number(n))
}

func (p *parser) quoted() string {
	at, quote := p.pos, p.rest()[:1]
	var out strings.Builder
	for p.pos++; !p.take(quote); {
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

func (p *parser) object() expr {
	var fields []field
	p.list("}", func() {
		name := p.run(isNameCharacter)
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

package syntax

import (
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/interp/value"
)

// operand reads eJSON data or an evaluation expression.
func (p *parser) operand() Expr {
	p.descend()
	defer func() { p.depth-- }()
	start := p.at
	var e Expr
	c := p.peek(0)
	switch {
	case c == '$' || p.sees("{{"):
		return p.evaluation(false)
	case c == '(':
		return p.postfix(p.parenthesized(), false)
	case c == '"' || c == '\'':
		text := p.quoted(holes | escapes | oneLine)
		text.Quoted = true
		e = text
	case c == '[':
		e = p.list()
	case c == '{':
		e = p.object()
	case p.seesMark():
		e = p.mark()
	default:
		if v := p.scalar(); v != nil {
			return &Literal{Pos(start), v}
		}
		if !p.seesName(0) {
			p.unexpected("a value")
		}
		if !p.operators {
			p.fail(start, "%q is not a value; put text in quotes, and $ before a variable", p.while(isName))
		}
		e = p.bareName()
	}
	if p.operators {
		return p.postfix(e, false)
	}
	return e
}

// item reads a member of a container, which among operators may use them too.
func (p *parser) item() Expr {
	if p.operators {
		return p.assignment()
	}
	return p.operand()
}

// separated reads items with commas between them, and perhaps one after.
func (p *parser) separated(closer string, item func()) {
	for p.skipBlank(); !p.accept(closer); p.skipBlank() {
		item()
		p.skipBlank()
		if !p.accept(",") && !p.sees(closer) {
			p.unexpected(`"," or "` + closer + `"`)
		}
	}
}

func (p *parser) list() Expr {
	l := &List{Pos: Pos(p.at)}
	p.expect("[")
	l.Tuple = p.accept("!")
	p.separated("]", func() { l.Items = append(l.Items, p.item()) })
	return l
}

// object reads `{ key: value }`, or `{$expression}`, which starts like one.
func (p *parser) object() Expr {
	o := &Object{Pos: Pos(p.at)}
	p.expect("{")
	var key Expr
	if p.sees("$") {
		key = p.operand()
		if p.accept("}") {
			return p.postfix(key, false)
		}
	}
	field := func() {
		start := p.at
		switch {
		case key != nil:
		case isKey(rune(p.peek(0))) || p.seesName(0):
			key = constant(start, p.while(isKey))
		case strings.IndexByte(`"'${(`, p.peek(0)) >= 0:
			key = p.operand()
		default:
			p.unexpected("a key")
		}
		p.skipBlank()
		p.expect(":")
		p.skipBlank()
		o.Keys, o.Values, key = append(o.Keys, key), append(o.Values, p.item()), nil
	}
	p.separated("}", field)
	if key != nil {
		p.fail(key.Offset(), "this key has no value")
	}
	return o
}

// evaluation reads what starts with `$`, `{$` or `{{`.
func (p *parser) evaluation(inText bool) Expr {
	p.descend()
	defer func() { p.depth-- }()
	start := p.at
	if p.accept("{{") {
		c := p.compound(start, func() bool { return p.sees("}}") })
		p.expect("}}")
		return c
	}
	if p.accept("{") {
		e := p.evaluation(inText)
		p.expect("}")
		if p.sees(".") {
			return p.postfix(e, inText)
		}
		return e
	}
	p.expect("$")
	switch {
	case p.sees("("):
		return p.parenthesized()
	case p.accept("{"):
		name := p.run(holes|oneLine, func() bool { return p.sees("}") })
		p.expect("}")
		if text, ok := Constant(name); ok && !IsName(text) {
			p.fail(start, `%.40q is not a variable's name; write \$ for a dollar sign`, text)
		}
		return p.postfix(&Variable{Pos(start), name}, inText)
	case p.seesName(0):
		return p.postfix(&Variable{Pos(start), constant(start, p.while(isName))}, inText)
	}
	return p.postfix(p.context(start), inText)
}

func (p *parser) context(start int) Expr {
	c, level := &Context{Pos: Pos(start)}, 1
	if p.accept("#") {
		c.Anchor = p.while(isKey)
	} else if digits := p.while(isDigit); digits != "" {
		level, _ = strconv.Atoi(digits) // too large saturates, and is not found
	}
	c.Symbol = p.peek(0)
	if !isSymbol(c.Symbol) {
		p.unexpected("a variable's name or one of ? @ ! ^ : = % < ~")
	}
	p.at++
	if c.Symbol == '~' {
		c.Symbol = '<'
	}
	c.Level = &Literal{Pos(start), value.LongInt(level)}
	return c
}

// postfix reads the members and calls that follow e. Each nests what came
// before, so each counts as a level.
func (p *parser) postfix(e Expr, inText bool) Expr {
	defer func(depth int) { p.depth = depth }(p.depth)
	for {
		start := p.at
		switch {
		case p.sees(".") && p.seesName(1):
			p.at++
			e = &Member{Pos(start + 1), e, constant(start+1, p.while(isName)), inText}
		case p.sees("["):
			key := p.subscript(inText)
			if key == nil {
				return e
			}
			e = &Member{Pos: Pos(start), Of: e, Key: key}
		case p.sees("(") || p.sees("!("):
			e = p.call(e)
		default:
			return e
		}
		p.descend()
	}
}

// subscript reads `[key]`. In a page's text, brackets that hold no key are text.
func (p *parser) subscript(inText bool) (key Expr) {
	read := func() {
		p.expect("[")
		p.skipSpace()
		start := p.at
		if word := p.while(isKey); !p.operators && p.sees("]") && word != "" && !isDigit(rune(word[0])) && word[0] != '-' {
			key = constant(start, word)
		} else {
			p.at = start
			p.withOperators(func() { key = p.assignment() })
		}
		p.skipSpace()
		p.expect("]")
	}
	if !inText || p.strings > 1 {
		read()
	} else if p.try(read) != nil {
		return nil
	}
	return key
}

func (p *parser) call(of Expr) Expr {
	c := &Call{Pos: Pos(of.Offset()), Of: of, Setter: p.accept("!")}
	p.expect("(")
	c.Setter = p.accept("!") || c.Setter
	p.withOperators(func() {
		p.separated(")", func() { c.Args = append(c.Args, p.assignment()) })
	})
	return c
}

// compound reads operands joined by ";", "&&" and "||". Space alone joins them
// as ";" does.
func (p *parser) compound(start int, ends func() bool) Expr {
	defer func(operators bool) { p.operators = operators }(p.operators)
	p.operators = false
	c, join := &Compound{Pos: Pos(start)}, ";"
	for p.skipBlank(); !p.done() && !ends(); p.skipBlank() {
		c.Joins, c.Items = append(c.Joins, join), append(c.Items, p.operand())
		p.skipBlank()
		join = ";"
		switch {
		case p.sees("&&"), p.sees("||"):
			join = p.rest()[:2]
			p.at += 2
		case p.accept(";"):
		case p.sees(","): // samples end data with a comma
			comma := p.at
			p.at++
			p.skipBlank()
			if !ends() {
				p.fail(comma, `a list of values needs "[" and "]"`)
			}
		}
	}
	if len(c.Items) == 0 || join != ";" {
		p.unexpected("a value")
	}
	if len(c.Items) == 1 {
		return c.Items[0]
	}
	return c
}

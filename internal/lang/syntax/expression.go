package syntax

import (
	"strconv"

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
		if literal := p.looseLiteral(); literal != nil {
			return literal
		}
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

// item reads a member of a container. Inside parentheses, a member may have operators.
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

// items reads the members of a list or the arguments of a call, through closer.
func (p *parser) items(closer string) (items []Expr) {
	p.separated(closer, func() {
		for more := true; more; {
			item := p.item()
			items = append(items, item)
			p.skipBlank()
			more = p.acceptMissingComma(item)
		}
	})
	return items
}

func (p *parser) list() Expr {
	l := &List{Pos: Pos(p.at)}
	p.expect("[")
	l.Tuple = p.accept("!")
	l.Items = p.items("]")
	return l
}

// object reads `{ key: value }`, or `{$expression}`, which starts like one.
func (p *parser) object() Expr {
	o := &Object{Pos: Pos(p.at)}
	p.expect("{")
	var key Expr // one that has been read, and has no value yet
	if p.sees("$") {
		key = p.operand()
		if p.accept("}") {
			return p.postfix(key, false)
		}
	}
	field := func() {
		if key == nil {
			key = p.key()
		}
		p.skipBlank()
		p.expect(":")
		p.skipBlank()
		o.Keys = append(o.Keys, key)
		o.Values = append(o.Values, p.item())
		key = nil
	}
	p.separated("}", field)
	if key != nil {
		p.fail(key.Offset(), "this key has no value")
	}
	return o
}

// key reads an object's key: a bare word, a string or an expression.
func (p *parser) key() Expr {
	start := p.at
	if isKey(rune(p.peek(0))) || p.seesName(0) {
		return constant(start, p.while(isKey))
	}
	if !p.seesAny(`"'${(`) {
		p.unexpected("a key")
	}
	return p.operand()
}

// evaluation reads what starts with `$`, `{$` or `{{`. InText says that text may follow it, rather than more data.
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
	case p.sees("$") && inText:
		return &NamedVariable{Pos(start), p.evaluation(true)}
	case p.sees("$"):
		return VariableNamedBy(Pos(start), p.evaluation(false))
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

// VariableNamedBy returns the variable whose name is the value of an expression.
func VariableNamedBy(at Pos, name Expr) *Variable {
	return &Variable{at, &Text{Pos: at, Parts: []string{"", ""}, Starts: []Pos{at, at}, Holes: []Expr{name}}}
}

// context reads a context variable after its dollar sign: a level or an anchor if it has one, and its symbol.
func (p *parser) context(start int) Expr {
	c := &Context{Pos: Pos(start)}
	level := 1
	if p.accept("#") {
		c.Anchor = p.while(isKey)
	} else if digits := p.while(isDigit); digits != "" {
		level, _ = strconv.Atoi(digits) // a number that is too large gives the largest int, which names no frame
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
			e = &Member{Pos: Pos(start + 1), Of: e, Key: constant(start+1, p.while(isName)), InText: inText}
		case !inText && (p.sees(".$") || p.sees(".{$")):
			p.at++
			e = &Member{Pos: Pos(start + 1), Of: e, Key: p.evaluation(false), Dotted: true}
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

// subscript reads `[key]`. In an outermost text, brackets that hold no key are text, and it returns nil.
func (p *parser) subscript(inText bool) (key Expr) {
	read := func() {
		p.expect("[")
		p.skipSpace()
		start := p.at
		// Outside parentheses a bare word is the key itself, as in $el.attr[data-id].
		word := p.while(isKey)
		isWord := word != "" && !isDigit(rune(word[0])) && word[0] != '-'
		if isWord && !p.operators && p.sees("]") {
			key = constant(start, word)
		} else {
			p.at = start
			p.withOperators(func() { key = p.assignment() })
		}
		p.skipSpace()
		p.expect("]")
	}
	if !inText || p.openStrings > 1 {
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
	p.withOperators(func() { c.Args = p.items(")") })
	return c
}

// compound reads operands joined by ";", "&&" and "||". Space alone joins them
// as ";" does.
func (p *parser) compound(start int, ends func() bool) Expr {
	defer func(operators bool) { p.operators = operators }(p.operators)
	p.operators = false
	c := &Compound{Pos: Pos(start)}
	join := ";"
	for p.skipBlank(); !p.done() && !ends(); p.skipBlank() {
		c.Joins = append(c.Joins, join)
		c.Items = append(c.Items, p.operand())
		p.skipBlank()
		join = ";"
		switch {
		case p.sees("&&"), p.sees("||"):
			join = p.rest()[:2]
			p.at += 2
		case p.sees(";"):
			p.at++
		case p.sees(","): // allowed after the last value, as existing programs have it
			comma := p.at
			p.at++
			p.skipBlank()
			if !ends() {
				p.fail(comma, `a list of values needs "[" and "]"`)
			}
		}
	}
	endsWithJoin := join != ";"
	if len(c.Items) == 0 || endsWithJoin && (p.strict || !p.sees("}}")) {
		p.unexpected("a value")
	}
	if endsWithJoin {
		p.tolerate(p.at, "nothing follows the last %q", join)
	}
	if len(c.Items) == 1 {
		return c.Items[0]
	}
	return c
}

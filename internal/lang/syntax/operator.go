package syntax

import (
	"strings"

	"github.com/hvml-live/hvml/interp/value"
)

// The precedence of operators, from section 2.1.7.3 of revision OR2. A higher level binds tighter.
const (
	levelOr = iota + 1
	levelAnd
	levelNot
	levelCompare
	levelBitOr
	levelBitXor
	levelBitAnd
	levelShift
	levelSum
	levelProduct
	levelUnary
	levelPower
)

func (p *parser) withOperators(read func()) {
	outer := p.operators
	p.operators = true
	read()
	p.operators = outer
}

// parenthesized reads `(x)`, or a tuple if there is a comma.
func (p *parser) parenthesized() Expr {
	tuple := &List{Pos: Pos(p.at), Tuple: true}
	comma := false
	p.expect("(")
	p.withOperators(func() {
		p.separated(")", func() {
			tuple.Items = append(tuple.Items, p.assignment())
			p.skipSpace()
			comma = comma || p.sees(",")
		})
	})
	if len(tuple.Items) == 1 && !comma {
		return tuple.Items[0]
	}
	return tuple
}

// assignment reads a whole operator expression, of which an assignment is the loosest kind.
func (p *parser) assignment() Expr {
	p.descend()
	defer func() { p.depth-- }()
	p.skipSpace()
	a := &Assign{Pos: Pos(p.at)}
	start := p.at
	if p.acceptWord("static") {
		p.skipSpace()
		if !p.seesName(0) && !p.sees("$") {
			p.at = start // a variable of that name
		}
		a.Static = p.at != start
	}
	a.Target = p.conditional()
	p.skipSpace()
	if p.sees("++") || p.sees("--") {
		a.Operator = p.rest()[:1]
		a.Value = &Literal{Pos(p.at), value.LongInt(1)}
		p.at += 2
	} else if operator, ok := p.assignmentOperator(); ok {
		p.at += len(operator) + 1
		a.Operator = operator
		a.Value = p.assignment()
	} else {
		if a.Static {
			p.unexpected(`"="`)
		}
		return a.Target
	}
	switch a.Target.(type) {
	case *Variable, *Member:
	default:
		p.fail(a.Offset(), "only a variable or a member can be assigned to")
	}
	return a
}

// assignmentOperator returns what stands before the "=" if an assignment's operator is next. It consumes nothing.
func (p *parser) assignmentOperator() (string, bool) {
	for _, operator := range [...]string{"", "+", "-", "*", "/", "%", "//", "**", "&", "|", "^", "~", "<<", ">>"} {
		if p.sees(operator) && p.peek(len(operator)) == '=' && !p.sees("==") {
			return operator, true
		}
	}
	return "", false
}

func (p *parser) conditional() Expr {
	test := p.binary(levelOr)
	p.skipSpace()
	if !p.sees("?") {
		return test
	}
	c := &Conditional{Pos: Pos(p.at), Test: test}
	p.at++
	c.Then = p.assignment()
	p.skipSpace()
	p.expect(":")
	c.Otherwise = p.assignment()
	return c
}

// binary reads operands joined by operators of at least the given level, by precedence climbing.
func (p *parser) binary(least int) Expr {
	defer func(depth int) { p.depth = depth }(p.depth)
	left := p.unary()
	afterComparison := false
	for {
		p.skipSpace()
		start := p.at
		operator, level := p.binaryOperator()
		if level < least {
			p.at = start
			return left
		}
		if level == levelPower {
			level = levelUnary - 1 // right to left, and the exponent may have a sign
		}
		p.descend()
		right := p.binary(level + 1)
		if afterComparison && level == levelCompare {
			left = chained(left, Link{Pos(start), operator, right})
		} else {
			left = &Binary{Pos(start), operator, left, right}
		}
		afterComparison = level == levelCompare
	}
}

// chained adds a link to a comparison, which is a [*Binary] or already a [*Chain].
func chained(comparison Expr, link Link) *Chain {
	chain, ok := comparison.(*Chain)
	if !ok {
		first := comparison.(*Binary)
		chain = &Chain{first.Pos, first.Left, []Link{{first.Pos, first.Operator, first.Right}}}
	}
	chain.Links = append(chain.Links, link)
	return chain
}

// binaryOperator consumes an operator, and returns level 0 if none is there.
func (p *parser) binaryOperator() (operator string, level int) {
	if _, assigns := p.assignmentOperator(); assigns || p.seesIncrement() {
		return "", 0
	}
	switch {
	case p.acceptWord("or"), p.accept("||"):
		return "or", levelOr
	case p.acceptWord("and"), p.accept("&&"):
		return "and", levelAnd
	case p.acceptWord("in"):
		return "in", levelCompare
	case p.acceptWord("not"):
		p.skipSpace()
		if !p.acceptWord("in") {
			p.unexpected(`"in"`)
		}
		return "not in", levelCompare
	}
	for _, known := range [...]struct {
		text  string
		level int
	}{
		{"**", levelPower}, {"//", levelProduct}, {"<<", levelShift}, {">>", levelShift},
		{"==", levelCompare}, {"!=", levelCompare}, {"<=", levelCompare}, {">=", levelCompare},
		{"<", levelCompare}, {">", levelCompare}, {"|", levelBitOr}, {"^", levelBitXor}, {"&", levelBitAnd},
		{"+", levelSum}, {"-", levelSum}, {"*", levelProduct}, {"/", levelProduct}, {"%", levelProduct},
	} {
		if !p.sees("/>") && p.accept(known.text) {
			return known.text, known.level
		}
	}
	return "", 0
}

// seesIncrement tells `x++` from `x - -1` written without spaces.
func (p *parser) seesIncrement() bool {
	if !p.sees("++") && !p.sees("--") {
		return false
	}
	after := strings.TrimLeftFunc(p.rest()[2:], isSpace)
	return after == "" || strings.IndexByte("),]}:", after[0]) >= 0
}

func (p *parser) unary() Expr {
	p.skipSpace()
	start := p.at
	if p.acceptWord("not") {
		p.descend()
		return &Unary{Pos(start), "not", p.binary(levelNot)}
	}
	if !p.seesAny("+-~") {
		return p.operand()
	}
	// A minus sign is read as part of a number, because the least longint has no positive twin to negate. But a power
	// binds tighter than the sign: -2 ** 2 is -4.
	if p.peek(0) == '-' && isDigit(rune(p.peek(1))) {
		var literal Expr
		_ = p.try(func() { literal = p.operand() }) // a mistake is found again below
		p.skipSpace()
		if literal != nil && !p.sees("**") {
			return literal
		}
	}
	p.at = start + 1
	p.descend()
	return &Unary{Pos(start), p.text[start : start+1], p.binary(levelUnary)}
}

// bareName reads a variable without its dollar sign, or the alias of a context
// variable: `_res_` for `$?`, `_res[2]` for `$2?`.
func (p *parser) bareName() Expr {
	start := p.at
	name := p.while(isName)
	for i, alias := range [...]string{"_pos", "_res", "_usr", "_cnt", "_key", "_val", "_idx", "_ipt"} {
		if name != alias && name != alias+"_" {
			continue
		}
		c := &Context{Pos: Pos(start), Symbol: "@?!^:=%<"[i], Level: &Literal{Pos(start), value.LongInt(1)}}
		if name == alias {
			c.Level = p.subscript(false)
		}
		return c
	}
	return &Variable{Pos(start), constant(start, name)}
}

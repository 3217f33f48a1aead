package executor

import (
	"math"
	"strconv"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// An expr is a compiled operand or condition. Null stands for "unknown", as in
// SQL: operators pass it on, and a condition that gives it is not met.
type expr func(*scope) (value.Value, error)

func constant(v value.Value) expr { return func(*scope) (value.Value, error) { return v, nil } }

func currentItem(s *scope) (value.Value, error) { return s.item, nil }

// isNull is true of undefined too.
func isNull(v value.Value) bool { return v.Kind() <= value.KindNull }

// logic parses conditions joined by OR, XOR and AND, the last binding tightest.
func (p *parser) logic(condition func() expr) expr {
	var negation func() expr
	negation = func() expr {
		if p.has("NOT") {
			return not(p.nested(negation))
		}
		return condition()
	}
	joined := func(keyword string, operand func() expr, join func([]expr) expr) func() expr {
		return func() expr {
			operands := []expr{operand()}
			for p.has(keyword) {
				operands = append(operands, operand())
			}
			return join(operands)
		}
	}
	return joined("OR", joined("XOR", joined("AND", negation, allOf), oddOf), anyOf)()
}

func not(e expr) expr {
	return func(s *scope) (value.Value, error) {
		v, err := e(s)
		if err != nil || isNull(v) {
			return value.Null, err
		}
		return value.Bool(!value.Booleanize(v)), nil
	}
}

func allOf(operands []expr) expr { return decidedBy(false, operands) }
func anyOf(operands []expr) expr { return decidedBy(true, operands) }

// decidedBy is AND for an outcome of false, and OR for true: it gives the outcome as soon as one operand does.
func decidedBy(outcome bool, operands []expr) expr {
	if len(operands) == 1 {
		return operands[0]
	}
	return func(s *scope) (value.Value, error) {
		var result value.Value = value.Bool(!outcome)
		for _, operand := range operands {
			v, err := operand(s)
			switch {
			case err != nil:
				return nil, err
			case isNull(v):
				result = value.Null
			case value.Booleanize(v) == outcome:
				return value.Bool(outcome), nil
			}
		}
		return result, nil
	}
}

// oddOf is XOR: it is true if an odd number of the operands are.
func oddOf(operands []expr) expr {
	if len(operands) == 1 {
		return operands[0]
	}
	return func(s *scope) (value.Value, error) {
		odd := false
		for _, operand := range operands {
			v, err := operand(s)
			if err != nil || isNull(v) {
				return value.Null, err
			}
			odd = odd != value.Booleanize(v)
		}
		return value.Bool(odd), nil
	}
}

// arithmetic parses sums and products of what operand parses.
func (p *parser) arithmetic(operand func() expr) expr {
	var signed func() expr
	signed = func() expr {
		switch p.accept("-", "+") {
		case "-":
			return negative(p.nested(signed))
		case "+":
			return chain(constant(value.Number(0)), []operation{{'+', p.nested(signed)}})
		}
		return operand()
	}
	level := func(operand func() expr, symbols ...string) expr {
		first := operand()
		var rest []operation
		for symbol := p.accept(symbols...); symbol != ""; symbol = p.accept(symbols...) {
			rest = append(rest, operation{symbol[0], operand()})
		}
		return chain(first, rest)
	}
	return level(func() expr { return level(signed, "*", "/", "%") }, "+", "-")
}

func negative(e expr) expr { return chain(constant(value.Number(0)), []operation{{'-', e}}) }

type operation struct {
	symbol  byte
	operand expr
}

// chain applies operations to first from left to right. It loops rather than nests, so that a long sum needs no stack.
func chain(first expr, rest []operation) expr {
	if len(rest) == 0 {
		return first
	}
	return func(s *scope) (value.Value, error) {
		v, err := first(s)
		if err != nil || isNull(v) {
			return value.Null, err
		}
		result, err := s.number(v)
		if err != nil {
			return nil, err
		}
		for _, next := range rest {
			v, err := next.operand(s)
			if err != nil || isNull(v) {
				return value.Null, err
			}
			operand, err := s.number(v)
			if err != nil {
				return nil, err
			}
			result, err = calculate(result, next.symbol, operand)
			if err != nil {
				return nil, err
			}
		}
		return value.Number(result), nil
	}
}

func calculate(x float64, symbol byte, y float64) (float64, error) {
	switch {
	case symbol == '+':
		return x + y, nil
	case symbol == '-':
		return x - y, nil
	case symbol == '*':
		return x * y, nil
	case y == 0:
		return 0, exc.ZeroDivision.New("the rule divides %v by zero", x)
	case symbol == '/':
		return x / y, nil
	}
	return math.Mod(x, y), nil
}

// formula parses arithmetic in which every operand is cast to a number.
// Variable, if not nil, parses a name.
func (p *parser) formula(variable func() expr) expr {
	return p.arithmetic(func() expr {
		kind := p.token.kind
		switch {
		case kind == numberToken:
			return p.numberLiteral()
		case kind == holeToken:
			return numeric(advised(p.hole()))
		case p.has("("):
			return p.enclosed(func() expr { return p.formula(variable) }, ")")
		case variable != nil && (kind == wordToken || kind == nameToken):
			return numeric(variable())
		}
		p.unexpected("a number")
		return nil
	})
}

// numeric casts to a number, and leaves large integers exact.
func numeric(e expr) expr {
	return func(s *scope) (value.Value, error) {
		v, err := e(s)
		if err != nil || v.Kind().IsNumeric() {
			return v, err
		}
		n, err := s.number(v)
		return value.Number(n), err
	}
}

func (p *parser) hole() expr {
	i := p.next().part
	return func(s *scope) (value.Value, error) { return s.holes[i], nil }
}

func (p *parser) numberLiteral() expr {
	t := p.next()
	n, ok := parseNumber(t.text)
	if !ok {
		p.fail(t.position, "the number is too large")
	}
	return constant(n)
}

// parseNumber reads a text that is a finite number and nothing else. An
// integer too large for a Number stays exact.
func parseNumber(text string) (value.Value, bool) {
	f, err := strconv.ParseFloat(text, 64)
	if math.Abs(f) >= 1<<53 {
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return value.LongInt(n), true
		}
	}
	return value.Number(f), err == nil && !math.IsInf(f, 0) && !math.IsNaN(f)
}

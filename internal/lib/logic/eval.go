package logic

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

const maxNesting = 256

// A condition is the text of $L.eval, which is evaluated as it is parsed.
type condition struct {
	env        lib.Env
	text       string
	rest       string        // the part of text that has not been read yet
	parameters *value.Object // nil if there are none
	nesting    int           // how many operands are being read, one inside the other
}

func eval(c *lib.Call) (value.Value, error) {
	p := condition{env: c.Env, text: c.String(0), rest: c.String(0)}
	p.parameters, _ = c.Arg(1).(*value.Object)
	result, err := p.binary(0)
	if err != nil {
		return nil, err
	}
	p.skipSpace()
	if p.rest != "" {
		return nil, p.expected("an operator")
	}
	return value.Bool(value.Booleanize(result)), nil
}

// infix is a binary operator; a higher precedence binds tighter.
type infix struct {
	symbol     string
	precedence int
	wanted     order // the outcomes that make `<`, `<=`, `>` or `>=` true; 0 for the others
}

// infixAt returns the operator that text starts with.
func infixAt(text string) (infix, bool) {
	for _, op := range [...]infix{
		{"||", 1, 0}, {"&&", 2, 0}, {"==", 3, 0}, {"!=", 3, 0},
		{"<=", 4, less | equal}, {">=", 4, greater | equal}, {"<", 4, less}, {">", 4, greater},
	} {
		if strings.HasPrefix(text, op.symbol) {
			return op, true
		}
	}
	return infix{}, false
}

func (p *condition) apply(op infix, a, b value.Value) bool {
	switch op.symbol {
	case "||":
		return value.Booleanize(a) || value.Booleanize(b)
	case "&&":
		return value.Booleanize(a) && value.Booleanize(b)
	case "==", "!=":
		return operator.Equal(spelledNumber(a), spelledNumber(b)) == (op.symbol == "==")
	}
	operator.AdviseOfNumberCast(p.env, a, b)
	return numericOrder(a, b)&op.wanted != 0
}

// spelledNumber returns the number that a string spells, or else v.
func spelledNumber(v value.Value) value.Value {
	if text, ok := value.AsString(v); ok {
		if number, ok := operator.ParseNumber(text); ok {
			return number
		}
	}
	return v
}

// binary reads operands joined by operators that bind tighter than outer.
func (p *condition) binary(outer int) (value.Value, error) {
	left, err := p.operand()
	if err != nil {
		return nil, err
	}
	var middle value.Value // the x of `1 < x < 9`, once the first half has been read
	for {
		p.skipSpace()
		op, ok := infixAt(p.rest)
		if !ok || op.precedence <= outer {
			return left, nil
		}
		p.rest = p.rest[len(op.symbol):]
		right, err := p.binary(op.precedence)
		if err != nil {
			return nil, err
		}
		isOrdering := op.wanted != 0
		if isOrdering && middle != nil {
			left = value.Bool(left == value.True && p.apply(op, middle, right))
		} else {
			left = value.Bool(p.apply(op, left, right))
		}
		if isOrdering {
			middle = right
		}
	}
}

func (p *condition) operand() (value.Value, error) {
	p.nesting++
	defer func() { p.nesting-- }()
	if p.nesting > maxNesting {
		return nil, exc.BadExpression.New("the condition nests deeper than %d", maxNesting)
	}
	if err := p.env.Step(); err != nil {
		return nil, err
	}
	switch {
	case p.accept("!"):
		v, err := p.operand()
		return value.Bool(err == nil && !value.Booleanize(v)), err
	case p.accept("("):
		v, err := p.binary(0)
		if err == nil && !p.accept(")") {
			err = p.expected(`")"`)
		}
		return v, err
	}
	if first, _ := utf8.DecodeRuneInString(p.rest); first == '_' || unicode.IsLetter(first) {
		return p.name()
	}
	return p.number()
}

func (p *condition) name() (value.Value, error) {
	name := p.take(func(r rune) bool {
		return r == '_' || unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark)
	})
	if p.parameters != nil {
		if v, ok := p.parameters.Get(name); ok {
			if v.Kind().IsContainer() {
				return v, meter.Measure(p.env, v)
			}
			return v, nil
		}
	}
	if name == "true" || name == "false" {
		return value.Bool(name == "true"), nil
	}
	return nil, exc.NoSuchKey.New("%.40q is not among the parameters", name)
}

func (p *condition) number() (value.Value, error) {
	start := p.rest
	digits := p.take(func(r rune) bool { return strings.ContainsRune("0123456789.+-eE", r) })
	if n, err := strconv.ParseInt(digits, 10, 64); err == nil {
		return value.LongInt(n), nil
	}
	if f, err := strconv.ParseFloat(digits, 64); err == nil {
		return value.Number(f), nil
	}
	p.rest = start
	return nil, p.expected("a name or a number")
}

// take consumes the longest run of characters that belong.
func (p *condition) take(belongs func(rune) bool) string {
	start := p.rest
	p.rest = strings.TrimLeftFunc(start, belongs)
	return start[:len(start)-len(p.rest)]
}

func (p *condition) skipSpace() { p.take(unicode.IsSpace) }

func (p *condition) accept(symbol string) (found bool) {
	p.skipSpace()
	p.rest, found = strings.CutPrefix(p.rest, symbol)
	return found
}

func (p *condition) expected(what string) error {
	column := utf8.RuneCountInString(p.text[:len(p.text)-len(p.rest)]) + 1
	return exc.BadExpression.New("want %s at character %d of %.60q", what, column, p.text)
}

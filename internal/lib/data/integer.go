package data

import (
	"math/big"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func integerMethods() []lib.Method {
	return []lib.Method{
		{
			Name: "arith", Params: "operator string, a any, b any", Returns: "longint", Silent: value.Undefined,
			Doc: "Casts two scalars to `longint` and applies `+`, `-`, `*`, `/`, `%` or `^` (power). A result " +
				"out of range wraps round. A zero divisor or a negative exponent raises `InvalidValue`.",
			Example: `$DATA.arith('/', 23, '4') => 5L`,
			Func:    arith,
		},
		{
			Name: "bitwise", Params: "operator string, a any, b? any", Returns: "ulongint", Silent: value.Undefined,
			Doc: "Casts scalars to `ulongint` and applies `&`, `|`, `^`, `~` (to `a` alone), or the shift `<` " +
				"or `>`, whose distance is taken modulo 64.",
			Example: `$DATA.bitwise('^', 12, 10) => 6UL`,
			Func:    bitwise,
		},
		{
			Name: "isdivisible", Params: "dividend real|string, divisor real|string", Returns: "boolean",
			Silent: value.Undefined,
			Doc: "Tells whether one integer is a multiple of another. Fractions are cut off, and a string must " +
				"hold an integer alone. A zero divisor raises `ZeroDivision`.",
			Example: `$DATA.isdivisible(91, 7) => true`,
			Func:    isDivisible,
		},
	}
}

// operand casts argument i to an integer.
func operand(c *lib.Call, i int) (int64, error) {
	if err := wantScalar(c, i); err != nil {
		return 0, err
	}
	return toInt(c.Args[i]), nil
}

func wantScalar(c *lib.Call, i int) error {
	if i >= len(c.Args) {
		return exc.ArgumentMissed.New("argument %d is missing", i+1)
	}
	if c.Args[i].Kind() > value.KindBytes {
		return exc.WrongDataType.New("argument %d is %s, which cannot be cast to an integer",
			i+1, lib.TypeName(c.Args[i]))
	}
	return nil
}

func arith(c *lib.Call) (value.Value, error) {
	a, err := operand(c, 1)
	if err != nil {
		return nil, err
	}
	b, err := operand(c, 2)
	if err != nil {
		return nil, err
	}
	operator, _ := value.AsString(c.Args[0])
	operator = strings.TrimSpace(operator)
	if b == 0 && (operator == "/" || operator == "%") {
		return nil, exc.InvalidValue.New("the divisor is zero")
	}
	switch operator {
	case "+":
		return value.LongInt(a + b), nil
	case "-":
		return value.LongInt(a - b), nil
	case "*":
		return value.LongInt(a * b), nil
	case "/":
		return value.LongInt(a / b), nil
	case "%":
		return value.LongInt(a % b), nil
	case "^":
		if b < 0 {
			return nil, exc.InvalidValue.New("the exponent %d is negative", b)
		}
		return value.LongInt(power(a, b)), nil
	}
	return nil, exc.InvalidValue.New("%.40q is not one of: + - * / %% ^", operator)
}

// power raises by squaring, and wraps round as the other operators do.
func power(base, exponent int64) int64 {
	result := int64(1)
	for ; exponent > 0; exponent >>= 1 {
		if exponent&1 == 1 {
			result *= base
		}
		base *= base
	}
	return result
}

func bitwise(c *lib.Call) (value.Value, error) {
	operator, err := c.Keyword(0, "&", "|", "^", "~", "<", ">")
	if err != nil {
		return nil, err
	}
	if err := wantScalar(c, 1); err != nil {
		return nil, err
	}
	a := value.ULongInt(toUint(c.Args[1]))
	if operator == "~" {
		return ^a, nil
	}
	if err := wantScalar(c, 2); err != nil {
		return nil, err
	}
	b := value.ULongInt(toUint(c.Args[2]))
	switch operator {
	case "&":
		return a & b, nil
	case "|":
		return a | b, nil
	case "^":
		return a ^ b, nil
	case "<":
		return a << (b % 64), nil
	default:
		return a >> (b % 64), nil
	}
}

func isDivisible(c *lib.Call) (value.Value, error) {
	var dividend, divisor big.Int
	for i, n := range []*big.Int{&dividend, &divisor} {
		switch v := c.Args[i].(type) {
		case value.BigInt:
			n.Set(v.Int)
		case value.ULongInt:
			n.SetUint64(uint64(v))
		default:
			if text, ok := value.AsString(v); ok {
				if _, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64); err != nil {
					return nil, exc.WrongDataType.New("argument %d, %.40q, is not a longint", i+1, text)
				}
			}
			n.SetInt64(toInt(v))
		}
	}
	if divisor.Sign() == 0 {
		return nil, exc.ZeroDivision.New("the divisor is zero")
	}
	return value.Bool(dividend.Rem(&dividend, &divisor).Sign() == 0), nil
}

package math

import (
	"math"
	"math/big"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func arithmeticMethods() []lib.Method {
	const params = "x real, y real, type? string"
	applying := func(operator byte) func(*lib.Call) (value.Value, error) {
		return func(c *lib.Call) (value.Value, error) { return arithmetic(c, operator) }
	}
	return []lib.Method{
		{
			Name:    "add",
			Params:  params,
			Returns: "real",
			Doc: "Adds, and gives a `number` (the default), `longint`, `ulongint` or `longdouble`. " +
				"An integer result has its fraction cut off, is exact if both operands are integers, and raises " +
				"`Overflow` if out of range.",
			Example: `$MATH.add(2.5, 4) => 6.5`,
			Func:    applying('+'),
		},
		{
			Name:    "sub",
			Params:  params,
			Returns: "real",
			Doc:     "Subtracts, with the types of `add`.",
			Example: `$MATH.sub(9, 2.5, 'longint') => 6L`,
			Func:    applying('-'),
		},
		{
			Name:    "mul",
			Params:  params,
			Returns: "real",
			Doc:     "Multiplies, with the types of `add`.",
			Example: `$MATH.mul(1.5, 6) => 9`,
			Func:    applying('*'),
		},
		{
			Name:    "div",
			Params:  params,
			Returns: "real",
			Doc:     "Divides, with the types of `add`.",
			Example: `$MATH.div(9, 4) => 2.25`,
			Func:    applying('/'),
		},
	}
}

func arithmetic(c *lib.Call, operator byte) (value.Value, error) {
	result, err := operate(operator, c.Float(0), c.Float(1))
	if err != nil || !c.Has(2) {
		return value.Number(result), err
	}
	kind, err := c.Keyword(2, "number", "longint", "ulongint", "longdouble")
	if err != nil {
		return nil, err
	}
	switch kind {
	case "longint", "ulongint":
		return integerResult(kind, operator, c.Args[0], c.Args[1], result)
	case "longdouble":
		return value.LongDouble(result), nil
	default:
		return value.Number(result), nil
	}
}

// operate applies one of + - * / % ^.
func operate(operator byte, x, y float64) (float64, error) {
	if y == 0 && (operator == '/' || operator == '%') {
		return 0, exc.ZeroDivision.New("the divisor is zero")
	}
	switch operator {
	case '+':
		return checked(x+y, false, x, y)
	case '-':
		return checked(x-y, false, x, y)
	case '*':
		return checked(x*y, x != 0 && y != 0, x, y)
	case '/':
		return checked(x/y, x != 0, x, y)
	case '%':
		return checked(math.Mod(x, y), false, x, y)
	}
	return power(x, y)
}

func power(x, y float64) (float64, error) {
	if x == 0 && y < 0 {
		return 0, exc.ZeroDivision.New("zero has no negative power")
	}
	return checked(math.Pow(x, y), x != 0, x, y)
}

// checked returns the result of an operation on x and y, or the exception for one
// that a float cannot hold. nonZero says that the true result is not zero, so
// that a zero is an underflow. Infinite operands give what IEEE 754 says.
func checked(result float64, nonZero bool, x, y float64) (float64, error) {
	switch {
	case math.IsNaN(result):
		return 0, exc.InvalidFloat.New("the result is not a real number")
	case math.IsInf(x, 0) || math.IsInf(y, 0):
		return result, nil
	case math.IsInf(result, 0):
		return 0, exc.Overflow.New("the result is too large")
	case result == 0 && nonZero:
		return 0, exc.Underflow.New("the result is too small")
	}
	return result, nil
}

// integerResult returns a result as a longint or ulongint. If both operands are
// integers it does the operation again, exactly, since a float has only 53 bits.
func integerResult(kind string, operator byte, x, y value.Value, rounded float64) (value.Value, error) {
	a, b := exactInteger(x), exactInteger(y)
	switch {
	case a == nil || b == nil:
		a = exactInteger(value.Number(math.Trunc(rounded)))
	case operator == '+':
		a.Add(a, b)
	case operator == '-':
		a.Sub(a, b)
	case operator == '*':
		a.Mul(a, b)
	default:
		a.Quo(a, b)
	}
	switch {
	case a != nil && kind == "longint" && a.IsInt64():
		return value.LongInt(a.Int64()), nil
	case a != nil && kind == "ulongint" && a.IsUint64():
		return value.ULongInt(a.Uint64()), nil
	}
	return nil, exc.Overflow.New("%g is out of range for a %s", rounded, kind)
}

// exactInteger returns nil unless v is an integer within a number's range.
func exactInteger(v value.Value) *big.Int {
	x := value.Numerify(v)
	if x != math.Trunc(x) || math.IsInf(x, 0) {
		return nil
	}
	switch v := v.(type) {
	case value.LongInt:
		return big.NewInt(int64(v))
	case value.ULongInt:
		return new(big.Int).SetUint64(uint64(v))
	case value.BigInt:
		return new(big.Int).Set(v.Int)
	}
	n, _ := big.NewFloat(x).Int(nil)
	return n
}

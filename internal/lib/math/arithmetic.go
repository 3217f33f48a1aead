package math

import (
	"math"
	"math/big"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func arithmeticMethods() []lib.Method {
	method := func(name string, operator byte, doc, example string) lib.Method {
		return lib.Method{
			Name: name, Params: "x real, y real, type? string", Returns: "real", Doc: doc, Example: example,
			Func: func(c *lib.Call) (value.Value, error) { return arithmetic(c, operator) },
		}
	}
	return []lib.Method{
		method("add", '+', "Adds, and gives a `number` (the default), `longint`, `ulongint` or `longdouble`. "+
			"An integer result has its fraction cut off, is exact if both operands are integers, and raises `Overflow` if out of range.",
			`$MATH.add(2.5, 4) => 6.5`),
		method("sub", '-', "Subtracts, with the types of `add`.", `$MATH.sub(9, 2.5, 'longint') => 6L`),
		method("mul", '*', "Multiplies, with the types of `add`.", `$MATH.mul(1.5, 6) => 9`),
		method("div", '/', "Divides, with the types of `add`.", `$MATH.div(9, 4) => 2.25`),
	}
}

func arithmetic(c *lib.Call, operator byte) (value.Value, error) {
	result, err := operate(operator, c.Float(0), c.Float(1))
	if err != nil || !c.Has(2) {
		return value.Number(result), err
	}
	switch kind, err := c.Keyword(2, "number", "longint", "ulongint", "longdouble"); kind {
	case "longint", "ulongint":
		return integerResult(kind, operator, c.Args[0], c.Args[1], result)
	case "longdouble":
		return value.LongDouble(result), nil
	default:
		return value.Number(result), err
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

// checked raises the exception for a result that is not the true one, which
// the caller may know to be nonZero. Infinite operands give what IEEE 754 says.
func checked(result float64, nonZero bool, x, y float64) (float64, error) {
	switch {
	case math.IsNaN(result):
		return 0, exc.InvalidFloat.New("the result is not a real number")
	case math.IsInf(x, 0) || math.IsInf(y, 0):
	case math.IsInf(result, 0):
		return 0, exc.Overflow.New("the result is too large")
	case result == 0 && nonZero:
		return 0, exc.Underflow.New("the result is too small")
	}
	return result, nil
}

// integerResult does the operation again, exactly, if its operands are integers.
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

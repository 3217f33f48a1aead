package operator

import (
	"math"
	"math/big"
	"math/bits"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/interp/value"
)

// maxBits bounds the size of a bigint, because arithmetic on one cannot be interrupted.
const maxBits = 1 << 22

// promoted returns the type that two numbers are computed in.
func promoted(a, b value.Value) value.Kind {
	widestFirst := [...]value.Kind{value.KindLongDouble, value.KindNumber, value.KindBigInt, value.KindLongInt}
	for _, kind := range widestFirst {
		if a.Kind() == kind || b.Kind() == kind {
			return kind
		}
	}
	return value.KindULongInt
}

// plainArithmetic computes with numbers and longints. It returns nil for any
// other type, for a zero on the right, and for a result that overflows.
func plainArithmetic(op string, a, b value.Value) value.Value {
	i, aIsInteger := a.(value.LongInt)
	j, bIsInteger := b.(value.LongInt)
	if aIsInteger && bIsInteger {
		if n, ok := small(op, int64(i), int64(j)); ok {
			return value.LongInt(n)
		}
		return nil
	}
	x, xPlain := plainNumber(a)
	y, yPlain := plainNumber(b)
	if !xPlain || !yPlain || y == 0 {
		return nil
	}
	return value.Number(fractional(op, x, y))
}

// plainNumber returns a number or longint that a float64 holds exactly.
func plainNumber(v value.Value) (float64, bool) {
	if n, ok := v.(value.LongInt); ok {
		return float64(n), -1<<53 < n && n < 1<<53
	}
	n, ok := v.(value.Number)
	return float64(n), ok && !math.IsNaN(float64(n))
}

func arithmetic(env meter.Meter, op string, a, b value.Value) (value.Value, error) {
	if v := plainArithmetic(op, a, b); v != nil {
		return v, nil
	}
	if !a.Kind().IsNumeric() || !b.Kind().IsNumeric() {
		return nil, mismatch(op, a, b)
	}
	if (op == "/" || op == "//" || op == "%") && !value.Booleanize(b) {
		return nil, exc.ZeroDivision.New("the right side of %s is zero", op)
	}
	kind := promoted(a, b)
	hasFloat := kind == value.KindNumber || kind == value.KindLongDouble
	mayGiveFraction := op == "/" || op == "**" && value.Numerify(b) < 0
	if hasFloat || mayGiveFraction {
		f := fractional(op, value.Numerify(a), value.Numerify(b))
		if kind == value.KindLongDouble {
			return value.LongDouble(f), nil
		}
		return value.Number(f), nil
	}
	return integral(env, op, a, b)
}

// small computes in 64 bits. It reports false if the result may not fit, or needs more care than that.
func small(op string, x, y int64) (n int64, ok bool) {
	switch op {
	case "+":
		return x + y, (x+y > x) == (y > 0)
	case "-":
		return x - y, (x-y < x) == (y > 0)
	case "*":
		high, low := bits.Mul64(uint64(x), uint64(y))
		return x * y, high == 0 && low <= math.MaxInt64
	case "%":
		if x >= 0 && y > 0 {
			return x % y, true
		}
	}
	return 0, false
}

// fractional computes in floating point. A remainder has the divisor's sign, as it does for integers.
func fractional(op string, x, y float64) float64 {
	switch op {
	case "+":
		return x + y
	case "-":
		return x - y
	case "*":
		return x * y
	case "/":
		return x / y
	case "//":
		return math.Floor(x / y)
	case "%":
		rest := math.Mod(x, y)
		if rest != 0 && (rest < 0) != (y < 0) {
			rest += y
		}
		return rest
	}
	return math.Pow(x, y)
}

// toBig returns an integer, or a number that has no fraction.
func toBig(v value.Value) (*big.Int, bool) {
	switch v := v.(type) {
	case value.LongInt:
		return big.NewInt(int64(v)), true
	case value.ULongInt:
		return new(big.Int).SetUint64(uint64(v)), true
	case value.BigInt:
		return v.Int, true
	case value.Number:
		if f := float64(v); f == math.Trunc(f) && math.Abs(f) <= 1<<53 {
			return big.NewInt(int64(f)), true
		}
	}
	return nil, false
}

// integral computes exactly. A result that its type cannot hold is a bigint.
func integral(env meter.Meter, op string, a, b value.Value) (value.Value, error) {
	x, xOK := toBig(a)
	y, yOK := toBig(b)
	if !xOK || !yOK {
		return nil, mismatch(op, a, b)
	}
	// The size of the result, in bits, is estimated and paid for before it is computed.
	size := float64(x.BitLen() + y.BitLen())
	count := value.Numerify(b)
	switch {
	case (op == "<<" || op == ">>") && count < 0:
		return nil, exc.InvalidValue.New("cannot shift by a negative count")
	case op == "<<":
		size += count
	case op == "**" && x.BitLen() > 1:
		size = float64(x.BitLen()) * count
	}
	if size > maxBits {
		return nil, exc.Overflow.New("the result of %s would have more than %d bits", op, maxBits)
	}
	if err := env.Charge(int(size) / 8); err != nil {
		return nil, err
	}
	return narrowed(exactly(op, x, y), a, b), nil
}

func exactly(op string, x, y *big.Int) *big.Int {
	n := new(big.Int)
	switch op {
	case "+":
		return n.Add(x, y)
	case "-":
		return n.Sub(x, y)
	case "*":
		return n.Mul(x, y)
	case "**":
		return n.Exp(x, y, nil)
	case "&":
		return n.And(x, y)
	case "|":
		return n.Or(x, y)
	case "^":
		return n.Xor(x, y)
	case "~":
		return n.Not(y)
	case "<<":
		return n.Lsh(x, uint(y.Uint64()))
	case ">>":
		if !y.IsInt64() {
			return n.Rsh(x, uint(x.BitLen()))
		}
		return n.Rsh(x, uint(min(y.Int64(), int64(x.BitLen()))))
	}
	// Floor division, whose remainder has the divisor's sign.
	quotient, rest := n.QuoRem(x, y, new(big.Int))
	if rest.Sign() != 0 && rest.Sign() != y.Sign() {
		quotient.Sub(quotient, big.NewInt(1))
		rest.Add(rest, y)
	}
	if op == "%" {
		return rest
	}
	return quotient
}

// narrowed gives the exact result n of an operation on a and b its type. A bigint operand makes it a
// bigint. Otherwise it is a longint or a ulongint as the operands are, if it fits.
func narrowed(n *big.Int, a, b value.Value) value.Value {
	either := func(kind value.Kind) bool { return a.Kind() == kind || b.Kind() == kind }
	if either(value.KindBigInt) {
		return value.BigInt{Int: n}
	}
	staysSigned := either(value.KindLongInt) && n.IsInt64()
	switch {
	case either(value.KindULongInt) && n.IsUint64() && !staysSigned:
		return value.ULongInt(n.Uint64())
	case n.IsInt64():
		return value.LongInt(n.Int64())
	}
	return value.BigInt{Int: n}
}

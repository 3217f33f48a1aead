package data

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// maxDigits bounds a string that is cast to a bigint, which takes quadratic time.
const maxDigits = 100_000

func castMethods() []lib.Method {
	return []lib.Method{
		{
			Name:    "numerify",
			Aliases: []string{"numberify"},
			Params:  "data? data, type? string",
			Returns: "real",
			Doc: "Casts the data to a `number` (the default), `longint`, `ulongint` or `longdouble`. " +
				"A string gives the number that it starts with, and a container the sum of its members.",
			Example: `$DATA.numerify('2.5em') => 2.5`,
			Func:    numerify,
		},
		{
			Name:    "booleanize",
			Params:  "data? any",
			Returns: "boolean",
			Doc:     "Casts the data to a boolean: false if it is absent, zero or empty.",
			Example: `$DATA.booleanize('no') => true`,
			Func:    func(c *lib.Call) (value.Value, error) { return value.Bool(c.Bool(0)), nil },
		},
		{
			Name:    "longint",
			Params:  "data? data",
			Returns: "longint",
			Doc: "Casts the data to a signed integer, cutting off a fraction. A `ulongint` keeps its bits; " +
				"anything else that is out of range gives the nearest limit.",
			Example: `$DATA.longint('-41.9 kg') => -41L`,
			Func:    func(c *lib.Call) (value.Value, error) { return value.LongInt(toInt(c.Arg(0))), nil },
		},
		{
			Name:    "ulongint",
			Params:  "data? data",
			Returns: "ulongint",
			Doc: "Casts the data to an unsigned integer, cutting off a fraction. " +
				"A negative number wraps round, a negative string gives 0, and what is too large gives the limit.",
			Example: `$DATA.ulongint(41.9) => 41UL`,
			Func:    func(c *lib.Call) (value.Value, error) { return value.ULongInt(toUint(c.Arg(0))), nil },
		},
		{
			Name:    "bigint",
			Params:  "data? data",
			Returns: "bigint",
			Silent:  value.BigInt{Int: new(big.Int)},
			Doc: "Casts the data to an integer of any size. A string of more than 100,000 digits raises `TooLarge`, " +
				"and an infinity `Overflow`.",
			Example: `$DATA.bigint('36893488147419103233') => 36893488147419103233N`,
			Func:    toBigInt,
		},
		{
			Name:    "double",
			Params:  "data? data",
			Returns: "number",
			Doc:     "Casts the data to a `number`.",
			Example: `$DATA.double(8UL) => 8`,
			Func:    func(c *lib.Call) (value.Value, error) { return value.Number(c.Float(0)), nil },
		},
		{
			Name:    "longdouble",
			Params:  "data? data",
			Returns: "longdouble",
			Doc: "Casts the data to a `longdouble`, which has the precision of a `number`: " +
				"64 bits, or about 16 digits.",
			Example: `$DATA.longdouble('0.125') => 0.125FL`,
			Func:    func(c *lib.Call) (value.Value, error) { return value.LongDouble(c.Float(0)), nil },
		},
		{
			Name:    "abs",
			Params:  "data data",
			Returns: "real",
			Doc:     "Gives the absolute value, in the same type. Other data is cast to a `number` first.",
			Example: `$DATA.abs(-8L) => 8L`,
			Func:    func(c *lib.Call) (value.Value, error) { return Abs(c.Args[0]) },
		},
	}
}

func numerify(c *lib.Call) (value.Value, error) {
	name, err := c.Keyword(1, "number", "longint", "ulongint", "longdouble")
	if err != nil {
		return nil, err
	}
	switch name {
	case "longint":
		return value.LongInt(toInt(c.Arg(0))), nil
	case "ulongint":
		return value.ULongInt(toUint(c.Arg(0))), nil
	case "longdouble":
		return value.LongDouble(c.Float(0)), nil
	default:
		return value.Number(c.Float(0)), nil
	}
}

// Abs returns the absolute value of v, in the same type if v is a number.
func Abs(v value.Value) (value.Value, error) {
	switch v := v.(type) {
	case value.LongInt:
		if v == math.MinInt64 {
			return nil, exc.Overflow.New("the absolute value of %d is too large for a longint", v)
		}
		return max(v, -v), nil
	case value.ULongInt:
		return v, nil
	case value.BigInt:
		return value.BigInt{Int: new(big.Int).Abs(v.Int)}, nil
	case value.LongDouble:
		return value.LongDouble(math.Abs(float64(v))), nil
	}
	return value.Number(math.Abs(value.Numerify(v))), nil
}

// leadingInteger returns the decimal integer that a string starts with, so
// that it can be read without being rounded to a float. It is false for other
// data, and for a number in another base or with an exponent.
func leadingInteger(v value.Value) (string, bool) {
	text, _ := value.AsString(v)
	text = strings.TrimPrefix(strings.TrimSpace(text), "+")
	unsigned := strings.TrimPrefix(text, "-")
	const digits = "0123456789"
	rest := strings.TrimLeft(unsigned, digits)
	afterFraction := strings.TrimLeft(strings.TrimPrefix(rest, "."), digits)
	hasDigits := len(rest) < len(unsigned)
	hasExponentOrBase := strings.IndexAny(afterFraction, "eExX") == 0
	if !hasDigits || hasExponentOrBase {
		return "", false
	}
	return text[:len(text)-len(rest)], true
}

// toInt is $DATA.longint.
func toInt(v value.Value) int64 {
	if n, ok := v.(value.ULongInt); ok {
		return int64(n)
	}
	if text, ok := leadingInteger(v); ok {
		n, _ := strconv.ParseInt(text, 10, 64) // the nearest limit if out of range
		return n
	}
	return lib.Int(v)
}

// toUint is $DATA.ulongint.
func toUint(v value.Value) uint64 {
	switch v := v.(type) {
	case value.ULongInt:
		return uint64(v)
	case value.LongInt:
		return uint64(v)
	case value.BigInt:
		if v.Int.IsUint64() {
			return v.Int.Uint64()
		}
	}
	if text, ok := leadingInteger(v); ok {
		n, _ := strconv.ParseUint(text, 10, 64) // 0 if negative, the limit if too large
		return n
	}
	f := value.Numerify(v)
	switch {
	case f >= math.MaxUint64:
		return math.MaxUint64
	case f >= 0:
		return uint64(f)
	case f >= math.MinInt64 && v.Kind() != value.KindString:
		return uint64(lib.Int(v))
	}
	return 0
}

func toBigInt(c *lib.Call) (value.Value, error) {
	n := new(big.Int)
	switch v := c.Arg(0).(type) {
	case value.BigInt:
		return v, nil
	case value.LongInt:
		return value.BigInt{Int: n.SetInt64(int64(v))}, nil
	case value.ULongInt:
		return value.BigInt{Int: n.SetUint64(uint64(v))}, nil
	}
	text, ok := leadingInteger(c.Arg(0))
	base := 10
	if !ok {
		text, ok = leadingHex(c.Arg(0))
		base = 16
	}
	if len(text) > maxDigits {
		return nil, exc.TooLarge.New("the string has more than %d digits", maxDigits)
	}
	if ok {
		n.SetString(text, base)
		return value.BigInt{Int: n}, nil
	}
	f := c.Float(0)
	switch {
	case math.IsInf(f, 0):
		return nil, exc.Overflow.New("the number is infinite")
	case math.IsNaN(f):
		return nil, exc.InvalidFloat.New("the data is not a number")
	default:
		big.NewFloat(f).Int(n)
		return value.BigInt{Int: n}, nil
	}
}

// leadingHex returns the sign and digits of a string such as "-0x1f".
func leadingHex(v value.Value) (string, bool) {
	text, _ := value.AsString(v)
	sign, digits, found := strings.Cut(strings.ToLower(strings.TrimSpace(text)), "0x")
	digits = strings.TrimSuffix(digits, strings.TrimLeft(digits, "0123456789abcdef"))
	isSign := sign == "" || sign == "+" || sign == "-"
	if !found || !isSign || digits == "" {
		return "", false
	}
	return sign + digits, true
}

package math

import (
	"cmp"
	"math"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
)

// A function is a name in formulas and, if it has a doc, a method too.
type function struct {
	name    string
	arity   int // 1 or 2; with 1, apply ignores y
	apply   func(x, y float64) (float64, error)
	doc     string
	example string // the method's Example, less "$MATH." and the name
}

func functions() []function {
	return []function{
		{"sin", 1, unary(math.Sin), "Gives the sine.", "(0) => 0"},
		{"cos", 1, unary(math.Cos), "Gives the cosine.", "(0) => 1"},
		{"tan", 1, unary(math.Tan), "Gives the tangent.", "(0) => 0"},
		{"sinh", 1, unary(math.Sinh), "Gives the hyperbolic sine.", "(0) => 0"},
		{"cosh", 1, unary(math.Cosh), "Gives the hyperbolic cosine.", "(0) => 1"},
		{"tanh", 1, unary(math.Tanh), "Gives the hyperbolic tangent.", "(50) => 1"},
		{"asin", 1, unary(math.Asin), "Gives the inverse sine.", "(-1) => -1.5707963267948966"},
		{"acos", 1, unary(math.Acos), "Gives the inverse cosine.", "(-1) => 3.141592653589793"},
		{"atan", 1, unary(math.Atan), "Gives the inverse tangent.", "(0) => 0"},
		{"asinh", 1, unary(math.Asinh), "Gives the inverse hyperbolic sine.", "(0) => 0"},
		{"acosh", 1, unary(math.Acosh), "Gives the inverse hyperbolic cosine.", "(1) => 0"},
		{"atanh", 1, withPoles(math.Atanh), "Gives the inverse hyperbolic tangent.", "(0) => 0"},
		{"log", 1, withPoles(log), "Gives the natural logarithm.", "(1) => 0"},
		{"log10", 1, withPoles(log10), "Gives the logarithm to base 10.", "(1000) => 3"},
		{"exp", 1, exp, "Gives e to the power `x`.", "(0) => 1"},
		{"pow", 2, power, "Gives `x` to the power `y`.", "(2, -3) => 0.125"},
		{"sqrt", 1, unary(math.Sqrt), "Gives the square root.", "(6.25) => 2.5"},
		{
			"fmod", 2, binary(math.Mod),
			"Gives the remainder of `x` divided by `y`, with the sign of `x`.", "(-7.5, 2) => -1.5",
		},
		{"floor", 1, unary(math.Floor), "Rounds down.", "(-4.5) => -5"},
		{"ceil", 1, unary(math.Ceil), "Rounds up.", "(4.25) => 5"},
		{
			"round", 1, unary(math.Round),
			"Rounds to the nearest whole number, and a half away from zero. An extension.", "(-2.5) => -3",
		},
		{name: "atan2", arity: 2, apply: binary(math.Atan2)},
		{name: "cbrt", arity: 1, apply: unary(math.Cbrt)},
		{name: "hypot", arity: 2, apply: binary(math.Hypot)},
		{name: "log2", arity: 1, apply: withPoles(math.Log2)},
		{name: "trunc", arity: 1, apply: unary(math.Trunc)},
		{name: "abs", arity: 1, apply: unary(math.Abs)},
		{name: "max", arity: 2, apply: binary(math.Max)},
		{name: "min", arity: 2, apply: binary(math.Min)},
		{name: "sign", arity: 1, apply: unary(func(x float64) float64 { return float64(cmp.Compare(x, 0)) })},
	}
}

func functionMethods(known []function) (methods []lib.Method) {
	for _, f := range known {
		if f.doc == "" {
			continue
		}
		m := lib.Method{Name: f.name, Params: "x real", Doc: f.doc, Example: "$MATH." + f.name + f.example}
		if f.arity == 2 {
			m.Params += ", y real"
		}
		methods = append(methods, bothPrecisions(m, func(c *lib.Call) (float64, error) {
			if f.arity == 1 {
				return f.apply(c.Float(0), 0)
			}
			return f.apply(c.Float(0), c.Float(1))
		})...)
	}
	return methods
}

func unary(f func(float64) float64) func(x, _ float64) (float64, error) {
	return func(x, _ float64) (float64, error) { return checked(f(x), false, x, 0) }
}

func binary(f func(x, y float64) float64) func(x, y float64) (float64, error) {
	return func(x, y float64) (float64, error) { return checked(f(x, y), false, x, y) }
}

// withPoles is unary for a function such as log, which is infinite at a point.
// That is a division by zero, not an overflow.
func withPoles(f func(float64) float64) func(x, _ float64) (float64, error) {
	return func(x, _ float64) (float64, error) {
		result := f(x)
		if math.IsInf(result, 0) && !math.IsInf(x, 0) {
			return 0, exc.ZeroDivision.New("the result is infinite at %g", x)
		}
		return checked(result, false, x, 0)
	}
}

func exp(x, _ float64) (float64, error) { return checked(math.Exp(x), true, x, 0) }

// log scales a subnormal number up first, because math.Log is wrong for those on amd64.
func log(x float64) float64 {
	const smallestNormal, shift = 0x1p-1022, 64
	if x > 0 && x < smallestNormal {
		return math.Log(math.Ldexp(x, shift)) - shift*math.Ln2
	}
	return math.Log(x)
}

// log10 is exact at the powers of ten, which math.Log10 is not.
func log10(x float64) float64 {
	result := log(x) * math.Log10E
	if whole := math.Round(result); math.Abs(whole) < 400 && math.Pow10(int(whole)) == x {
		return whole
	}
	return result
}

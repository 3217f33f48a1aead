// Package math is $MATH: constants, real functions and formulas.
package math

import (
	"math"
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/data"
	"github.com/hvml-live/hvml/interp/value"
)

const doc = "Constants, real functions and formulas. Angles are in radians. " +
	"A method whose name ends in `_l` returns a `longdouble`, which has the precision of a `number`: " +
	"64 bits, or about 16 digits. A result that is undefined raises `InvalidFloat`, a pole `ZeroDivision`, one too " +
	"large `Overflow`, and one too small to tell from zero `Underflow`."

// Table returns the variable's methods.
func Table() *lib.Table {
	known := functions()
	return lib.NewTable("MATH", doc, slices.Concat(
		constantMethods(), arithmeticMethods(), formulaMethods(known), functionMethods(known),
		[]lib.Method{
			{
				Name:    "fabs",
				Params:  "x real",
				Returns: "real",
				Doc:     "Gives the absolute value, in the same type.",
				Example: `$MATH.fabs(-6L) => 6L`,
				Func:    func(c *lib.Call) (value.Value, error) { return data.Abs(c.Args[0]) },
			},
			{
				Name:    "random",
				Params:  "limit? real",
				Returns: "number",
				Doc: "Gives a random fraction from 0 up to 1, or a whole number from 0 up to `limit`. " +
					"Neither reaches its upper end.",
				Example: `$MATH.random(1) => 0`,
				Func:    random,
			},
		},
	))
}

// bothPrecisions returns m as a method that gives a number, and as its twin
// that gives a longdouble. The example must end in a plain number.
func bothPrecisions(m lib.Method, compute func(*lib.Call) (float64, error)) []lib.Method {
	long := m
	m.Returns = "number"
	m.Func = func(c *lib.Call) (value.Value, error) {
		x, err := compute(c)
		return value.Number(x), err
	}
	long.Returns = "longdouble"
	long.Func = func(c *lib.Call) (value.Value, error) {
		x, err := compute(c)
		return value.LongDouble(x), err
	}
	long.Name = m.Name + "_l"
	long.Doc = "Is `" + m.Name + "` as a `longdouble`, of the same precision."
	long.Example = "$MATH." + long.Name + m.Example[len("$MATH."+m.Name):] + "FL"
	return []lib.Method{m, long}
}

func random(c *lib.Call) (value.Value, error) {
	if !c.Has(0) {
		return value.Number(c.Host().Rand().Float64()), nil
	}
	limit := math.Ceil(c.Float(0))
	if limit >= 1 && limit <= 1<<53 {
		return value.Number(c.Host().Rand().Int64N(int64(limit))), nil
	}
	return nil, exc.InvalidValue.New("the limit is %s, want more than 0 and at most 2^53", c.String(0))
}

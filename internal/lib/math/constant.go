package math

import (
	"math"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// A constant has one value as a number, and one as a longdouble.
type constant struct{ short, long float64 }

// constants are those that a runner has set.
type constants struct{ named map[string]constant }

// The session's memory limit does not see the constants, since no variable holds
// them, so they have limits of their own.
const (
	maxConstants  = 1000
	maxNameLength = 256
)

func constantMethods() []lib.Method {
	predefined := map[string]float64{
		"e": math.E, "log2e": math.Log2E, "log10e": math.Log10E, "ln2": math.Ln2, "ln10": math.Ln10,
		"pi": math.Pi, "pi/2": math.Pi / 2, "pi/4": math.Pi / 4, "1/pi": 1 / math.Pi, "2/pi": 2 / math.Pi,
		"sqrt(2)": math.Sqrt2, "2/sqrt(pi)": 2 / math.SqrtPi, "1/sqrt(2)": 1 / math.Sqrt2,
	}
	get := func(c *lib.Call, name string) (float64, error) {
		if own, ok := lib.State[constants](c).named[name]; ok {
			if c.Method.Returns == "longdouble" {
				return own.long, nil
			}
			return own.short, nil
		}
		if x, ok := predefined[name]; ok {
			return x, nil
		}
		return 0, exc.InvalidValue.New("no constant is named %.40q", name)
	}
	return slices.Concat(
		bothPrecisions(lib.Method{
			Name:    "pi",
			Doc:     "Gives π, unless `const!` has changed it.",
			Example: `$MATH.pi => 3.141592653589793`,
		}, func(c *lib.Call) (float64, error) { return get(c, "pi") }),
		bothPrecisions(lib.Method{
			Name:    "e",
			Doc:     "Gives the base of natural logarithms, unless `const!` has changed it.",
			Example: `$MATH.e => 2.718281828459045`,
		}, func(c *lib.Call) (float64, error) { return get(c, "e") }),
		bothPrecisions(lib.Method{
			Name:   "const",
			Params: "name string",
			Doc: "Gives a constant: `e`, `log2e`, `log10e`, `ln2`, `ln10`, `pi`, `pi/2`, `pi/4`, `1/pi`, `2/pi`, " +
				"`sqrt(2)`, `2/sqrt(pi)`, `1/sqrt(2)`, or one that `const!` has set. " +
				"Any other name raises `InvalidValue`.",
			Example: `$MATH.const('ln2') => 0.6931471805599453`,
		}, func(c *lib.Call) (float64, error) { return get(c, c.String(0)) }),
		[]lib.Method{{
			Name:    "const!",
			Aliases: []string{"const_l"},
			Params:  "name string, value real, long? real",
			Returns: "boolean",
			Doc: "Sets a constant for this runner, which may have 1,000. " +
				"`const_l` gives `long` for it, if that is given.",
			Example: `$MATH.const!('dozen', 12) => true`,
			Func:    setConstant,
		}},
	)
}

func setConstant(c *lib.Call) (value.Value, error) {
	name := c.String(0)
	own := constant{c.Float(1), c.Float(1)}
	if c.Has(2) {
		own.long = c.Float(2)
	}
	state := lib.State[constants](c)
	if state.named == nil {
		state.named = map[string]constant{}
	}
	_, known := state.named[name]
	oneTooMany := !known && len(state.named) >= maxConstants
	if oneTooMany || len(name) > maxNameLength {
		return nil, exc.TooMany.New("a runner may set %d constants, with names of up to %d bytes",
			maxConstants, maxNameLength)
	}
	state.named[strings.Clone(name)] = own
	return value.True, nil
}

package math

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

const maxNesting = 256

func formulaMethods(known []function) []lib.Method {
	return bothPrecisions(lib.Method{
		Name:   "eval",
		Params: "formula string, parameters? object|null",
		Doc: "Works out a formula of numbers, parameters, `+ - * / %`, `^` (power) and parentheses. " +
			"Unless a parameter has the name, `E`, `LN2`, `LN10`, `LOG2E`, `LOG10E`, `PI`, `SQRT1_2` and `SQRT2` are " +
			"constants. The functions are those from `sin` to `ceil` here, and `atan2`, `cbrt`, `hypot`, `log2`, " +
			"`round`, `trunc`, `abs`, `max`, `min`, `sign` and `random()`. " +
			"A formula can reach nothing else, so it may come from a visitor. " +
			"One that is malformed or nests deeper than 256 raises `BadExpression`.",
		Example: `$MATH.eval('price * (1 + tax / 100)', { price: 40, tax: 25 }) => 50`,
	}, func(c *lib.Call) (float64, error) {
		f := formula{call: c, functions: known, text: c.String(0)}
		result := f.sum()
		f.skipSpace()
		if f.at < len(f.text) {
			f.expected("an operator")
		}
		return result, f.err
	})
}

// A formula is worked out while it is read. The first error skips to the end
// of the text, so that every loop ends without having to test for it.
type formula struct {
	call      *lib.Call
	functions []function
	text      string
	at        int   // the offset of what is read next
	depth     int   // how many calls of factor are under way
	err       error // the first error
}

func (f *formula) fail(at int, name exc.Name, format string, args ...any) {
	if f.err == nil {
		position := utf8.RuneCountInString(f.text[:at]) + 1
		f.err = name.New("character %d of the formula: %s", position, fmt.Sprintf(format, args...))
	}
	f.at = len(f.text)
}

func (f *formula) expected(what string) {
	if f.at == len(f.text) {
		f.fail(f.at, exc.BadExpression, "%s is missing", what)
	} else {
		f.fail(f.at, exc.BadExpression, "found %.1q, want %s", f.text[f.at:], what)
	}
}

// apply returns op(x, y). If that fails, the error points at the given offset.
func (f *formula) apply(at int, op func(x, y float64) (float64, error), x, y float64) float64 {
	result, err := op(x, y)
	if err != nil {
		e := exc.From(err)
		f.fail(at, exc.Name(e.Name), "%s", e.Info)
	}
	return result
}

func (f *formula) skipSpace() { f.take(unicode.IsSpace) }

// take reads the characters for which wanted holds.
func (f *formula) take(wanted func(rune) bool) string {
	rest := f.text[f.at:]
	taken := rest[:len(rest)-len(strings.TrimLeftFunc(rest, wanted))]
	f.at += len(taken)
	return taken
}

// accept reads and returns the next mark if it is one of marks, or returns 0.
func (f *formula) accept(marks string) byte {
	f.skipSpace()
	if f.at < len(f.text) && strings.IndexByte(marks, f.text[f.at]) >= 0 {
		f.at++
		return f.text[f.at-1]
	}
	return 0
}

func (f *formula) expect(mark string) {
	if f.accept(mark) == 0 {
		f.expected(strconv.Quote(mark))
	}
}

func (f *formula) sum() float64     { return f.chain("+-", f.product) }
func (f *formula) product() float64 { return f.chain("*/%", f.factor) }

// chain reads operands joined by operators that group to the left.
func (f *formula) chain(operators string, operand func() float64) float64 {
	result := operand()
	for operator := f.accept(operators); operator != 0; operator = f.accept(operators) {
		at := f.at - 1
		op := func(x, y float64) (float64, error) { return operate(operator, x, y) }
		result = f.apply(at, op, result, operand())
	}
	return result
}

// factor reads signs and powers: -2^2 is -4, and 2^3^2 is 2^9. All recursion
// passes through here.
func (f *formula) factor() float64 {
	if f.depth > maxNesting {
		f.fail(f.at, exc.BadExpression, "it nests deeper than %d", maxNesting)
		return 0
	}
	f.depth++
	defer func() { f.depth-- }()
	switch f.accept("+-") {
	case '+':
		return f.factor()
	case '-':
		return -f.factor()
	}
	base := f.operand()
	if f.accept("^") == 0 {
		return base
	}
	at := f.at - 1
	return f.apply(at, power, base, f.factor())
}

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

func (f *formula) operand() float64 {
	if f.accept("(") != 0 {
		result := f.sum()
		f.expect(")")
		return result
	}
	start := f.at
	if f.take(func(r rune) bool { return isDigit(r) || r == '.' }) != "" {
		return f.number(start)
	}
	name := f.take(func(r rune) bool { return unicode.IsLetter(r) || isDigit(r) || r == '_' })
	switch {
	case name == "":
		f.expected("a number")
		return 0
	case f.accept("(") != 0:
		return f.callFunction(start, name)
	}
	return f.named(start, name)
}

// number reads the exponent, if any, of the digits that begin at start.
func (f *formula) number(start int) float64 {
	if f.take(func(r rune) bool { return r == 'e' || r == 'E' }) != "" {
		f.take(func(r rune) bool { return r == '+' || r == '-' })
		f.take(isDigit)
	}
	text := f.text[start:f.at]
	x, err := strconv.ParseFloat(text, 64)
	if math.IsInf(x, 0) {
		f.fail(start, exc.Overflow, "%.40s is too large", text)
	} else if err != nil {
		f.fail(start, exc.BadExpression, "%.40q is not a number", text)
	}
	return x
}

func (f *formula) callFunction(start int, name string) float64 {
	if name == "random" {
		f.expect(")")
		return f.call.Host().Rand().Float64()
	}
	i := slices.IndexFunc(f.functions, func(known function) bool { return known.name == name })
	if i < 0 {
		f.fail(start, exc.BadExpression, "no function is named %.40q", name)
		return 0
	}
	x, y := f.sum(), 0.0
	if f.functions[i].arity == 2 {
		f.expect(",")
		y = f.sum()
	}
	f.expect(")")
	return f.apply(start, f.functions[i].apply, x, y)
}

// named returns the value of a parameter or, failing that, of a constant.
func (f *formula) named(start int, name string) float64 {
	if parameters, ok := f.call.Arg(1).(*value.Object); ok {
		if v, ok := parameters.Get(name); ok {
			if !v.Kind().IsNumeric() {
				f.fail(start, exc.WrongDataType, "the parameter %.40q is %s, want a number", name, lib.TypeName(v))
				return 0
			}
			return value.Numerify(v)
		}
	}
	x, ok := formulaConstants[name]
	if !ok {
		f.fail(start, exc.BadExpression, "no parameter or constant is named %.40q", name)
	}
	return x
}

var formulaConstants = map[string]float64{
	"E":       math.E,
	"LN2":     math.Ln2,
	"LN10":    math.Ln10,
	"LOG2E":   math.Log2E,
	"LOG10E":  math.Log10E,
	"PI":      math.Pi,
	"SQRT1_2": 1 / math.Sqrt2,
	"SQRT2":   math.Sqrt2,
}

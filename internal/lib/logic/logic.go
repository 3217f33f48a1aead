// Package logic is $L: boolean operations, and comparisons of numbers and text.
package logic

import (
	"math"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

const summary = "Logic and comparison. An operand that is left out counts as `undefined`, which is false and 0. " +
	"Large integers compare exactly, and NaN equals nothing."

const (
	twoNumbers = "a? data, b? data"
	twoTexts   = "mode string, a data, b data"
)

// Table returns the variable's methods.
func Table() *lib.Table {
	return lib.NewTable("L", summary, []lib.Method{
		{
			Name: "not", Params: "a? any", Returns: "boolean", Func: not,
			Doc:     "Whether `a` is false.",
			Example: `$L.not([]) => true`,
		},
		{
			Name: "and", Params: "a? any, b? any, more... any", Returns: "boolean", Func: and,
			Doc:     "Whether all operands, at least two, are true. Every operand is evaluated.",
			Example: `$L.and('yes', 7, [0]) => true`,
		},
		{
			Name: "or", Params: "a? any, b? any, more... any", Returns: "boolean", Func: or,
			Doc:     "Whether any operand is true. Every operand is evaluated.",
			Example: `$L.or('', 0, 'x') => true`,
		},
		{
			Name: "xor", Params: "a? any, b? any", Returns: "boolean", Func: xor,
			Doc:     "Whether exactly one of the two is true.",
			Example: `$L.xor('x', 5) => false`,
		},
		{
			Name: "assert", Params: "a? any", Returns: "boolean", Func: assert,
			Doc:     "Raises `AssertionFailed`, even under `silently`, unless `a` is true.",
			Example: `$L.assert('ready') => true`,
		},
		{
			Name: "eq", Params: twoNumbers, Returns: "boolean", Func: compareNumbers(equal),
			Shortcut: operator.ShortcutFor("=="),
			Doc:      "Whether `a` equals `b` as a number. Any word, and `null`, is 0 to it, so prefer `==`.",
			Example:  `$L.eq('12', 12L) => true`,
		},
		{
			Name: "ne", Params: twoNumbers, Returns: "boolean", Func: compareNumbers(^equal),
			Shortcut: operator.ShortcutFor("!="),
			Doc:      "The opposite of `eq`.",
			Example:  `$L.ne(4, '4.0') => false`,
		},
		{
			Name: "gt", Params: twoNumbers, Returns: "boolean", Func: compareNumbers(greater),
			Shortcut: operator.ShortcutFor(">"),
			Doc:      "Whether `a` > `b` as numbers.",
			Example:  `$L.gt('10', '9') => true`,
		},
		{
			Name: "ge", Params: twoNumbers, Returns: "boolean", Func: compareNumbers(greater | equal),
			Shortcut: operator.ShortcutFor(">="),
			Doc:      "Whether `a` ≥ `b` as numbers.",
			Example:  `$L.ge(3, 3UL) => true`,
		},
		{
			Name: "lt", Params: twoNumbers, Returns: "boolean", Func: compareNumbers(less),
			Shortcut: operator.ShortcutFor("<"),
			Doc:      "Whether `a` < `b` as numbers.",
			Example:  `$L.lt(-1L, 0UL) => true`,
		},
		{
			Name: "le", Params: twoNumbers, Returns: "boolean", Func: compareNumbers(less | equal),
			Shortcut: operator.ShortcutFor("<="),
			Doc:      "Whether `a` ≤ `b` as numbers.",
			Example:  `$L.le(2.5, 2) => false`,
		},
		{
			Name: "streq", Params: twoTexts, Returns: "boolean", Silent: value.Undefined,
			Func: matchTexts(true),
			Doc: "Compares as text; `mode` is `case`, `caseless`, `wildcard` or `regexp` (also `reg`). In the " +
				"last two, `a` is the pattern. A wildcard must match all of `b`; a regular expression, in RE2 " +
				"syntax, any part of it.",
			Example: `$L.streq('wildcard', '*.png', 'logo.png') => true`,
		},
		{
			Name: "strne", Params: twoTexts, Returns: "boolean", Silent: value.Undefined,
			Func:    matchTexts(false),
			Doc:     "The opposite of `streq`.",
			Example: `$L.strne('caseless', 'Öl', 'öL') => false`,
		},
		{
			Name: "strgt", Params: twoTexts, Returns: "boolean", Silent: value.Undefined,
			Func:    compareTexts(greater),
			Doc:     "Whether `a` comes after `b` in the order of code points; `mode` is `case` or `caseless`.",
			Example: `$L.strgt('case', 9, 10) => true`,
		},
		{
			Name: "strge", Params: twoTexts, Returns: "boolean", Silent: value.Undefined,
			Func:    compareTexts(greater | equal),
			Doc:     "As `strgt`, but also true for equal texts.",
			Example: `$L.strge('caseless', 'FIG', 'fig') => true`,
		},
		{
			Name: "strlt", Params: twoTexts, Returns: "boolean", Silent: value.Undefined,
			Func:    compareTexts(less),
			Doc:     "As `strgt`, but whether `a` comes first.",
			Example: `$L.strlt('caseless', 'fig', 'Pear') => true`,
		},
		{
			Name: "strle", Params: twoTexts, Returns: "boolean", Silent: value.Undefined,
			Func:    compareTexts(less | equal),
			Doc:     "As `strlt`, but also true for equal texts.",
			Example: `$L.strle('case', 'fig', 'Pear') => false`,
		},
		{
			Name: "eval", Params: "condition string, parameters? object", Returns: "boolean", Silent: value.Undefined,
			Func: eval,
			Doc: "Evaluates a condition made of numbers, `true`, `false`, the keys of `parameters`, parentheses " +
				"and, from tightest to loosest, `!`, `< <= > >=`, `== !=`, `&&` and `||`. `==` is as in " +
				"expressions, but two strings that spell numbers compare as numbers, as all values do with " +
				"`<`. `1 < x < 9` tests both limits. Raises `BadExpression`, or `NoSuchKey` for an unknown " +
				"name.",
			Example: `$L.eval('age >= 18 && !banned', { age: 30, banned: false }) => true`,
		},
	})
}

func not(c *lib.Call) (value.Value, error) { return value.Bool(!c.Bool(0)), nil }

func xor(c *lib.Call) (value.Value, error) { return value.Bool(c.Bool(0) != c.Bool(1)), nil }

func and(c *lib.Call) (value.Value, error) {
	for i := range max(2, len(c.Args)) {
		if !c.Bool(i) {
			return value.False, nil
		}
	}
	return value.True, nil
}

func or(c *lib.Call) (value.Value, error) {
	for i := range c.Args {
		if c.Bool(i) {
			return value.True, nil
		}
	}
	return value.False, nil
}

func assert(c *lib.Call) (value.Value, error) {
	if !c.Bool(0) {
		return nil, exc.AssertionFailed.New("the condition is false")
	}
	return value.True, nil
}

// An order is the outcome of a comparison. Each is a bit, so that `less | equal` stands for either.
type order uint8

const (
	less order = 1 << iota
	equal
	greater
	unordered // one of the two is NaN
)

// orderOf converts the -1, 0 or 1 of a Compare function.
func orderOf(sign int) order { return less << (sign + 1) }

func numericOrder(a, b value.Value) order {
	x, y := value.Numerify(a), value.Numerify(b)
	switch {
	case x < y:
		return less
	case x > y:
		return greater
	case math.IsNaN(x) || math.IsNaN(y):
		return unordered
	}
	return orderOf(value.Compare(a, b)) // Two large integers may differ, and yet round to one float.
}

func compareNumbers(wanted order) func(*lib.Call) (value.Value, error) {
	return func(c *lib.Call) (value.Value, error) {
		operator.AdviseOfNumberCast(c, c.Args[:min(2, len(c.Args))]...)
		return value.Bool(numericOrder(c.Arg(0), c.Arg(1))&wanted != 0), nil
	}
}

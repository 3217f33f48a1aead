package lib

import (
	"math"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// Call is one use of a method, and what the method's Func is given. The
// interpreter reuses it for the next call, so keep neither it nor Args.
//
// Arguments are counted from 0. Their types have been checked against the
// method's Params, so the accessors below never fail: they cast what they find.
type Call struct {
	Env
	Method   *Method
	Self     value.Value // the variable or entity whose method this is
	Args     []value.Value
	Silently bool // the element that makes the call has `silently`
}

// Invoke checks the arguments and runs the method.
func (c *Call) Invoke() (value.Value, error) {
	if err := c.unpack(); err != nil {
		return c.failed(err)
	}
	result, err := c.Method.Func(c)
	if err != nil {
		return c.failed(err)
	}
	return result, nil
}

// failed returns the outcome of a call that met err: the method's silent result
// under `silently`, or else an exception that names the method.
func (c *Call) failed(err error) (value.Value, error) {
	if exc.IsFatal(err) {
		return nil, err
	}
	if c.Silently && exc.Ignorable(err) {
		if c.Method.Silent == nil {
			return value.False, nil
		}
		return value.Copy(c.Method.Silent), nil
	}
	e := exc.From(err)
	named := &value.Exception{Name: e.Name, Info: c.Method.FullName() + ": " + e.Info}
	return nil, exc.WithAlias(named, exc.AliasOf(err))
}

// Has reports whether argument i was given and is neither null nor undefined.
func (c *Call) Has(i int) bool { return i < len(c.Args) && c.Args[i].Kind() > value.KindNull }

// Arg returns argument i, or Undefined.
func (c *Call) Arg(i int) value.Value {
	if i < len(c.Args) {
		return c.Args[i]
	}
	return value.Undefined
}

// String returns argument i as text.
func (c *Call) String(i int) string { return value.Stringify(c.Arg(i)) }

// StringOr returns argument i as text, or fallback unless Has(i).
func (c *Call) StringOr(i int, fallback string) string {
	if c.Has(i) {
		return c.String(i)
	}
	return fallback
}

// Bool returns argument i as a boolean: false if it was not given.
func (c *Call) Bool(i int) bool { return value.Booleanize(c.Arg(i)) }

// Float returns argument i as a number: 0 if it was not given.
func (c *Call) Float(i int) float64 { return value.Numerify(c.Arg(i)) }

// Int returns argument i as [Int] does: 0 if it was not given.
func (c *Call) Int(i int) int64 { return Int(c.Arg(i)) }

// IntOr returns argument i as an integer, or fallback unless Has(i).
func (c *Call) IntOr(i int, fallback int64) int64 {
	if c.Has(i) {
		return c.Int(i)
	}
	return fallback
}

// Keyword returns the one of choices that argument i names, whatever its case
// and surrounding space. The first choice is the default.
func (c *Call) Keyword(i int, choices ...string) (string, error) {
	return keyword(strings.TrimSpace(c.StringOr(i, choices[0])), choices)
}

// Keywords returns the choices that argument i names, separated by spaces.
func (c *Call) Keywords(i int, choices ...string) (words []string, err error) {
	for word := range strings.FieldsSeq(c.StringOr(i, "")) {
		word, err = keyword(word, choices)
		if err != nil {
			return nil, err
		}
		words = append(words, word)
	}
	return words, nil
}

func keyword(word string, choices []string) (string, error) {
	for _, choice := range choices {
		if strings.EqualFold(choice, word) {
			return choice, nil
		}
	}
	return "", exc.InvalidValue.New("%.40q is not one of: %s", word, strings.Join(choices, ", "))
}

// Int casts v to an integer. It cuts off a fraction, and gives the nearest
// limit for what is out of range.
func Int(v value.Value) int64 {
	switch v := v.(type) {
	case value.LongInt:
		return int64(v)
	case value.ULongInt:
		return int64(min(v, math.MaxInt64))
	case value.BigInt:
		if v.Int.IsInt64() {
			return v.Int.Int64()
		}
	}
	f := value.Numerify(v)
	switch {
	case math.IsNaN(f):
		return 0
	case f >= math.MaxInt64:
		return math.MaxInt64
	case f <= math.MinInt64:
		return math.MinInt64
	default:
		return int64(f)
	}
}

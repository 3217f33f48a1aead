package cht

import (
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/interp/value"
)

func operation(op string, left, right expr) expr {
	return func(c context) (value.Value, error) {
		a, err := left(c)
		if err != nil || op == "||" && value.Booleanize(a) || op == "&&" && !value.Booleanize(a) {
			return a, err
		}
		b, err := right(c)
		if err != nil {
			return nil, err
		}
		return c.operate(op, a, b)
	}
}

func (c context) operate(op string, a, b value.Value) (value.Value, error) {
	switch op {
	case "||", "&&":
		return b, nil
	case "==", "!=", "===", "!==":
		same, err := c.equal(a, b, len(op) == 2)
		return value.Bool(same == (op[0] == '=')), err
	}
	if op == "+" && (a.Kind() == value.KindString || b.Kind() == value.KindString) {
		return c.join(a, b)
	}
	return operator.Binary(c.host, op, asNumber(a), asNumber(b))
}

// A comparison is one `<`, `<=`, `>` or `>=` of a chain, with the operand on its right.
type comparison struct {
	at    int
	sign  string
	right expr
}

// chain compiles one comparison or several in a row. `1 < x < 10` means `1 < x && x < 10`, as in
// HVML, and x is evaluated once. JavaScript would compare a Boolean with 10, which nobody intends.
func chain(source *value.Source, first expr, links []comparison) expr {
	return func(c context) (value.Value, error) {
		left, err := first(c)
		if err != nil {
			return nil, source.At(links[0].at, err)
		}
		for _, link := range links {
			right, err := link.right(c)
			if err != nil {
				return nil, source.At(link.at, err)
			}
			holds, err := operator.Binary(c.host, link.sign, left, right)
			if err != nil {
				return nil, source.At(link.at, err)
			}
			if !value.Booleanize(holds) {
				return value.False, nil
			}
			left = right
		}
		return value.True, nil
	}
}

// equal is CHT's "==" if loosely is set, and otherwise its "===".
func (c context) equal(a, b value.Value, loosely bool) (bool, error) {
	switch {
	case a.Kind().IsContainer() && b.Kind().IsContainer():
		if err := meter.Measure(c.host, a); err != nil {
			return false, err
		}
	case !loosely:
	case isAbsent(a):
		return isAbsent(b), nil
	case a.Kind().IsNumeric() != b.Kind().IsNumeric():
		a, b = asNumber(a), asNumber(b)
	}
	return value.Equal(a, b), nil
}

// asNumber casts a string that is wholly a number, as an `@` literal may be.
func asNumber(v value.Value) value.Value {
	if s, ok := value.AsString(v); ok {
		if n, err := strconv.ParseFloat(s, 64); err == nil && strings.Trim(s, "0123456789+-.eE") == "" {
			return value.Number(n)
		}
	}
	return v
}

package cht

import (
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/interp/value"
)

// operation compiles a binary operator, but for those that [chain] takes.
func operation(sign string, left, right expr) expr {
	return func(ctx context) (value.Value, error) {
		a, err := left(ctx)
		if err != nil {
			return nil, err
		}
		isDecided := (sign == "||" && value.Booleanize(a)) || (sign == "&&" && !value.Booleanize(a))
		if isDecided {
			return a, nil
		}
		b, err := right(ctx)
		if err != nil {
			return nil, err
		}
		return ctx.operate(sign, a, b)
	}
}

func (ctx context) operate(sign string, a, b value.Value) (value.Value, error) {
	switch sign {
	case "||", "&&":
		return b, nil // the left operand did not decide
	case "==", "!=":
		same, err := ctx.looselyEqual(a, b)
		return value.Bool(same == (sign == "==")), err
	case "===", "!==":
		same, err := ctx.strictlyEqual(a, b)
		return value.Bool(same == (sign == "===")), err
	}
	if sign == "+" && (a.Kind() == value.KindString || b.Kind() == value.KindString) {
		return ctx.join(a, b)
	}
	return operator.Binary(ctx.host, sign, asNumber(a), asNumber(b))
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
	return func(ctx context) (value.Value, error) {
		left, err := first(ctx)
		if err != nil {
			return nil, source.At(links[0].at, err)
		}
		for _, link := range links {
			right, err := link.right(ctx)
			if err != nil {
				return nil, source.At(link.at, err)
			}
			holds, err := operator.Binary(ctx.host, link.sign, left, right)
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

// strictlyEqual is `===`. It compares containers by their members, and charges for that.
func (ctx context) strictlyEqual(a, b value.Value) (bool, error) {
	if a.Kind().IsContainer() && b.Kind().IsContainer() {
		if err := meter.Measure(ctx.host, a); err != nil {
			return false, err
		}
	}
	return value.Equal(a, b), nil
}

// looselyEqual is `==`, which also equates null with undefined, and 2 with '2'.
func (ctx context) looselyEqual(a, b value.Value) (bool, error) {
	if isAbsent(a) {
		return isAbsent(b), nil
	}
	if a.Kind().IsNumeric() != b.Kind().IsNumeric() {
		a, b = asNumber(a), asNumber(b)
	}
	return ctx.strictlyEqual(a, b)
}

// asNumber casts a string that is wholly a number, as an `@` literal may be.
func asNumber(v value.Value) value.Value {
	s, ok := value.AsString(v)
	if !ok {
		return v
	}
	n, err := strconv.ParseFloat(s, 64)
	isDecimal := strings.Trim(s, "0123456789+-.eE") == "" // ParseFloat also takes "inf" and "0x1p4"
	if err != nil || !isDecimal {
		return v
	}
	return value.Number(n)
}

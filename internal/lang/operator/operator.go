// Package operator computes HVML's operators: those of operator expressions,
// and those of the `with` of `update`.
package operator

import (
	"slices"

	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/interp/value"
)

// Unary computes "not", "+", "-" or "~".
func Unary(env meter.Meter, op string, v value.Value) (value.Value, error) {
	if op == "not" {
		return value.Bool(!value.Booleanize(v)), nil
	}
	if op == "~" {
		if n, ok := v.(value.ULongInt); ok {
			return ^n, nil
		}
		return integral(env, op, v, v)
	}
	if !v.Kind().IsNumeric() {
		if err := meter.Measure(env, v); err != nil {
			return nil, err
		}
		v = value.Number(value.Numerify(v))
	}
	// A ulongint gives way to every other type, so this zero leaves the type of the result to v.
	return arithmetic(env, op, value.ULongInt(0), v)
}

// Binary computes any operator but "and" and "or", which may skip an operand.
func Binary(env meter.Meter, op string, a, b value.Value) (value.Value, error) {
	// A container is walked through, so it must be measured. The right side of `in` is only searched.
	isSearch := op == "in" || op == "not in"
	for _, v := range [...]value.Value{a, b} {
		if v.Kind().IsContainer() && (v == a || !isSearch) {
			if err := meter.Measure(env, v); err != nil {
				return nil, err
			}
		}
	}
	switch op {
	case "==", "!=":
		return value.Bool(Equal(a, b) == (op == "==")), nil
	case "<", "<=", ">", ">=":
		return order(env, op, a, b), nil
	case "in", "not in":
		found, err := contains(b, a)
		return value.Bool(found == (op == "in")), err
	case "&", "|", "^", "~", "<<", ">>":
		return integral(env, op, a, b)
	case "+":
		if !a.Kind().IsNumeric() {
			return join(env, a, b)
		}
	}
	return arithmetic(env, op, a, b)
}

// join concatenates or merges into a new value.
func join(env meter.Meter, a, b value.Value) (value.Value, error) {
	more, isList := b.(value.List)
	switch a := a.(type) {
	case value.Bytes:
		if b, ok := b.(value.Bytes); ok {
			if err := env.Charge(len(a) + len(b)); err != nil {
				return nil, err
			}
			return a + b, nil
		}
	case *value.Object:
		if b, ok := b.(*value.Object); ok {
			merged := value.Clone(a).(*value.Object)
			for key, v := range b.All() {
				merged.Set(key, v)
			}
			return merged, nil
		}
	case *value.Set:
		if isList {
			united := value.Clone(a).(*value.Set)
			for v := range more.Values() {
				united.Add(v)
			}
			return united, nil
		}
	case value.List:
		if isList {
			items := slices.AppendSeq(slices.Collect(a.Values()), more.Values())
			if a.Kind() == value.KindTuple {
				return value.NewTuple(items...), nil
			}
			return value.NewArray(items...), nil
		}
	}
	if left, ok := value.AsString(a); ok && (b.Kind() == value.KindString || b.Kind().IsNumeric()) {
		right := value.Stringify(b)
		if err := env.Charge(len(left) + len(right)); err != nil {
			return nil, err
		}
		return value.String(left + right), nil
	}
	return nil, mismatch("+", a, b)
}

package operator

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/interp/value"
)

// Equal computes `a == b`. The specification casts both sides to numbers, which would make null,
// 0 and every word equal, so only a string that spells a number is cast.
func Equal(a, b value.Value) bool {
	if a.Kind() > b.Kind() { // With the lower kind first, each pair of kinds needs only one case.
		a, b = b, a
	}
	switch {
	case isAbsent(a):
		return isAbsent(b)
	case a.Kind().IsContainer() || b.Kind().IsContainer():
		return equalContainers(a, b)
	case isNumberOrBoolean(a):
		return equalsNumber(b, a)
	case a.Kind() == value.KindNative:
		if entity, ok := a.(interface{ Same(value.Value) bool }); ok {
			return entity.Same(b)
		}
	}
	return value.Equal(a, b)
}

func isAbsent(v value.Value) bool { return v.Kind() <= value.KindNull }

func isNumberOrBoolean(v value.Value) bool {
	return v.Kind().IsNumeric() || v.Kind() == value.KindBoolean
}

// equalContainers compares members. Arrays and tuples have an order, and a set has none.
func equalContainers(a, b value.Value) bool {
	if a.Kind() == b.Kind() {
		return value.Equal(a, b)
	}
	first, firstIsList := a.(value.List)
	second, secondIsList := b.(value.List)
	if !firstIsList || !secondIsList || first.Len() != second.Len() {
		return false
	}
	if set, ok := second.(*value.Set); ok {
		return hasSameMembers(set, first)
	}
	for i := range first.Len() {
		if !value.Equal(first.At(i), second.At(i)) {
			return false
		}
	}
	return true
}

func hasSameMembers(set *value.Set, list value.List) bool {
	other := value.NewSet(set.Keys(), set.Caseless())
	defer other.Clear() // A set watches its members until they leave it.
	for item := range list.Values() {
		other.Add(item)
	}
	return value.Equal(set, other)
}

// equalsNumber reports whether v equals a number or a Boolean.
func equalsNumber(v, number value.Value) bool {
	if math.IsNaN(value.Numerify(number)) {
		return false
	}
	if text, ok := value.AsString(v); ok {
		spelled, ok := ParseNumber(text)
		// A large float prints in fewer digits than it has, and still equals its own text.
		return ok && (value.Compare(spelled, number) == 0 || text == value.Stringify(number))
	}
	if entity, ok := v.(value.Native); ok {
		if _, countable := entity.Property("__number"); !countable {
			return false
		}
	}
	return value.Compare(v, number) == 0
}

// ParseNumber reads a text that is wholly one finite number, decimal or hexadecimal. A large
// integer stays exact.
func ParseNumber(text string) (value.Value, bool) {
	digits := strings.TrimLeft(text, "+-")
	isHex := strings.HasPrefix(digits, "0x") || strings.HasPrefix(digits, "0X")
	alphabet := "0123456789.eE+-"
	base := 10
	float := text
	if isHex {
		digits = digits[len("0x"):]
		alphabet = "0123456789abcdefABCDEF"
		base = 16
		float = text + "p0" // Go reads a hexadecimal float only with an exponent.
	}
	// ParseFloat would also take "inf", "nan" and underscores.
	if strings.Trim(digits, alphabet) != "" {
		return nil, false
	}
	f, err := strconv.ParseFloat(float, 64)
	if err != nil {
		return nil, false
	}
	mantissa, _, _ := strings.Cut(strings.ToLower(digits), "e")
	if f == 0 && strings.Trim(mantissa, "0.") != "" {
		return nil, false // It is too small for a float, but it is not zero.
	}
	if math.Abs(f) < 1<<53 {
		return value.Number(f), true
	}
	exact, isInteger := new(big.Int).SetString(digits, base)
	if !isInteger {
		return value.Number(f), true
	}
	if f < 0 {
		exact.Neg(exact)
	}
	return value.BigInt{Int: exact}, true
}

// order computes `<`, `<=`, `>` or `>=`. Two strings compare as text; all else is cast to numbers.
func order(env meter.Meter, op string, a, b value.Value) value.Bool {
	kind := a.Kind()
	if kind == b.Kind() && (kind == value.KindString || kind == value.KindBytes) {
		first, second := value.Stringify(a), value.Stringify(b)
		if kind == value.KindString {
			adviseOfTextOrder(env, first, second)
		}
		return holds(op, strings.Compare(first, second))
	}
	AdviseOfNumberCast(env, a, b)
	if math.IsNaN(value.Numerify(a)) || math.IsNaN(value.Numerify(b)) {
		return false
	}
	return holds(op, value.Compare(a, b))
}

// holds reports whether a comparison is true of two values in that order: -1, 0 or +1.
func holds(op string, order int) value.Bool {
	switch op {
	case "==":
		return order == 0
	case "!=":
		return order != 0
	case "<":
		return order < 0
	case "<=":
		return order <= 0
	case ">":
		return order > 0
	}
	return order >= 0
}

// contains computes `part in whole`.
func contains(whole, part value.Value) (bool, error) {
	switch whole := whole.(type) {
	case *value.Object:
		// Keys are strings, which only a string or a number can equal.
		if part.Kind() != value.KindString && !part.Kind().IsNumeric() {
			return false, nil
		}
		key := value.Stringify(part)
		_, found := whole.Get(key)
		return found && Equal(value.String(key), part), nil
	case *value.Set:
		member, found := whole.Find(part)
		return found && !IsBooleanAndWord(member, part), nil
	case value.List:
		for item := range whole.Values() {
			if Equal(item, part) {
				return true, nil
			}
		}
		return false, nil
	case value.Bytes:
		if part, ok := part.(value.Bytes); ok {
			return strings.Contains(string(whole), string(part)), nil
		}
	}
	if whole.Kind() == value.KindString && part.Kind() == value.KindString {
		return strings.Contains(value.Stringify(whole), value.Stringify(part)), nil
	}
	return false, mismatch("in", part, whole)
}

// IsBooleanAndWord reports whether one of two values is a Boolean and the other a string. A set
// takes true and 'true' for one member (section 2.1.6.4), though they are not equal.
func IsBooleanAndWord(a, b value.Value) bool {
	return min(a.Kind(), b.Kind()) == value.KindBoolean && max(a.Kind(), b.Kind()) == value.KindString
}

func mismatch(op string, a, b value.Value) error {
	return exc.WrongDataType.New("cannot compute %s %s %s", a.Kind(), op, b.Kind())
}

package htms

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// operations are the tags that compute from the final value of their children.
var operations = map[string]operation{
	"q":        toString,
	"i":        toNumber,
	"b":        toBoolean,
	"del":      negate,
	"a":        sumOrJoin,
	"s":        fold("-", nil),
	"div":      fold("/", nil),
	"em":       fold("*", value.Number(1)),
	"sup":      power,
	"small":    less,
	"samp":     equal,
	"sub":      subscript,
	"ins":      callWith,
	"fieldset": callSpread,
	"code":     predefined,
}

func wrongType(what, want string, v value.Value) error {
	return exc.WrongDataType.New("%s must be %s, not %s", what, want, lib.TypeName(v))
}

func isString(v value.Value) bool { return v.Kind() == value.KindString }

func isStringOrNumber(v value.Value) bool { return isString(v) || v.Kind().IsNumeric() }

func toString(m *machine, _, v value.Value) (value.Value, error) {
	if isString(v) {
		return v, nil
	}
	return join(m, v)
}

func join(m *machine, items ...value.Value) (value.Value, error) {
	texts := make([]string, len(items))
	for i, item := range items {
		size, err := m.measure(item)
		if err != nil {
			return nil, err
		}
		if err := m.allocate(0, size); err != nil {
			return nil, err
		}
		texts[i] = value.Stringify(item)
	}
	return value.String(strings.Join(texts, "")), nil
}

func parseNumber(text string) (value.Number, error) {
	n, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(n) || math.IsInf(n, 0) {
		return 0, exc.InvalidValue.New("%.40q is not a number", text)
	}
	return value.Number(n), nil
}

func toNumber(_ *machine, _, v value.Value) (value.Value, error) {
	kind := v.Kind()
	switch {
	case kind.IsNumeric():
		return v, nil
	case kind == value.KindString:
		return parseNumber(value.Stringify(v))
	case kind == value.KindUndefined, kind == value.KindNull, kind == value.KindBoolean:
		return value.Number(value.Numerify(v)), nil
	}
	return nil, wrongType("what becomes a number", "a string, a boolean or null", v)
}

func toBoolean(m *machine, _, v value.Value) (value.Value, error) {
	if v.Kind() == value.KindDynamic {
		return value.True, nil
	}
	if _, err := m.measure(v); err != nil {
		return nil, err
	}
	return value.Bool(value.Booleanize(v)), nil
}

func negate(m *machine, _, v value.Value) (value.Value, error) {
	v, err := toBoolean(m, nil, v)
	return value.Bool(v == value.False), err
}

func itemsOf(v value.Value) ([]value.Value, error) {
	list, ok := v.(value.List)
	if !ok {
		return nil, wrongType("the final value", "an array", v)
	}
	return slices.AppendSeq(make([]value.Value, 0, list.Len()), list.Values()), nil
}

func sumOrJoin(m *machine, _, v value.Value) (value.Value, error) {
	items, _ := itemsOf(v) // if v is no array, fold says so
	if !slices.ContainsFunc(items, isString) {
		return fold("+", value.Number(0))(m, nil, v)
	}
	for _, item := range items {
		if !isStringOrNumber(item) {
			return nil, wrongType("each item", "a string or a number", item)
		}
	}
	return join(m, items...)
}

// fold makes an operation that applies an arithmetic operator to an array, from the left.
// An empty array gives ifEmpty, or an error if that is nil.
func fold(sign string, ifEmpty value.Value) operation {
	return func(m *machine, _, v value.Value) (value.Value, error) {
		items, err := itemsOf(v)
		if err != nil {
			return nil, err
		}
		if len(items) == 0 && ifEmpty == nil {
			return nil, exc.InvalidValue.New("the array is empty")
		}
		result := ifEmpty
		for i, item := range items {
			if !item.Kind().IsNumeric() {
				return nil, wrongType("each item", "a number", item)
			}
			if i == 0 {
				result = item
				continue
			}
			if err := m.env.Step(); err != nil {
				return nil, err
			}
			result, err = operator.Binary(m.env, sign, result, item)
			if err != nil {
				return nil, err
			}
		}
		return result, nil
	}
}

func power(m *machine, base, exponent value.Value) (value.Value, error) {
	return operator.Binary(m.env, "**", base, exponent)
}

func less(m *machine, a, b value.Value) (value.Value, error) {
	areNumbers := a.Kind().IsNumeric() && b.Kind().IsNumeric()
	areStrings := isString(a) && isString(b)
	if areNumbers || areStrings {
		return operator.Binary(m.env, "<", a, b)
	}
	const reason = "cannot compare %s with %s; want two numbers or two strings"
	return nil, exc.WrongDataType.New(reason, lib.TypeName(a), lib.TypeName(b))
}

func equal(m *machine, a, b value.Value) (value.Value, error) {
	if _, err := m.measure(a); err != nil {
		return nil, err
	}
	return value.Bool(value.Equal(a, b)), nil
}

// toObject makes the object of a `dl` from an array of keys and values, in turn.
func toObject(m *machine, _, pairs value.Value) (value.Value, error) {
	items, _ := itemsOf(pairs)
	object := value.NewObject(len(items) / 2)
	for pair := range slices.Chunk(items, 2) {
		if !isStringOrNumber(pair[0]) {
			return nil, wrongType("a key", "a string or a number", pair[0])
		}
		object.Set(value.Stringify(pair[0]), pair[1])
	}
	return object, m.allocate(2+len(items), 0)
}

func subscript(_ *machine, whole, key value.Value) (value.Value, error) {
	if list, ok := whole.(value.List); ok {
		if !key.Kind().IsNumeric() {
			return nil, wrongType("an index", "a number", key)
		}
		i := value.Numerify(key)
		if i != math.Trunc(i) || i < 0 || i >= float64(list.Len()) {
			return nil, exc.BadIndex.New("there is no index %v among %d members", i, list.Len())
		}
		return list.At(int(i)), nil
	}
	if !isStringOrNumber(key) {
		return nil, wrongType("a key", "a string or a number", key)
	}
	return member(whole, value.Stringify(key))
}

func member(whole value.Value, key string) (v value.Value, err error) {
	var found bool
	switch whole := whole.(type) {
	case *value.Object:
		v, found = whole.Get(key)
	case value.Native:
		v, found = whole.Property(key)
		if found && v.Kind() == value.KindDynamic {
			v = &method{self: whole, getter: v}
		}
	default:
		return nil, wrongType("the previous value", "an array or a dictionary", whole)
	}
	if found {
		return v, nil
	}
	var known []string
	if named, ok := whole.(interface{ PropertyNames() []string }); ok {
		known = named.PropertyNames()
	}
	return nil, exc.NoSuchKey.New("there is no key %.60q%s", key, suggest.Hint(key, known))
}

func callWith(m *machine, callee, argument value.Value) (value.Value, error) {
	return m.call(callee, []value.Value{argument})
}

func callSpread(m *machine, callee, arguments value.Value) (value.Value, error) {
	args, err := itemsOf(arguments)
	if err != nil {
		return nil, err
	}
	return m.call(callee, args)
}

// predefined reads a predefined variable, or a path from one such as "STR.join".
func predefined(m *machine, _, path value.Value) (v value.Value, err error) {
	if !isString(path) {
		return nil, wrongType("a name", "a string", path)
	}
	keys := strings.Split(strings.TrimPrefix(value.Stringify(path), "$"), ".")
	v, found := m.env.Variable(keys[0])
	if !found {
		return nil, exc.NoData.New("there is no predefined variable $%.40s", keys[0])
	}
	for _, key := range keys[1:] {
		v, err = member(v, key)
		if err != nil {
			return nil, err
		}
	}
	return v, nil
}

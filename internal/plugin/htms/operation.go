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
	"q": toString, "i": toNumber, "b": toBoolean, "del": negate,
	"a": sumOrJoin, "s": fold("-", nil), "div": fold("/", nil), "em": fold("*", value.Number(1)),
	"sup": power, "small": less, "samp": equal, "sub": subscript,
	"ins": callWith, "fieldset": callSpread, "code": hostValue,
}

func wrongType(what, want string, v value.Value) error {
	return exc.WrongDataType.New("%s must be %s, not %s", what, want, lib.TypeName(v))
}

func isString(v value.Value) bool { return v.Kind() == value.KindString }

func toString(m *machine, _, v value.Value) (value.Value, error) {
	if isString(v) {
		return v, nil
	}
	return join(m, v)
}

func join(m *machine, items ...value.Value) (value.Value, error) {
	texts := make([]string, len(items))
	for i, item := range items {
		size, err := m.walk(item)
		if err == nil {
			err = m.allocate(0, size)
		}
		if err != nil {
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
	case kind <= value.KindBoolean:
		return value.Number(value.Numerify(v)), nil
	}
	return nil, wrongType("what becomes a number", "a string, a boolean or null", v)
}

func toBoolean(m *machine, _, v value.Value) (value.Value, error) {
	if v.Kind() == value.KindDynamic {
		return value.True, nil
	}
	_, err := m.walk(v)
	return value.Bool(err == nil && value.Booleanize(v)), err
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
	items, _ := itemsOf(v)
	if !slices.ContainsFunc(items, isString) {
		return fold("+", value.Number(0))(m, nil, v)
	}
	for _, item := range items {
		if !isString(item) && !item.Kind().IsNumeric() {
			return nil, wrongType("each item", "a string or a number", item)
		}
	}
	return join(m, items...)
}

// fold applies an operator to an array from the left. Empty is the result of no items.
func fold(op string, empty value.Value) operation {
	return func(m *machine, _, v value.Value) (value.Value, error) {
		items, err := itemsOf(v)
		result := empty
		for i := 0; err == nil && i < len(items); i++ {
			item := items[i]
			switch {
			case !item.Kind().IsNumeric():
				err = wrongType("each item", "a number", item)
			case i == 0:
				result = item
			default:
				if err = m.env.Step(); err == nil {
					result, err = operator.Binary(m.env, op, result, item)
				}
			}
		}
		if err == nil && result == nil {
			err = exc.InvalidValue.New("the array is empty")
		}
		return result, err
	}
}

func power(m *machine, base, exponent value.Value) (value.Value, error) {
	return operator.Binary(m.env, "**", base, exponent)
}

func less(m *machine, a, b value.Value) (value.Value, error) {
	if a.Kind().IsNumeric() && b.Kind().IsNumeric() || isString(a) && isString(b) {
		return operator.Binary(m.env, "<", a, b)
	}
	return nil, exc.WrongDataType.New("cannot compare %s with %s; want two numbers or two strings", lib.TypeName(a), lib.TypeName(b))
}

func equal(m *machine, a, b value.Value) (value.Value, error) {
	_, err := m.walk(a)
	return value.Bool(err == nil && value.Equal(a, b)), err
}

func toObject(m *machine, _, pairs value.Value) (value.Value, error) {
	items, _ := itemsOf(pairs)
	object := value.NewObject(len(items) / 2)
	for pair := range slices.Chunk(items, 2) {
		if !isString(pair[0]) && !pair[0].Kind().IsNumeric() {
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
	if !isString(key) && !key.Kind().IsNumeric() {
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
			v = &method{whole, v}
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

// hostValue reads a predefined variable, or a path from one such as "STR.join".
func hostValue(m *machine, _, path value.Value) (v value.Value, err error) {
	if !isString(path) {
		return nil, wrongType("a name", "a string", path)
	}
	keys := strings.Split(strings.TrimPrefix(value.Stringify(path), "$"), ".")
	v, found := m.env.Variable(keys[0])
	if !found {
		return nil, exc.NoData.New("there is no predefined variable $%.40s", keys[0])
	}
	for i := 1; err == nil && i < len(keys); i++ {
		v, err = member(v, keys[i])
	}
	return v, err
}

package data

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func orderMethods() []lib.Method {
	return []lib.Method{
		{
			Name:    "isequal",
			Params:  "a data, b data",
			Returns: "boolean",
			Silent:  value.Undefined,
			Doc:     "Tells whether two data have the same type and value, members included. `2` and `2L` differ.",
			Example: `$DATA.isequal({ x: 1, y: [2] }, { y: [2], x: 1 }) => true`,
			Func: func(c *lib.Call) (value.Value, error) {
				return value.Bool(identical(c.Args[0], c.Args[1])), nil
			},
		},
		{
			Name:    "compare",
			Params:  "a data, b data, method? string",
			Returns: "number",
			Silent:  value.Undefined,
			Doc: "Gives -1, 0 or 1 as `a` comes before, with or after `b`. " +
				"The method is `number`, `case` or `caseless` (as strings, by code point), or `auto`, the default: " +
				"`number` if either is a number, and otherwise `case`.",
			Example: `$DATA.compare('9', '10', 'number') => -1`,
			Func: func(c *lib.Call) (value.Value, error) {
				method, err := comparisonOf(c, 2)
				if err != nil {
					return nil, err
				}
				method.advise(c, c.Args[0], c.Args[1])
				return value.Number(method.compare(c.Args[0], c.Args[1])), nil
			},
		},
		{
			Name:    "sort",
			Params:  "list array|set, direction? string|null, method? string",
			Returns: "array|set",
			Doc: "Sorts the list in place, `asc` (the default) or `desc`, and returns it. " +
				"Equal members keep their order. The methods are those of `compare`; " +
				"`auto` sorts as numbers if any member is a number.",
			Example: `$DATA.sort(['pear', 'Fig', 'apple'], 'asc', 'caseless') => ['apple', 'Fig', 'pear']`,
			Func:    sortList,
		},
		{
			Name:    "shuffle",
			Params:  "list array|set",
			Returns: "array|set",
			Doc:     "Puts the list in a random order, in place, and returns it.",
			Func: func(c *lib.Call) (value.Value, error) {
				list := c.Args[0].(reorderable)
				if err := meter.ChargeEach(c, int64(list.Len()), memberSize); err != nil {
					return nil, err
				}
				return reorder(list, c.Host().Rand().Perm(list.Len()))
			},
		},
	}
}

// identical is value.Equal, except that numbers of different types differ.
func identical(a, b value.Value) bool { return value.Equal(a, b) && sameKinds(a, b) }

// sameKinds reports whether two equal values have the same types throughout.
func sameKinds(a, b value.Value) bool {
	if a.Kind() != b.Kind() {
		return false
	}
	switch a := a.(type) {
	case *value.Object:
		for key, item := range a.All() {
			if other, _ := b.(*value.Object).Get(key); !sameKinds(item, other) {
				return false
			}
		}
	case value.List:
		for i := range a.Len() {
			other := b.(value.List).At(i)
			if set, ok := b.(*value.Set); ok {
				other, _ = set.Find(a.At(i))
			}
			if !sameKinds(a.At(i), other) {
				return false
			}
		}
	}
	return true
}

// A comparison is "auto", "number", "case" or "caseless".
type comparison string

func comparisonOf(c *lib.Call, i int) (comparison, error) {
	name, err := c.Keyword(i, "auto", "number", "case", "caseless")
	return comparison(name), err
}

// resolve settles what "auto" means for items.
func (m comparison) resolve(items ...value.Value) comparison {
	if m != "auto" {
		return m
	}
	if slices.ContainsFunc(items, func(v value.Value) bool { return v.Kind().IsNumeric() }) {
		return "number"
	}
	return "case"
}

// advise warns under --dev if the items are compared as numbers, and one is not a number.
func (m comparison) advise(env lib.Env, items ...value.Value) {
	if m.resolve(items...) == "number" {
		operator.AdviseOfNumberCast(env, items...)
	}
}

// cast returns the number or string that v is compared as.
func (m comparison) cast(v value.Value) value.Value {
	switch {
	case m == "case":
		return value.String(value.Stringify(v))
	case m == "caseless":
		return value.String(strings.ToLower(strings.ToUpper(value.Stringify(v))))
	case v.Kind().IsNumeric():
		return v
	}
	return value.Number(value.Numerify(v))
}

func (m comparison) compare(a, b value.Value) int {
	m = m.resolve(a, b)
	return compareCast(m.cast(a), m.cast(b))
}

// compareCast compares two results of one comparison's cast.
func compareCast(a, b value.Value) int {
	if a.Kind() == value.KindString {
		return strings.Compare(value.Stringify(a), value.Stringify(b))
	}
	return value.Compare(a, b)
}

func sortList(c *lib.Call) (value.Value, error) {
	direction, err := c.Keyword(1, "asc", "desc")
	if err != nil {
		return nil, err
	}
	method, err := comparisonOf(c, 2)
	if err != nil {
		return nil, err
	}
	if err := meter.Measure(c, c.Args[0]); err != nil {
		return nil, err
	}
	list := c.Args[0].(reorderable)
	keys := slices.Collect(list.Values())
	method = method.resolve(keys...)
	method.advise(c, keys...)
	order := make([]int, len(keys))
	for i := range keys {
		order[i] = i
		keys[i] = method.cast(keys[i])
	}
	sign := 1
	if direction == "desc" {
		sign = -1
	}
	slices.SortFunc(order, func(i, j int) int {
		if result := compareCast(keys[i], keys[j]); result != 0 {
			return sign * result
		}
		return i - j // equal members keep their order
	})
	return reorder(list, order)
}

// A reorderable is an array or a set.
type reorderable interface {
	value.List
	Reorder(order []int)
}

func reorder(list reorderable, order []int) (value.Value, error) {
	return list, value.Guard(list, func() error {
		list.Reorder(order)
		return nil
	})
}

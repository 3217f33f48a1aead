package data

import (
	"iter"
	"regexp"
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lang/pattern"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func searchMethods() []lib.Method {
	return []lib.Method{
		{
			Name:    "match_members",
			Params:  "list list, needle data, options? string|null",
			Returns: "array",
			Silent:  value.Undefined,
			Doc: "Finds the members that match `needle`. The options name a test: " +
				"`exact` (as `isequal`, the default), a method of `compare`, `wildcard` or `regexp`; and a result: " +
				"`indexes` (the default), `values` or `iv-pairs` (tuples).",
			Example: `$DATA.match_members(['map.png', 'map.txt', 'key.png'], '*.png', 'wildcard') => [0, 2]`,
			Func:    func(c *lib.Call) (value.Value, error) { return matchAll(c, "indexes", "values", "iv-pairs") },
		},
		{
			Name:    "match_properties",
			Params:  "object object, needle data, options? string|null",
			Returns: "array",
			Silent:  value.Undefined,
			Doc: "Finds the fields whose keys match `needle`, by the tests of `match_members`. " +
				"The result is their `keys` (the default), `values` or `kv-pairs` (tuples).",
			Example: `$DATA.match_properties({ Host: 'a', port: 80 }, 'host', 'caseless values') => ['a']`,
			Func:    func(c *lib.Call) (value.Value, error) { return matchAll(c, "keys", "values", "kv-pairs") },
		},
		{
			Name:    "contains",
			Params:  "list list, needle data, test? string|null",
			Returns: "longint",
			Silent:  value.LongInt(-1),
			Doc:     "Gives the index of the first member that matches `needle` by a test of `match_members`, or -1.",
			Example: `$DATA.contains(['tea', 'milk'], 'milk') => 1L`,
			Func: func(c *lib.Call) (value.Value, error) {
				found, _, err := search(c)
				if err != nil {
					return nil, err
				}
				for index := range found {
					return value.LongInt(lib.Int(index)), nil
				}
				return value.LongInt(-1), nil
			},
		},
		{
			Name:    "has",
			Params:  "object object, needle data, test? string|null",
			Returns: "any",
			Silent:  value.Undefined,
			Doc: "Gives the value of the first field whose key matches `needle` by a test of `match_members`, or " +
				"raises `NoSuchKey`.",
			Example: `$DATA.has({ Port: 80 }, 'port', 'caseless') => 80`,
			Func: func(c *lib.Call) (value.Value, error) {
				found, _, err := search(c)
				if err != nil {
					return nil, err
				}
				for _, item := range found {
					return item, nil
				}
				return nil, exc.NoSuchKey.New("no key matches %.40q", c.String(1))
			},
		},
		{
			Name:    "select",
			Params:  "container container, selector string, recursively? any",
			Returns: "array",
			Silent:  value.NewArray(),
			Doc: "Gives the members that a selector picks, and with `recursively` those of nested containers too. " +
				"A selector is an optional type name followed by any of `[key]`, `[key = value]` (also `~=`, `*=`, " +
				"`^=`, `$=`; the value is compared as text and may be quoted), `:nth-child(n)` and " +
				"`:nth-of-type(n)`. `n` is a position from 1 or a formula such as `3n+1`, as in CSS; " +
				"but `even` and `odd` go by the index, which starts at 0. " +
				"A value substituted into a part of the selector stays one value.",
			Example: `$DATA.select([{ city: 'Oslo' }, { city: 'Lima' }], '[city ^= Li]') => [{ city: 'Lima' }]`,
			Func:    selectMembers,
		},
	}
}

// matchAll is match_members and match_properties. results are what the method
// calls its three kinds of result: the indexes or keys, the values, and pairs of both.
func matchAll(c *lib.Call, results ...string) (value.Value, error) {
	found, result, err := search(c, results...)
	if err != nil {
		return nil, err
	}
	matches := value.NewArray()
	for place, item := range found {
		switch result {
		case results[1]:
			matches.Append(item)
		case results[2]:
			matches.Append(value.NewTuple(place, item))
		default:
			matches.Append(place)
		}
		if err := c.Charge(3 * memberSize); err != nil {
			return nil, err
		}
	}
	return matches, nil
}

// search yields the index or key, and the value, of each match. It also
// returns the one of results that the options name, if any.
func search(c *lib.Call, results ...string) (found iter.Seq2[value.Value, value.Value], result string, err error) {
	tests := []string{"exact", "auto", "number", "case", "caseless", "wildcard", "regexp"}
	options, err := c.Keywords(2, append(tests, results...)...)
	if err != nil {
		return nil, "", err
	}
	test := "exact"
	for _, option := range options {
		if slices.Contains(results, option) {
			result = option
		} else {
			test = option
		}
	}
	matches, err := matcher(c, test, c.Args[1])
	if err != nil {
		return nil, "", err
	}
	if object, ok := c.Args[0].(*value.Object); ok {
		return func(yield func(key, item value.Value) bool) {
			for key, item := range object.All() {
				if matches(value.String(key)) && !yield(value.String(key), item) {
					return
				}
			}
		}, result, nil
	}
	list := c.Args[0].(value.List)
	return func(yield func(index, item value.Value) bool) {
		for i := range list.Len() {
			if item := list.At(i); matches(item) && !yield(value.Number(i), item) {
				return
			}
		}
	}, result, meter.Measure(c, list)
}

// matcher returns a function that reports whether a value matches needle by the named test.
func matcher(env lib.Env, test string, needle value.Value) (func(value.Value) bool, error) {
	switch test {
	case "exact":
		return func(v value.Value) bool { return identical(needle, v) }, nil
	case "wildcard", "regexp":
		return patternMatcher(test, needle)
	}
	// The needle is cast once, for it may be as large as the list.
	number := comparison("number").cast(needle)
	method := comparison(test).resolve(needle)
	cast := method.cast(needle)
	return func(v value.Value) bool {
		var matches bool
		if test == "auto" && v.Kind().IsNumeric() {
			matches = value.Compare(number, v) == 0
		} else {
			matches = compareCast(cast, method.cast(v)) == 0
		}
		if matches {
			comparison(test).advise(env, needle, v)
		}
		return matches
	}, nil
}

func patternMatcher(test string, needle value.Value) (func(value.Value) bool, error) {
	text, ok := value.AsString(needle)
	if !ok {
		return nil, exc.WrongDataType.New("a %s is a string, not %s", test, lib.TypeName(needle))
	}
	var re *regexp.Regexp
	var err error
	if test == "regexp" {
		re, err = pattern.Regexp(text, "")
	} else {
		re, err = pattern.Wildcard(text, false)
	}
	return func(v value.Value) bool { return re.MatchString(value.Stringify(v)) }, err
}

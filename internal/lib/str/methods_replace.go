package str

import (
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func replaceMethods() []lib.Method {
	return []lib.Method{
		{
			Name:    "replace",
			Params:  "text string|list, old string|list, new string|list, caseless? any",
			Returns: "string or array",
			Silent:  value.String(""),
			Doc: "Replaces every `old` with `new`. A list of `old` is worked through in order, each with the `new` " +
				"at the same index, or `''` if there is none. A list of texts gives an array. " +
				"An empty `old` raises `InvalidValue`.",
			Example: `$STR.replace('2030/01/05', '/', '-') => '2030-01-05'`,
			Func:    replace,
		},
		{
			Name:    "translate",
			Params:  "text string, from any, to? string",
			Returns: "string",
			Silent:  value.String(""),
			Doc: "Replaces each character of the string `from` with the one at the same place in `to`, if that has " +
				"one; an empty `to` raises `InvalidValue`. If `from` is an object, replaces its keys with their " +
				"values, the longest key first. Nothing is replaced twice.",
			Example: `$STR.translate('1,234.5', ',.', '.,') => '1.234,5'`,
			Func:    translate,
		},
	}
}

func replace(c *lib.Call) (value.Value, error) {
	count := 1
	if olds, ok := c.Arg(1).(value.List); ok {
		count = olds.Len()
	}
	result, err := eachText(c, func(_ int, text string) (_ value.Value, err error) {
		for i := range count {
			old := member(c.Arg(1), i, value.Undefined)
			replacement := member(c.Arg(2), i, value.String(""))
			text, err = replaceAll(c, text, old, replacement)
			if err != nil {
				return nil, err
			}
		}
		return value.String(text), nil
	})
	// For a list of texts the silent result is an empty array, not the row's empty string.
	if err != nil && c.Silently && exc.Ignorable(err) && c.Arg(0).Kind().IsContainer() {
		return value.NewArray(), nil
	}
	return result, err
}

func replaceAll(c *lib.Call, text string, oldValue, newValue value.Value) (string, error) {
	if err := c.Step(); err != nil {
		return "", err
	}
	old, err := textOf(oldValue, "old")
	if err != nil {
		return "", err
	}
	replacement, err := textOf(newValue, "new")
	if err != nil {
		return "", err
	}
	if old == "" {
		return "", exc.InvalidValue.New("the text to replace is empty")
	}
	caseless := c.Bool(3)
	old, err = foldIf(c, caseless, old)
	if err != nil {
		return "", err
	}
	searched, err := foldIf(c, caseless, text)
	if err != nil || !strings.Contains(searched, old) {
		return text, err
	}
	b := builder{env: c.Env}
	for b.err == nil {
		skipped, rest, found := strings.Cut(searched, old)
		if !found {
			break
		}
		if caseless { // folding may have moved the bytes, but not the characters
			skipped, _, text = window(text, charCount(skipped), charCount(old))
		} else {
			text = rest
		}
		b.add(skipped, replacement)
		searched = rest
	}
	b.add(text)
	return b.text.String(), b.err
}

func translate(c *lib.Call) (value.Value, error) {
	if pairs, ok := c.Arg(1).(*value.Object); ok {
		return translateParts(c, c.String(0), pairs)
	}
	if !c.Has(2) {
		return nil, exc.ArgumentMissed.New("argument 3 (to) is missing")
	}
	from, ok := value.AsString(c.Arg(1))
	if !ok {
		return nil, exc.WrongDataType.New("argument 2 (from) is %s, want string or object", lib.TypeName(c.Arg(1)))
	}
	to := c.String(2)
	if to == "" && from != "" {
		return nil, exc.InvalidValue.New("there are characters to replace but none to put in their place")
	}
	from, _ = cut(from, charCount(to))
	if err := chargePerDistinctChar(c, from); err != nil {
		return nil, err
	}
	table := map[rune]rune{}
	for _, old := range from {
		replacement, size := utf8.DecodeRuneInString(to)
		table[old] = replacement
		to = to[size:]
	}
	return mapChars(c, func(r rune) rune {
		if replacement, ok := table[r]; ok {
			return replacement
		}
		return r
	})
}

// translateParts replaces the keys of pairs with their values. At each character
// it looks up one piece of text for each length that some key has, so its time
// does not grow with the number of keys.
func translateParts(env lib.Env, text string, pairs *value.Object) (value.Value, error) {
	if err := meter.Measure(env, pairs); err != nil {
		return nil, err
	}
	sizes := map[int]bool{}
	for key := range pairs.All() {
		sizes[len(key)] = true
	}
	delete(sizes, 0)
	longestFirst := slices.Sorted(maps.Keys(sizes))
	slices.Reverse(longestFirst)

	b := builder{env: env}
	copied := 0 // text[:copied] has been dealt with
	for at := range text {
		for _, size := range longestFirst {
			if at < copied { // inside a key that has been replaced
				break
			}
			if err := env.Step(); err != nil {
				return nil, err
			}
			if size > len(text)-at {
				continue
			}
			if replacement, ok := pairs.Get(text[at : at+size]); ok {
				b.add(text[copied:at], value.Stringify(replacement))
				if b.err != nil {
					return nil, b.err
				}
				copied = at + size
			}
		}
	}
	b.add(text[copied:])
	return b.result()
}

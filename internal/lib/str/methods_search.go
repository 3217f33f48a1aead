package str

import (
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func searchMethods() []lib.Method {
	const params = "text string, part string, caseless? any"
	return []lib.Method{
		{
			Name:    "contains",
			Params:  params,
			Returns: "boolean",
			Doc:     "Whether `part` occurs in `text`. An empty `part` always does.",
			Example: `$STR.contains('Crème brûlée', 'BRÛL', true) => true`,
			Func:    predicate(strings.Contains),
		},
		{
			Name:    "starts_with",
			Params:  params,
			Returns: "boolean",
			Doc:     "Whether `text` begins with `part`.",
			Example: `$STR.starts_with('/api/users', '/api/') => true`,
			Func:    predicate(strings.HasPrefix),
		},
		{
			Name:    "ends_with",
			Params:  params,
			Returns: "boolean",
			Doc:     "Whether `text` ends with `part`.",
			Example: `$STR.ends_with('photo.JPG', '.jpg', true) => true`,
			Func:    predicate(strings.HasSuffix),
		},
		{
			Name:    "strpos",
			Params:  "text string, part string, offset? real|null, caseless? any",
			Returns: "ulongint or false",
			Doc: "Where `part` first occurs at or after `offset`, or false if it does not. " +
				"With a negative `offset`, where it last occurs. An empty `part` raises `InvalidValue`.",
			Example: `$STR.strpos('déjà vu', 'vu') => 5UL`,
			Func:    strpos,
		},
		{
			Name:    "strstr",
			Params:  "text string, part string, before? any, caseless? any",
			Returns: "string or false",
			Doc:     "`text` from the first `part` on or, if `before` is true, up to it. False if there is none.",
			Example: `$STR.strstr('ada@example.org', '@', true) => 'ada'`,
			Func:    strstr,
		},
		{
			Name:    "strpbrk",
			Params:  "text string, characters string, caseless? any",
			Returns: "string or false",
			Doc: "`text` from the first of any of the `characters` on, or false if it has none. " +
				"Empty `characters` raise `InvalidValue`.",
			Example: `$STR.strpbrk('/list?page=2', '#?') => '?page=2'`,
			Func:    strpbrk,
		},
		{
			Name:    "substr_count",
			Params:  "text string, part string, offset? real, length? real",
			Returns: "ulongint",
			Doc: "How often `part` occurs, without overlaps, in `length` characters from `offset`; " +
				"a `length` of 0 means all the rest. A negative number raises `InvalidValue`.",
			Example: `$STR.substr_count('banana', 'an') => 2UL`,
			Func:    substrCount,
		},
	}
}

// operands returns the first two arguments, with their case folded if caseless.
// Folding may move bytes but never characters, so a match is found in the
// original text by counting the characters before it.
func operands(c *lib.Call, caseless bool) (text, part string, err error) {
	text, err = foldIf(c, caseless, c.String(0))
	if err != nil {
		return "", "", err
	}
	part, err = foldIf(c, caseless, c.String(1))
	return text, part, err
}

// predicate makes a method of a function such as strings.Contains.
func predicate(holds func(text, part string) bool) func(*lib.Call) (value.Value, error) {
	return func(c *lib.Call) (value.Value, error) {
		text, part, err := operands(c, c.Bool(2))
		return value.Bool(holds(text, part)), err
	}
}

func strpos(c *lib.Call) (value.Value, error) {
	text, part, err := operands(c, c.Bool(3))
	if err != nil {
		return nil, err
	}
	if part == "" {
		return nil, exc.InvalidValue.New("the text to find is empty")
	}
	find := strings.Index
	if c.Int(2) < 0 {
		find = strings.LastIndex
	}
	skipped, rest := cut(text, c.Int(2))
	at := find(rest, part)
	if at < 0 {
		return value.False, nil
	}
	return value.ULongInt(charCount(text[:len(skipped)+at])), nil
}

func strstr(c *lib.Call) (value.Value, error) {
	text, part, err := operands(c, c.Bool(3))
	if err != nil {
		return nil, err
	}
	at := strings.Index(text, part)
	if at < 0 {
		return value.False, nil
	}
	head, tail := cut(c.String(0), charCount(text[:at]))
	if c.Bool(2) {
		return concat(c, head)
	}
	return concat(c, tail)
}

func strpbrk(c *lib.Call) (value.Value, error) {
	text, chars, err := operands(c, c.Bool(2))
	if err != nil {
		return nil, err
	}
	if chars == "" {
		return nil, exc.InvalidValue.New("there are no characters to find")
	}
	wanted, err := charSet(c, chars)
	if err != nil {
		return nil, err
	}
	at := strings.IndexFunc(text, wanted)
	if at < 0 {
		return value.False, nil
	}
	_, tail := cut(c.String(0), charCount(text[:at]))
	return concat(c, tail)
}

func substrCount(c *lib.Call) (value.Value, error) {
	part := c.String(1)
	offset := c.Int(2)
	length := c.Int(3)
	if offset < 0 || length < 0 {
		return nil, exc.InvalidValue.New("offset %d and length %d must not be negative", offset, length)
	}
	if part == "" {
		return value.ULongInt(0), nil
	}
	_, text := cut(c.String(0), offset)
	if length > 0 {
		text, _ = cut(text, length)
	}
	return value.ULongInt(strings.Count(text, part)), nil
}

package str

import (
	"math"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func sliceMethods() []lib.Method {
	return []lib.Method{
		{
			Name:    "substr",
			Params:  "text string, offset real, length? real|null",
			Returns: "string",
			Silent:  value.String(""),
			Doc: "Up to `length` characters from `offset`, by default all the rest. " +
				"A negative `offset` counts from the end; a negative `length` leaves that many off the end.",
			Example: `$STR.substr('smörgås', 2, -1) => 'örgå'`,
			Func:    substr,
		},
		{
			Name:    "substr_compare",
			Params:  "text string, other string, offset real, length? real|null, caseless? any",
			Returns: "number",
			Doc: "-1, 0 or 1 as `text` from `offset` comes before, equals or comes after `other`. " +
				"Only `length` characters of each count: if it is 0 or left out, as many as `other` has. " +
				"A negative `length` raises `InvalidValue`.",
			Example: `$STR.substr_compare('notebook', 'book', -4) => 0`,
			Func:    substrCompare,
		},
		{
			Name:    "substr_replace",
			Params:  "text string|list, new string|list, offset real|list, length? real|list",
			Returns: "string or array",
			Doc: "Puts `new` in place of what `substr` would return. Given a list of texts, it returns an array, and " +
				"each other argument may be a list with a member for each text; " +
				"one that runs out supplies `''`, 0 and the rest of the text respectively.",
			Example: `$STR.substr_replace('4111222233334444', '…', 4, -4) => '4111…4444'`,
			Func:    substrReplace,
		},
		{
			Name:    "trim",
			Params:  "text string, side? string, characters? string",
			Returns: "string",
			Doc: "Removes `characters`, by default ASCII white space, from a `side`: " +
				"`both` (the default), `left` or `right`.",
			Example: `$STR.trim('/docs/intro/', 'right', '/') => '/docs/intro'`,
			Func:    trim,
		},
	}
}

// window splits s around length characters from offset.
func window(s string, offset, length int64) (before, inside, after string) {
	before, s = cutSigned(s, offset)
	inside, after = cutSigned(s, length)
	return before, inside, after
}

func substr(c *lib.Call) (value.Value, error) {
	_, inside, _ := window(c.String(0), c.Int(1), c.IntOr(2, math.MaxInt64))
	return concat(c, inside)
}

func substrCompare(c *lib.Call) (value.Value, error) {
	other := c.String(1)
	length := c.Int(3)
	if length < 0 {
		return nil, exc.InvalidValue.New("the length %d is negative", length)
	}
	if length == 0 {
		length = charCount(other)
	}
	_, inside, _ := window(c.String(0), c.Int(2), length)
	other, _ = cut(other, length)
	if c.Bool(4) {
		return value.Number(CompareCaseless(inside, other)), nil
	}
	return value.Number(strings.Compare(inside, other)), nil
}

func substrReplace(c *lib.Call) (value.Value, error) {
	return eachText(c, func(i int, text string) (value.Value, error) {
		replacement, err := textOf(member(c.Arg(1), i, value.String("")), "new")
		if err != nil {
			return nil, err
		}
		offset, length := member(c.Arg(2), i, value.LongInt(0)), member(c.Arg(3), i, value.Undefined)
		if length == value.Undefined {
			length = value.LongInt(math.MaxInt64)
		}
		if !offset.Kind().IsNumeric() || !length.Kind().IsNumeric() {
			return nil, exc.WrongDataType.New("offset and length %d are %s and %s, want numbers",
				i, lib.TypeName(offset), lib.TypeName(length))
		}
		before, _, after := window(text, lib.Int(offset), lib.Int(length))
		return concat(c, before, replacement, after)
	})
}

func trim(c *lib.Call) (value.Value, error) {
	side, err := c.Keyword(1, "both", "left", "right")
	if err != nil {
		return nil, err
	}
	unwanted, err := charSet(c, c.StringOr(2, whitespace))
	if err != nil {
		return nil, err
	}
	text := c.String(0)
	if side != "right" {
		text = strings.TrimLeftFunc(text, unwanted)
	}
	if side != "left" {
		text = strings.TrimRightFunc(text, unwanted)
	}
	return concat(c, text)
}

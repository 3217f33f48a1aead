package str

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func countMethods() []lib.Method {
	return []lib.Method{
		{
			Name:    "nr_chars",
			Params:  "text string",
			Returns: "ulongint",
			Doc:     "The number of code points in `text`.",
			Example: `$STR.nr_chars('naïve') => 5UL`,
			Func:    nrChars,
		},
		{
			Name:    "nr_bytes",
			Params:  "data string|bsequence, terminated? any",
			Returns: "ulongint",
			Silent:  value.ULongInt(0),
			Doc: "The number of bytes in `data`. A string counts as UTF-8 with a closing zero byte, unless " +
				"`terminated` is false.",
			Example: `$STR.nr_bytes('naïve', false) => 6UL`,
			Func:    nrBytes,
		},
		{
			Name:    "count_chars",
			Params:  "text string, mode? string",
			Returns: "object or string",
			Doc: "In `mode` `object` (the default), how often each character occurs; " +
				"in `mode` `string`, each character once, in order of appearance.",
			Example: `$STR.count_chars('noon') => { n: 2UL, o: 2UL }`,
			Func:    countChars,
		},
		{
			Name:    "count_bytes",
			Params:  "data string|bsequence, mode? string",
			Returns: "tuple, object or bsequence",
			Doc: "How often each byte occurs, a string's closing zero included. `mode` is `tuple-all` (the default: " +
				"256 counts); `object-all`, `object-appeared` or `object-not-appeared` (counts by decimal key); " +
				"or `bytes-appeared` or `bytes-not-appeared` (the bytes themselves).",
			Example: `$STR.count_bytes(bx0A0AFF, 'object-appeared') => { '10': 2UL, '255': 1UL }`,
			Func:    countBytes,
		},
		{
			Name:    "codepoints",
			Params:  "text string, type? string",
			Returns: "array or tuple",
			Silent:  value.NewArray(),
			Doc:     "The code points of `text` as numbers, in an `array` (the default) or a `tuple`.",
			Example: `$STR.codepoints('5€') => [53, 8364]`,
			Func:    codepoints,
		},
		{
			Name:    "codepoints!",
			Params:  "codepoints list",
			Returns: "string",
			Doc: "The text with these code points. One that is not valid raises `InvalidValue`; " +
				"under `silently` the result is the text before it.",
			Example: `$STR.codepoints!([53, 8364]) => '5€'`,
			Func:    fromCodepoints,
		},
	}
}

func nrChars(c *lib.Call) (value.Value, error) { return value.ULongInt(charCount(c.String(0))), nil }

// bytesOf returns the content of a string or byte sequence.
func bytesOf(v value.Value) (data string, isString bool) {
	if bytes, ok := v.(value.Bytes); ok {
		return string(bytes), false
	}
	return value.AsString(v)
}

func nrBytes(c *lib.Call) (value.Value, error) {
	data, isString := bytesOf(c.Arg(0))
	if isString && onByDefault(c, 1) {
		return value.ULongInt(len(data) + 1), nil
	}
	return value.ULongInt(len(data)), nil
}

func countChars(c *lib.Call) (value.Value, error) {
	mode, err := c.Keyword(1, "object", "string")
	if err != nil {
		return nil, err
	}
	var distinct []rune
	counts := map[rune]value.ULongInt{}
	for _, r := range c.String(0) {
		if counts[r] == 0 {
			if err := c.Charge(2 * memberSize); err != nil {
				return nil, err
			}
			distinct = append(distinct, r)
		}
		counts[r]++
	}
	if mode == "string" {
		return value.String(distinct), nil
	}
	result := value.NewObject(len(distinct))
	for _, r := range distinct {
		result.Set(string(r), counts[r])
	}
	return result, nil
}

func countBytes(c *lib.Call) (value.Value, error) {
	mode, err := c.Keyword(1,
		"tuple-all", "object-all", "object-appeared", "object-not-appeared", "bytes-appeared",
		"bytes-not-appeared")
	if err != nil {
		return nil, err
	}
	var counts [256]value.ULongInt
	if err := c.Charge(len(counts) * memberSize); err != nil {
		return nil, err
	}
	data, isString := bytesOf(c.Arg(0))
	if isString {
		counts[0]++ // the closing zero
	}
	for i := range len(data) {
		counts[data[i]]++
	}
	shape, which, _ := strings.Cut(mode, "-")
	var bytes []byte
	var chosen []value.Value
	for b, count := range counts {
		appeared := count > 0
		if which == "all" || appeared == (which == "appeared") {
			bytes = append(bytes, byte(b))
			chosen = append(chosen, count)
		}
	}
	switch shape {
	case "tuple":
		return value.NewTuple(chosen...), nil
	case "bytes":
		return value.Bytes(bytes), nil
	}
	result := value.NewObject(len(bytes))
	for i, b := range bytes {
		result.Set(strconv.Itoa(int(b)), chosen[i])
	}
	return result, nil
}

func codepoints(c *lib.Call) (value.Value, error) {
	kind, err := c.Keyword(1, "array", "tuple")
	if err != nil {
		return nil, err
	}
	text := c.String(0)
	if err := meter.ChargeEach(c, charCount(text), memberSize); err != nil {
		return nil, err
	}
	points := make([]value.Value, 0, charCount(text))
	for _, r := range text {
		points = append(points, value.Number(r))
	}
	if kind == "tuple" {
		return value.NewTuple(points...), nil
	}
	return value.NewArray(points...), nil
}

func fromCodepoints(c *lib.Call) (value.Value, error) {
	b := builder{env: c.Env}
	for point := range c.Arg(0).(value.List).Values() {
		char, err := charOf(point)
		if err != nil {
			if c.Silently {
				break
			}
			return nil, err
		}
		b.add(char)
	}
	return b.result()
}

// charOf returns the character whose code point is v.
func charOf(v value.Value) (string, error) {
	if !v.Kind().IsNumeric() {
		return "", exc.InvalidValue.New("a code point is %s, want a number", lib.TypeName(v))
	}
	if r := rune(lib.Int(v)); utf8.ValidRune(r) && float64(r) == value.Numerify(v) {
		return string(r), nil
	}
	return "", exc.InvalidValue.New("%g is not the code point of a character", value.Numerify(v))
}

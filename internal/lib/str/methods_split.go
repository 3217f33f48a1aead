package str

import (
	"iter"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func splitMethods() []lib.Method {
	return []lib.Method{
		{
			Name:    "join",
			Params:  "parts... data",
			Returns: "string",
			Silent:  value.String(""),
			Doc:     "The arguments as text, one after another.",
			Example: `$STR.join('Room ', 12, 'b') => 'Room 12b'`,
			Func:    join,
		},
		{
			Name:    "implode",
			Params:  "parts list, separator? string",
			Returns: "string",
			Silent:  value.String(""),
			Doc:     "The members of a list as text, with `separator` between them.",
			Example: `$STR.implode([10, 0, 0, 1], '.') => '10.0.0.1'`,
			Func:    implode,
		},
		{
			Name:    "explode",
			Params:  "text string, separator? string, limit? real",
			Returns: "array",
			Silent:  value.NewArray(),
			Doc: "Cuts `text` at each `separator` or, without one, into characters. " +
				"A positive `limit` is the most pieces to make, the last holding the rest; " +
				"a negative one drops that many from the end. An empty text has no pieces.",
			Example: `$STR.explode('q=a=b', '=', 2) => ['q', 'a=b']`,
			Func:    explode,
		},
		{
			Name:    "tokenize",
			Params:  "text string, delimiters? string",
			Returns: "array",
			Doc: "The runs of characters between any of the `delimiters`, by default ASCII white space. " +
				"Empty `delimiters` raise `InvalidValue`.",
			Example: `$STR.tokenize('red, green;;blue', ',; ') => ['red', 'green', 'blue']`,
			Func:    tokenize,
		},
		{
			Name:    "split",
			Params:  "text string, length? real",
			Returns: "array",
			Doc: "Cuts `text` into pieces of `length` characters, by default 1. " +
				"A `length` below 1 raises `InvalidValue`.",
			Example: `$STR.split('ff8800', 2) => ['ff', '88', '00']`,
			Func:    split,
		},
		{
			Name:    "chunk_split",
			Params:  "text string, length? real, separator? string",
			Returns: "string",
			Doc:     "Puts `separator`, by default CR LF, between pieces of `length` characters, by default 76.",
			Example: `$STR.chunk_split('0a1b2c', 2, ':') => '0a:1b:2c'`,
			Func:    chunkSplit,
		},
	}
}

func join(c *lib.Call) (value.Value, error) {
	b := builder{env: c.Env}
	for i := range c.Args {
		b.add(c.String(i))
	}
	joined, err := b.result()
	if err != nil {
		return nil, err
	}
	return markup.KeepEncoded(joined, c.Args...), nil
}

func implode(c *lib.Call) (value.Value, error) {
	parts := c.Arg(0).(value.List)
	separator := c.StringOr(1, "")
	if err := meter.Measure(c, parts); err != nil {
		return nil, err
	}
	b := builder{env: c.Env}
	hasEncoded := false
	for i := 0; i < parts.Len() && b.err == nil; i++ {
		if i > 0 {
			b.add(separator)
		}
		b.add(value.Stringify(parts.At(i)))
		hasEncoded = hasEncoded || markup.IsURLEncoded(parts.At(i))
	}
	joined, err := b.result()
	if err != nil || !hasEncoded {
		return joined, err
	}
	pieces := slices.AppendSeq([]value.Value{value.String(separator)}, parts.Values())
	return markup.KeepEncoded(joined, pieces...), nil
}

func explode(c *lib.Call) (value.Value, error) {
	text := c.String(0)
	separator := c.StringOr(1, "")
	limit := c.Int(2)
	count := charCount(text)
	if text != "" && separator != "" {
		count = int64(strings.Count(text, separator)) + 1
	}
	// count is how many pieces are made, and kept how many of them are returned.
	var kept int64
	if limit > 0 {
		count = min(count, limit)
		kept = count
	} else {
		kept = max(0, count+limit)
	}
	if err := meter.ChargeEach(c, count, memberSize/2); err != nil {
		return nil, err
	}
	return arrayOf(c, slices.Values(strings.SplitN(text, separator, int(count))[:kept]))
}

func tokenize(c *lib.Call) (value.Value, error) {
	delimiters := c.StringOr(1, whitespace)
	if delimiters == "" {
		return nil, exc.InvalidValue.New("there are no delimiters")
	}
	isDelimiter, err := charSet(c, delimiters)
	if err != nil {
		return nil, err
	}
	return arrayOf(c, strings.FieldsFuncSeq(c.String(0), isDelimiter))
}

// chunks yields s in pieces of length characters.
func chunks(s string, length int64) (iter.Seq[string], error) {
	if length < 1 {
		return nil, exc.InvalidValue.New("the length %d is less than 1", length)
	}
	return func(yield func(string) bool) {
		chunk, rest := cut(s, length)
		for chunk != "" && yield(chunk) {
			chunk, rest = cut(rest, length)
		}
	}, nil
}

func split(c *lib.Call) (value.Value, error) {
	pieces, err := chunks(c.String(0), c.IntOr(1, 1))
	if err != nil {
		return nil, err
	}
	return arrayOf(c, pieces)
}

func chunkSplit(c *lib.Call) (value.Value, error) {
	pieces, err := chunks(c.String(0), c.IntOr(1, 76))
	if err != nil {
		return nil, err
	}
	b := builder{env: c.Env}
	separator := c.StringOr(2, "\r\n")
	for piece := range pieces {
		if b.text.Len() > 0 {
			b.add(separator)
		}
		b.add(piece)
	}
	return b.result()
}

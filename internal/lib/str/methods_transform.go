package str

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func transformMethods() []lib.Method {
	empty := value.String("")
	return []lib.Method{
		{
			Name:    "tolower",
			Params:  "text string",
			Returns: "string",
			Silent:  empty,
			Doc:     "`text` in lower case, by Unicode's full rules and whatever the locale.",
			Example: `$STR.tolower('ΟΔΟΣ') => 'οδος'`,
			Func:    changeCase(strings.ToLower, cases.Lower),
		},
		{
			Name:    "toupper",
			Params:  "text string",
			Returns: "string",
			Silent:  empty,
			Doc:     "`text` in upper case, by Unicode's full rules and whatever the locale.",
			Example: `$STR.toupper('Straße') => 'STRASSE'`,
			Func:    changeCase(strings.ToUpper, cases.Upper),
		},
		{
			Name:    "pad",
			Params:  "text string, length real, filler? string, side? string",
			Returns: "string",
			Doc: "Lengthens `text` to `length` characters with `filler`, or a space if that is empty, on a `side`: " +
				"`right` (the default), `left`, or `both` with any odd character on the right.",
			Example: `$STR.pad('7', 3, '0', 'left') => '007'`,
			Func:    pad,
		},
		{
			Name:    "repeat",
			Params:  "text string, times real",
			Returns: "string",
			Doc:     "`text`, that many times over. A negative number raises `InvalidValue`.",
			Example: `$STR.repeat('★', 4) => '★★★★'`,
			Func:    repeat,
		},
		{
			Name:    "reverse",
			Params:  "text string",
			Returns: "string",
			Doc:     "The code points of `text` from last to first.",
			Example: `$STR.reverse('año') => 'oña'`,
			Func:    reverse,
		},
		{
			Name:    "shuffle",
			Params:  "text string",
			Returns: "string",
			Silent:  empty,
			Doc:     "The code points of `text` in random order.",
			Func:    shuffle,
		},
		{
			Name:    "rot13",
			Params:  "text string",
			Returns: "string",
			Doc:     "Moves each ASCII letter 13 places round the alphabet.",
			Example: `$STR.rot13('Spoiler') => 'Fcbvyre'`,
			Func:    rot13,
		},
	}
}

// changeCase makes a method that uses ascii, which is quicker, on ASCII text, and
// Unicode's full rules on any other.
func changeCase(
	ascii func(string) string,
	full func(language.Tag, ...cases.Option) cases.Caser,
) func(*lib.Call) (value.Value, error) {
	return func(c *lib.Call) (value.Value, error) {
		text := c.String(0)
		if err := c.Charge(len(text)); err != nil {
			return nil, err
		}
		isASCII := charCount(text) == int64(len(text))
		if isASCII {
			return value.String(ascii(text)), nil
		}
		changed := full(language.Und).String(text)
		return value.String(changed), c.Charge(max(0, len(changed)-len(text)))
	}
}

func pad(c *lib.Call) (value.Value, error) {
	side, err := c.Keyword(3, "right", "left", "both")
	if err != nil {
		return nil, err
	}
	text := c.String(0)
	filler := cmp.Or(c.StringOr(2, ""), " ")
	missing := max(c.Int(1), charCount(text)) - charCount(text)
	var left int64
	switch side {
	case "left":
		left = missing
	case "both":
		left = missing / 2
	}
	b := builder{env: c.Env}
	b.expect(missing/charCount(filler), len(filler), len(text)+2*len(filler))
	b.fill(filler, left)
	b.add(text)
	b.fill(filler, missing-left)
	return b.result()
}

// fill adds count characters by going round those of filler.
func (b *builder) fill(filler string, count int64) {
	b.repeat(filler, count/charCount(filler))
	part, _ := cut(filler, count%charCount(filler))
	b.add(part)
}

func repeat(c *lib.Call) (value.Value, error) {
	if c.Int(1) < 0 {
		return nil, exc.InvalidValue.New("cannot repeat %d times", c.Int(1))
	}
	b := builder{env: c.Env}
	b.repeat(c.String(0), c.Int(1))
	return b.result()
}

// reorder returns the first argument with its characters rearranged.
func reorder(c *lib.Call, rearrange func([]rune)) (value.Value, error) {
	text := c.String(0)
	if err := c.Charge(len(text) + 4*int(charCount(text))); err != nil {
		return nil, err
	}
	chars := []rune(text)
	rearrange(chars)
	return value.String(chars), nil
}

func reverse(c *lib.Call) (value.Value, error) { return reorder(c, slices.Reverse) }

func shuffle(c *lib.Call) (value.Value, error) {
	return reorder(c, func(chars []rune) {
		c.Host().Rand().Shuffle(len(chars), func(i, j int) { chars[i], chars[j] = chars[j], chars[i] })
	})
}

// mapChars returns the first argument with each character changed.
func mapChars(c *lib.Call, change func(rune) rune) (value.Value, error) {
	text := c.String(0)
	size := 0
	for _, r := range text {
		size += utf8.RuneLen(change(r))
	}
	if err := c.Charge(size); err != nil {
		return nil, err
	}
	return value.String(strings.Map(change, text)), nil
}

func rot13(c *lib.Call) (value.Value, error) {
	return mapChars(c, func(r rune) rune {
		switch {
		case 'a' <= r && r <= 'z':
			return 'a' + (r-'a'+13)%26
		case 'A' <= r && r <= 'Z':
			return 'A' + (r-'A'+13)%26
		}
		return r
	})
}

package url

import (
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

const (
	// hexDigits starts with the sixteen that are written; the rest are accepted too.
	hexDigits = "0123456789ABCDEFabcdef"
	// growth is the most that escaping multiplies a text's size by.
	growth = 3
)

// escape percent-encodes all but letters, digits, "-_." and the marks in keep.
// If those have "%", it is kept where it starts an escape.
func escape(text, keep string) string {
	var out strings.Builder
	for i := range len(text) {
		b := text[i]
		kept := isUnreserved(b) || strings.IndexByte(keep, b) >= 0
		if kept && (b != '%' || startsWithHexPair(text[i+1:])) {
			out.WriteByte(b)
		} else {
			out.Write([]byte{'%', hexDigits[b>>4], hexDigits[b&15]})
		}
	}
	return out.String()
}

// escapeLonePercents encodes each "%" that starts no escape.
func escapeLonePercents(text string) string {
	var out strings.Builder
	for i := range len(text) {
		out.WriteByte(text[i])
		if text[i] == '%' && !startsWithHexPair(text[i+1:]) {
			out.WriteString("25")
		}
	}
	return out.String()
}

func isUnreserved(b byte) bool {
	isLetter := 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z'
	isDigit := '0' <= b && b <= '9'
	return isLetter || isDigit || b == '-' || b == '_' || b == '.'
}

func startsWithHexPair(text string) bool {
	return len(text) >= 2 && strings.Trim(text[:2], hexDigits) == ""
}

// unescape decodes text to the type "string", "binary" or "auto".
func unescape(text, kind string, plusIsSpace bool) (value.Value, error) {
	read := url.PathUnescape
	if plusIsSpace {
		read = url.QueryUnescape
	}
	raw, err := read(text)
	switch {
	case err != nil:
		return nil, exc.BadEncoding.New("%v", err)
	case kind != "binary" && utf8.ValidString(raw):
		return value.String(raw), nil
	case kind != "string":
		return value.Bytes(raw), nil
	}
	return nil, exc.BadEncoding.New("%.40q does not encode UTF-8 text", text)
}

// rawText returns the bytes of a byte sequence, and the text of other data.
func rawText(v value.Value) string {
	if raw, ok := v.(value.Bytes); ok {
		return string(raw)
	}
	return value.Stringify(v)
}

func encode(c *lib.Call) (value.Value, error) {
	standard, err := c.Keyword(1, "rfc1738", "rfc3986")
	if err != nil {
		return nil, err
	}
	text := rawText(c.Args[0])
	if err := c.Charge(growth * len(text)); err != nil {
		return nil, err
	}
	if standard == "rfc1738" {
		return markup.URLEncoded(strings.ReplaceAll(escape(text, " "), " ", "+")), nil
	}
	return markup.URLEncoded(escape(text, "~")), nil
}

func decode(c *lib.Call) (value.Value, error) {
	kind, err := c.Keyword(1, "string", "binary")
	if err != nil {
		return nil, err
	}
	standard, err := c.Keyword(2, "rfc1738", "rfc3986")
	if err != nil {
		return nil, err
	}
	if err := c.Charge(len(c.String(0))); err != nil {
		return nil, err
	}
	return unescape(c.String(0), kind, standard == "rfc1738")
}

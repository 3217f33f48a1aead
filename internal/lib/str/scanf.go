package str

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// directive is literal text of a scanf format and the conversion after it.
type directive struct {
	literal  string
	discard  bool   // it has a *, so it gives no result
	width    int64  // in bytes; 0 if there is none
	modifier string // such as the l of %lf
	verb     rune   // 0 at the end of the format
	set      string // between the brackets of %[…]
}

func cutDirective(format string) (d directive, rest string, err error) {
	var found bool
	d.literal, rest, found = strings.Cut(format, "%")
	if !found {
		return d, "", nil
	}
	rest, d.discard = strings.CutPrefix(rest, "*")
	d.width, rest = leadingInt(rest)
	d.modifier, rest = span(rest, lengthModifiers+"m")
	d.verb, rest, err = cutVerb(rest, "diuoxXeEfFgGaAcs[n%")
	if d.verb != '[' {
		return d, rest, err
	}
	// A bracket that comes first is a member.
	members := strings.TrimPrefix(strings.TrimPrefix(rest, "^"), "]")
	_, after, found := strings.Cut(members, "]")
	if !found {
		return d, "", exc.InvalidValue.New("%%[ has no closing ]")
	}
	d.set = rest[:len(rest)-len(after)-1]
	return d, after, nil
}

func scanf(c *lib.Call) (value.Value, error) {
	in, err := newScanner(c)
	if err != nil {
		return nil, err
	}
	results := value.NewArray()
	matching := true
	// The whole format is read, so that a mistake in it shows whatever the input.
	for format := c.String(1); format != ""; {
		var d directive
		d, format, err = cutDirective(format)
		if err != nil {
			return nil, err
		}
		matching = matching && in.match(d.literal)
		if !matching || d.verb == 0 {
			continue
		}
		var datum value.Value
		datum, matching = d.scan(in)
		if matching && !d.discard && d.verb != '%' {
			if err := c.Charge(memberSize); err != nil {
				return nil, err
			}
			results.Append(datum)
		}
	}
	return results, in.err
}

func (d *directive) scan(in *scanner) (datum value.Value, matched bool) {
	if !strings.ContainsRune("c[n", d.verb) {
		in.skipSpace()
	}
	if d.width > 0 {
		in.room = d.width
		defer func() { in.room = math.MaxInt64 }()
	}
	switch d.verb {
	case '%':
		return value.Undefined, in.match("%")
	case 'n':
		return value.LongInt(in.consumed), true
	case 'c', 's', '[':
		return d.scanText(in)
	case 'd', 'i', 'u', 'o', 'x', 'X':
		return d.scanInteger(in)
	}
	return d.scanFloat(in)
}

func (d *directive) scanText(in *scanner) (value.Value, bool) {
	size := d.nextSize(in)
	for size > 0 && in.take(size) {
		size = d.nextSize(in)
	}
	text := in.flush()
	if !utf8.ValidString(text) {
		return value.Bytes(text), true
	}
	return value.String(text), text != ""
}

// nextSize returns how many bytes the next character of the field has, or 0 at its end.
func (d *directive) nextSize(in *scanner) int {
	switch {
	case d.verb == '[':
		if char := in.peekChar(); inSet(d.set, char) {
			return len(char)
		}
	case d.verb == 's' && !in.isAt(0, whitespace):
		return 1
	case d.verb == 'c' && (d.width > 0 || len(in.token) == 0): // without a width, %c takes one byte
		return 1
	}
	return 0
}

// inSet reports whether char belongs to a set such as "^a-z_".
func inSet(set, char string) bool {
	r, _ := utf8.DecodeRuneInString(char)
	set, negated := strings.CutPrefix(set, "^")
	for set != "" {
		low, size := utf8.DecodeRuneInString(set)
		high := low
		set = set[size:]
		if len(set) > 1 && set[0] == '-' {
			high, size = utf8.DecodeRuneInString(set[1:])
			set = set[1+size:]
		}
		if low <= r && r <= high {
			return !negated
		}
	}
	return negated
}

func (d *directive) scanInteger(in *scanner) (value.Value, bool) {
	in.takeOne("+-")
	sign := in.flush()
	base := 10
	digits := decimalDigits
	hasHexPrefix := strings.ContainsRune("xXi", d.verb) && in.takeHexPrefix()
	switch {
	case hasHexPrefix, d.verb == 'x', d.verb == 'X':
		in.flush() // drops the prefix
		base, digits = 16, hexDigits
	case d.verb == 'o', d.verb == 'i' && in.isAt(0, "0"):
		base, digits = 8, "01234567"
	}
	matched := in.takeRun(digits)
	// Out of range, both parsers return the nearest value, as C does.
	if d.verb == 'd' || d.verb == 'i' {
		n, _ := strconv.ParseInt(sign+in.flush(), base, 64)
		return value.LongInt(n), matched
	}
	n, _ := strconv.ParseUint(in.flush(), base, 64)
	if sign == "-" {
		n = -n
	}
	return value.ULongInt(n), matched
}

func (d *directive) scanFloat(in *scanner) (value.Value, bool) {
	in.takeOne("+-")
	sign := in.flush()
	matched := in.takeWord("infinity") || in.takeWord("inf") || in.takeWord("nan") || in.takeNumber()
	text := strings.ToLower(in.flush())
	if matched && strings.Trim(text, decimalDigits) == "" {
		in.takeOne(".") // to C, "5." is all one number
		in.flush()
	}
	if strings.HasPrefix(text, "0x") && !strings.Contains(text, "p") {
		text += "p0" // Go needs an exponent in a hexadecimal number
	}
	bits := 32
	if strings.ContainsAny(d.modifier, "lL") {
		bits = 64
	}
	f, _ := strconv.ParseFloat(text, bits) // infinite if out of range
	if sign == "-" {
		f = -f
	}
	if d.modifier == "L" {
		return value.LongDouble(f), matched
	}
	return value.Number(f), matched
}

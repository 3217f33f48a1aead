package str

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

const (
	lengthModifiers = "hlLqjzt"
	maxField        = 1 << 20 // the largest width, precision or index in a format
)

// conversion is one % specification of a C format.
type conversion struct {
	flags     string
	width     int64
	precision int64 // negative if there is none
	verb      rune
}

func (conv *conversion) has(flag rune) bool { return strings.ContainsRune(conv.flags, flag) }

// cFormat reads a format of printf and hands out its data.
type cFormat struct {
	rest string // the part of the format that has not been read
	data []value.Value
	used int // how many data have gone to conversions without a position
}

// formatC is the work of printf. A lone list stands for its members.
func formatC(b *builder, format string, data []value.Value) error {
	if len(data) == 1 {
		if list, ok := data[0].(value.List); ok {
			data = slices.Collect(list.Values())
		}
	}
	f := cFormat{rest: format, data: data}
	for b.err == nil {
		literal, rest, found := strings.Cut(f.rest, "%")
		b.add(literal)
		if !found {
			break
		}
		f.rest, found = strings.CutPrefix(rest, "%")
		if found {
			b.add("%")
			continue
		}
		conv, datum, err := f.conversion()
		if err != nil {
			return err
		}
		if err := conv.write(b, datum); err != nil {
			return err
		}
	}
	return nil
}

// leadingInt reads the digits that s starts with. It returns 0 for none, and the
// largest int64 for too many.
func leadingInt(s string) (n int64, rest string) {
	digits, rest := span(s, decimalDigits)
	n, _ = strconv.ParseInt(digits, 10, 64)
	return n, rest
}

// conversion reads what follows a %, and picks its datum.
func (f *cFormat) conversion() (conv conversion, datum value.Value, err error) {
	position := f.position()
	conv.flags, f.rest = span(f.rest, "-+ #0'")
	conv.width, err = f.field()
	if err != nil {
		return conv, nil, err
	}
	if conv.width < 0 { // from a *; in C that means the - flag
		conv.flags += "-"
		conv.width = -conv.width
	}
	conv.precision = -1
	if rest, found := strings.CutPrefix(f.rest, "."); found {
		f.rest = rest
		conv.precision, err = f.field()
		if err != nil {
			return conv, nil, err
		}
	}
	_, f.rest = span(f.rest, lengthModifiers)
	conv.verb, f.rest, err = cutVerb(f.rest, "diuoxXeEfFgGaAcs")
	if err != nil {
		return conv, nil, err
	}
	datum, err = f.datum(position)
	return conv, datum, err
}

// cutVerb reads the letter that ends a conversion.
func cutVerb(format, verbs string) (verb rune, rest string, err error) {
	verb, size := utf8.DecodeRuneInString(format)
	switch {
	case size == 0:
		return 0, "", exc.InvalidValue.New("the format ends inside a conversion; write %%%% for a percent sign")
	case !strings.ContainsRune(verbs, verb):
		return 0, "", exc.InvalidValue.New("%q is not a conversion; use one of %s", verb, verbs)
	}
	return verb, format[size:], nil
}

// position reads the "2$" that names a datum, or returns 0.
func (f *cFormat) position() int64 {
	n, rest := leadingInt(f.rest)
	if n == 0 || !strings.HasPrefix(rest, "$") {
		return 0
	}
	f.rest = rest[1:]
	return n
}

// datum returns the datum at a position counted from 1, or for 0 the next one.
func (f *cFormat) datum(position int64) (value.Value, error) {
	if position == 0 {
		f.used++
		position = int64(f.used)
	}
	if position > int64(len(f.data)) {
		return nil, exc.ArgumentMissed.New("the format wants datum %d, but got %d", position, len(f.data))
	}
	return f.data[position-1], nil
}

// field reads a width or precision.
func (f *cFormat) field() (n int64, err error) {
	if rest, found := strings.CutPrefix(f.rest, "*"); found {
		f.rest = rest
		datum, err := f.datum(f.position())
		if err != nil {
			return 0, err
		}
		n = lib.Int(datum)
	} else {
		n, f.rest = leadingInt(f.rest)
	}
	if n < -maxField || n > maxField {
		return 0, exc.TooLarge.New("a width or precision may be at most %d", maxField)
	}
	return n, nil
}

func (conv *conversion) write(b *builder, datum value.Value) error {
	// A format may use one large datum many times.
	if err := meter.Measure(b.env, datum); err != nil {
		return err
	}
	switch conv.verb {
	case 's':
		text := value.Stringify(datum)
		if conv.precision >= 0 {
			text, _ = cut(text, conv.precision)
		}
		conv.justify(b, "", text, false)
	case 'c':
		text, isText := value.AsString(datum)
		char, _ := cut(text, 1)
		if !isText {
			var err error
			char, err = charOf(datum)
			if err != nil {
				return err
			}
		}
		conv.justify(b, "", char, false)
	case 'd', 'i', 'u', 'o', 'x', 'X':
		conv.writeInteger(b, datum)
	default:
		conv.writeFloat(b, value.Numerify(datum))
	}
	return nil
}

// justify fills the width with spaces or, if allowed and asked for, with zeros after the prefix.
func (conv *conversion) justify(b *builder, prefix, body string, zerosAllowed bool) {
	if conv.verb >= 'A' && conv.verb <= 'Z' { // %X, %E and so on write capitals
		prefix, body = strings.ToUpper(prefix), strings.ToUpper(body)
	}
	missing := conv.width - charCount(prefix) - charCount(body)
	switch {
	case conv.has('-'):
		b.add(prefix, body)
		b.repeat(" ", missing)
	case conv.has('0') && zerosAllowed:
		b.add(prefix)
		b.repeat("0", missing)
		b.add(body)
	default:
		b.repeat(" ", missing)
		b.add(prefix, body)
	}
}

func (conv *conversion) sign(negative bool) string {
	switch {
	case negative:
		return "-"
	case conv.has('+'):
		return "+"
	case conv.has(' '):
		return " "
	}
	return ""
}

// integerOf casts v to an integer without losing digits. Unless it is a bigint,
// a negative one that must be unsigned wraps round at 64 bits.
func integerOf(v value.Value, signed bool) *big.Int {
	switch v := v.(type) {
	case value.BigInt:
		return v.Int
	case value.ULongInt:
		return new(big.Int).SetUint64(uint64(v))
	}
	n := lib.Int(v)
	if f := value.Numerify(v); math.Abs(f) > 1<<63 && !math.IsInf(f, 0) {
		whole, _ := big.NewFloat(f).Int(nil)
		return whole
	}
	if signed {
		return big.NewInt(n)
	}
	return new(big.Int).SetUint64(uint64(n))
}

func (conv *conversion) writeInteger(b *builder, datum value.Value) {
	signed := conv.verb == 'd' || conv.verb == 'i'
	base := 10
	switch conv.verb {
	case 'o':
		base = 8
	case 'x', 'X':
		base = 16
	}
	n := integerOf(datum, signed)
	digits, negative := strings.CutPrefix(n.Text(base), "-")
	if n.Sign() == 0 && conv.precision == 0 {
		digits = ""
	}
	digits = strings.Repeat("0", max(0, int(conv.precision)-len(digits))) + digits
	prefix := ""
	if signed || negative {
		prefix = conv.sign(negative)
	}
	switch {
	case conv.has('#') && base == 16 && n.Sign() != 0:
		prefix += "0x"
	case conv.has('#') && base == 8 && !strings.HasPrefix(digits, "0"):
		digits = "0" + digits
	}
	conv.justify(b, prefix, digits, conv.precision < 0)
}

func (conv *conversion) writeFloat(b *builder, f float64) {
	prefix := conv.sign(math.Signbit(f) && !math.IsNaN(f))
	f = math.Abs(f)
	if math.IsNaN(f) || math.IsInf(f, 0) {
		conv.justify(b, prefix, value.Stringify(value.Number(f)), false)
		return
	}
	precision := int(conv.precision)
	verb := byte(unicode.ToLower(conv.verb))
	if precision < 0 && verb != 'a' {
		precision = 6
	}
	var mantissa, exponent string
	switch verb {
	case 'a':
		prefix += "0x"
		mantissa, exponent, _ = strings.Cut(strconv.FormatFloat(f, 'x', precision, 64)[len("0x"):], "p")
		exponent = "p" + exponent[:1] + strings.TrimPrefix(exponent[1:], "0") // Go writes two digits, C one
	case 'g':
		mantissa, exponent = general(f, max(1, precision))
		if !conv.has('#') && strings.Contains(mantissa, ".") {
			mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
		}
	default:
		mantissa, exponent = span(strconv.FormatFloat(f, verb, precision, 64), decimalDigits+".")
	}
	if conv.has('#') && !strings.Contains(mantissa, ".") {
		mantissa += "."
	}
	conv.justify(b, prefix, mantissa+exponent, true)
}

// general writes f with that many significant digits, choosing the notation as C's %g does.
func general(f float64, digits int) (mantissa, exponent string) {
	mantissa, exponent = span(strconv.FormatFloat(f, 'e', digits-1, 64), decimalDigits+".")
	if power, _ := strconv.Atoi(exponent[1:]); power >= -4 && power < digits {
		return strconv.FormatFloat(f, 'f', digits-1-power, 64), ""
	}
	return mantissa, exponent
}

package ejson

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"math"
	"unicode/utf8"

	"github.com/hvml-live/hvml/interp/value"
)

// Notation is a way to write a byte sequence.
type Notation uint8

// The notations. All but the first two are eJSON's literals.
const (
	Plain         Notation = iota // HexString, or HexLiteral if the Format is Typed
	HexString                     // "0ff0"
	HexLiteral                    // bx0ff0
	BitsLiteral                   // bb0000111111110000
	DottedLiteral                 // bb0000.1111.1111.0000
	Base64Literal                 // b64D/A=
)

func (w *writer) number(v value.Value) {
	if f := value.Numerify(v); math.IsNaN(f) || math.IsInf(f, 0) {
		w.write("null")
		return
	}
	w.write(value.Stringify(v))
	if w.Typed || w.Suffixes {
		switch v.Kind() {
		case value.KindLongInt:
			w.write("L")
		case value.KindULongInt:
			w.write("UL")
		case value.KindLongDouble:
			w.write("FL")
		}
	}
}

func (w *writer) bigInt(n value.BigInt) {
	suffixed := "%dN"
	if w.HexBigInts {
		suffixed = "%#xN"
	}
	layout := "%d"
	if w.Typed || w.Suffixes {
		layout = suffixed
	} else if w.QuoteBigInts {
		layout = `"` + suffixed + `"`
	}
	w.out = fmt.Appendf(w.out, layout, n.Int)
}

func (w *writer) bytes(b string) {
	plain := w.Bytes == Plain
	switch {
	case w.Bytes == BitsLiteral, w.Bytes == DottedLiteral:
		w.bits(b)
	case w.Bytes == Base64Literal, plain && w.Base64 && w.Typed:
		w.encoded("b64", b, "", base64.StdEncoding.AppendEncode)
	case w.Bytes == HexLiteral, plain && w.Typed:
		w.encoded("bx", b, "", hex.AppendEncode)
	case plain && w.Base64:
		w.encoded(`"`, b, `"`, base64.StdEncoding.AppendEncode)
	default:
		w.encoded(`"`, b, `"`, hex.AppendEncode)
	}
}

func (w *writer) encoded(before, b, after string, encode func(dst, src []byte) []byte) {
	if w.fits(2 * len(b)) {
		w.write(before)
		w.out = append(encode(w.out, []byte(b)), after...)
	}
}

func (w *writer) bits(b string) {
	w.write("bb")
	for i := 0; i < 8*len(b) && w.fits(1); i++ {
		if w.Bytes == DottedLiteral && i > 0 && i%4 == 0 {
			w.write(".")
		}
		bit := (b[i/8] >> (7 - i%8)) & 1
		w.out = append(w.out, '0'+bit)
	}
}

func (w *writer) text(s string) {
	w.write(`"`)
	for _, r := range s {
		if !w.fits(1) {
			return
		}
		if r == '/' && w.EscapeSlashes {
			w.write(`\`)
		}
		w.out = appendEscaped(w.out, r)
	}
	w.write(`"`)
}

// AppendQuoted appends s as a JSON string.
func AppendQuoted(dst []byte, s string) []byte {
	w := writer{out: dst, limit: math.MaxInt}
	w.text(s)
	return w.out
}

func appendEscaped(dst []byte, r rune) []byte {
	const digits = "0123456789abcdef"
	switch {
	case r == '"' || r == '\\':
		return append(dst, '\\', byte(r))
	case r == '\n':
		return append(dst, `\n`...)
	case r == '\r':
		return append(dst, `\r`...)
	case r == '\t':
		return append(dst, `\t`...)
	case r < ' ':
		return append(dst, '\\', 'u', '0', '0', digits[r>>4], digits[r&15])
	}
	return utf8.AppendRune(dst, r)
}

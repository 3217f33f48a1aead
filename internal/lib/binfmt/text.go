package binfmt

import (
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

const byteOrderMark = 0xFEFF

// terminator returns the offset of the first code unit that is zero, or -1.
func (f Field) terminator(data string) int {
	zero := "\x00\x00\x00\x00"[:f.width]
	for i := 0; i+f.width <= len(data); i += f.width {
		if data[i:i+f.width] == zero {
			return i
		}
	}
	return -1
}

// decodeText reads up to a terminator, if data has one. UTF-32 ignores what
// follows its last whole unit.
func (f Field) decodeText(data string) (string, error) {
	if end := f.terminator(data); end >= 0 {
		data = data[:end]
	}
	if f.width == 1 {
		if !utf8.ValidString(data) {
			return "", exc.BadEncoding.New("the bytes are not valid UTF-8")
		}
		return strings.Clone(data), nil
	}
	unit := func(at int) rune { return rune(f.load(data[at:]).low) }
	at := 0
	// Unless the format gives the byte order, a byte-order mark does, and is skipped.
	if !f.ordered && len(data) >= f.width {
		swapped := f
		swapped.bigEndian = !f.bigEndian
		if swapped.load(data).low == byteOrderMark {
			f = swapped
		}
		if unit(0) == byteOrderMark {
			at = f.width
		}
	}
	var text strings.Builder
	for ; at+f.width <= len(data); at += f.width {
		r := unit(at)
		if f.width == 2 && utf16.IsSurrogate(r) && at+4 <= len(data) {
			if pair := utf16.DecodeRune(r, unit(at+2)); pair != utf8.RuneError {
				r = pair
				at += 2
			}
		}
		if !utf8.ValidRune(r) {
			return "", exc.BadEncoding.New("the UTF-%d unit at byte %d is not a character", 8*f.width, at)
		}
		text.WriteRune(r)
	}
	if f.width == 2 && at < len(data) {
		return "", exc.BadEncoding.New("the bytes end in half a UTF-16 unit")
	}
	return text.String(), nil
}

func (f Field) appendText(dst []byte, text string) ([]byte, error) {
	if !utf8.ValidString(text) || strings.Contains(text, "\x00") {
		return dst, exc.BadEncoding.New("%s takes valid text without a null character", f.notation)
	}
	if f.width == 1 {
		return append(dst, text...), nil
	}
	for _, r := range text {
		if f.width == 2 && utf16.RuneLen(r) == 2 {
			var first rune
			first, r = utf16.EncodeRune(r)
			dst = f.store(dst, word{low: uint64(first)})
		}
		dst = f.store(dst, word{low: uint64(r)})
	}
	return dst, nil
}

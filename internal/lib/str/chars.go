package str

import (
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
)

const (
	whitespace    = " \t\n\v\f\r"
	decimalDigits = "0123456789"
	hexDigits     = decimalDigits + "abcdefABCDEF"
	alphanumeric  = decimalDigits + "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
)

func charCount(s string) int64 { return int64(utf8.RuneCountInString(s)) }

// cut splits s after n characters, or at the nearer end if n is out of range.
func cut(s string, n int64) (head, tail string) {
	for i := range s {
		if n <= 0 {
			return s[:i], s[i:]
		}
		n--
	}
	return s, ""
}

// cutSigned is cut, but a negative n counts from the end.
func cutSigned(s string, n int64) (head, tail string) {
	if n < 0 {
		n += charCount(s)
	}
	return cut(s, n)
}

// span splits s after its leading run of chars.
func span(s, chars string) (run, rest string) {
	rest = strings.TrimLeft(s, chars)
	return s[:len(s)-len(rest)], rest
}

// fold maps the characters that differ only in case to one of them.
func fold(r rune) rune {
	if r == 'İ' || r == 'ı' { // they pair with i and I in Turkic languages only
		return r
	}
	return unicode.ToLower(unicode.ToUpper(r))
}

// foldIf folds the case of s, which keeps the number of characters but not of bytes.
func foldIf(env lib.Env, caseless bool, s string) (string, error) {
	if !caseless {
		return s, nil
	}
	if err := env.Charge(len(s)); err != nil {
		return "", err
	}
	return strings.Map(fold, s), nil
}

// CompareCaseless is [strings.Compare] under simple case folding.
func CompareCaseless(a, b string) int {
	for a != "" && b != "" {
		x, xSize := utf8.DecodeRuneInString(a)
		y, ySize := utf8.DecodeRuneInString(b)
		if order := cmp.Compare(fold(x), fold(y)); order != 0 {
			return order
		}
		a, b = a[xSize:], b[ySize:]
	}
	return cmp.Compare(len(a), len(b))
}

// charSet returns a test for the characters of chars that takes constant time.
func charSet(env lib.Env, chars string) (func(rune) bool, error) {
	const few = 64 // searching so many bytes is quicker than building a map
	if len(chars) <= few {
		return func(r rune) bool { return strings.ContainsRune(chars, r) }, nil
	}
	if err := chargePerDistinctChar(env, chars); err != nil {
		return nil, err
	}
	set := map[rune]bool{}
	for _, r := range chars {
		set[r] = true
	}
	return func(r rune) bool { return set[r] }, nil
}

// chargePerDistinctChar charges for a map with the characters of s as its keys.
func chargePerDistinctChar(env lib.Env, s string) error {
	return meter.ChargeEach(env, min(charCount(s), unicode.MaxRune), 16)
}

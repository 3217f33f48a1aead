package value

import (
	"strconv"
	"strings"
)

// leadingNumber reads the number that text starts with, so "12px" is 12 and "0x1F" is 31. It is 0 if
// there is none, and infinite if it is out of range.
func leadingNumber(text string) float64 {
	const digits = "0123456789"
	const hexDigits = digits + "abcdefABCDEF"
	s := numberScanner{text: strings.TrimSpace(text)}

	s.acceptOne("+-")
	isLoneZero := s.acceptRun(digits) == 1 && s.text[s.end-1] == '0'
	if isLoneZero && s.acceptOne("xX") {
		s.acceptRun(hexDigits)
		f, _ := strconv.ParseFloat(s.text[:s.end]+"p0", 64) // Go wants an exponent after hexadecimal digits
		return f
	}
	s.acceptOne(".")
	s.acceptRun(digits)
	number := s.text[:s.end]
	if s.acceptOne("eE") {
		s.acceptOne("+-")
		if s.acceptRun(digits) > 0 { // in "2em", the e is no exponent
			number = s.text[:s.end]
		}
	}
	f, _ := strconv.ParseFloat(number, 64)
	return f
}

// A numberScanner has accepted text[:end].
type numberScanner struct {
	text string
	end  int
}

// acceptOne accepts the next byte if it is in the set.
func (s *numberScanner) acceptOne(set string) bool {
	if s.end == len(s.text) || strings.IndexByte(set, s.text[s.end]) < 0 {
		return false
	}
	s.end++
	return true
}

// acceptRun accepts bytes for as long as they are in the set, and returns how many.
func (s *numberScanner) acceptRun(set string) (count int) {
	for s.acceptOne(set) {
		count++
	}
	return count
}

// wholeNumber is a short cut for leadingNumber. It reads text that is only a few digits, as the numbers
// in a URL's query are.
func wholeNumber(text string) (n int64, ok bool) {
	const maxDigits = 15 // which a float64 holds exactly
	if len(text) > maxDigits {
		return 0, false
	}
	for _, c := range []byte(text) {
		if c < '0' || c > '9' {
			return 0, false
		}
		n = n*10 + int64(c-'0')
	}
	return n, true
}

package str

import (
	"math"
	"strings"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/binfmt"
	"github.com/hvml-live/hvml/interp/value"
)

// inputStream is what scanning needs of an entity of $STREAM.
type inputStream interface {
	// Peek waits for n bytes and returns them, still unread. It returns fewer
	// only at the end.
	Peek(c *lib.Call, n int) ([]byte, error)
	// Discard consumes n of the bytes that Peek returned.
	Discard(n int)
}

// A scanner reads text or a stream. It looks no further ahead than it
// must, so a stream neither blocks early nor loses what was not matched. After
// an error it seems to have ended.
type scanner struct {
	call     *lib.Call
	text     string      // what is left of a string or byte sequence
	stream   inputStream // nil for text
	consumed int64       // how many bytes have been read
	room     int64       // how many bytes the current field may still take
	token    []byte      // what take has collected
	err      error
}

func newScanner(c *lib.Call) (*scanner, error) {
	in := &scanner{call: c, room: math.MaxInt64}
	if buffer, ok := c.Arg(0).(*binfmt.Buffer); ok {
		in.text = string(buffer.Bytes())
		return in, c.Charge(len(in.text))
	}
	if c.Arg(0).Kind() != value.KindNative {
		in.text, _ = bytesOf(c.Arg(0))
		return in, nil
	}
	var ok bool
	in.stream, ok = c.Arg(0).(inputStream)
	if !ok {
		return nil, exc.WrongDataType.New("argument 1 (input) is an entity, but not a stream")
	}
	return in, nil
}

// peek returns the next n bytes, or as many as are left.
func (in *scanner) peek(n int) string {
	n = int(min(int64(n), in.room))
	switch {
	case in.err != nil || n == 0:
		return ""
	case in.stream == nil:
		return in.text[:min(n, len(in.text))]
	}
	var ahead []byte
	ahead, in.err = in.stream.Peek(in.call, n)
	if in.err != nil {
		return ""
	}
	return string(ahead)
}

// peekChar returns the next character, or the next byte if that is not UTF-8.
func (in *scanner) peekChar() string {
	ahead := in.peek(1)
	// Ask for one more byte at a time, until they make a character or the input ends.
	for n := 2; len(ahead) == n-1 && !utf8.FullRuneInString(ahead); n++ {
		ahead = in.peek(n)
	}
	_, size := utf8.DecodeRuneInString(ahead)
	return ahead[:size]
}

// isAt reports whether the byte that many ahead is one of chars.
func (in *scanner) isAt(offset int, chars string) bool {
	ahead := in.peek(offset + 1)
	return len(ahead) > offset && strings.IndexByte(chars, ahead[offset]) >= 0
}

// skip consumes n bytes that were peeked.
func (in *scanner) skip(n int) {
	in.consumed += int64(n)
	in.room -= int64(n)
	if in.stream == nil {
		in.text = in.text[n:]
	} else {
		in.stream.Discard(n)
	}
	if in.err == nil {
		in.err = in.call.Step()
	}
}

// take moves up to n bytes to the token, and reports whether there were any.
func (in *scanner) take(n int) bool {
	ahead := in.peek(n)
	if ahead == "" {
		return false
	}
	in.err = in.call.Charge(len(ahead))
	if in.err != nil {
		return false
	}
	in.token = append(in.token, ahead...)
	in.skip(len(ahead))
	return true
}

// takeOne takes the next byte if it is one of chars.
func (in *scanner) takeOne(chars string) bool { return in.isAt(0, chars) && in.take(1) }

// takeRun takes the bytes that are among chars, and reports whether there were any.
func (in *scanner) takeRun(chars string) (took bool) {
	for in.takeOne(chars) {
		took = true
	}
	return took
}

// takeWord takes a word if it comes next, in either case.
func (in *scanner) takeWord(word string) bool {
	for n := 1; n <= len(word); n++ {
		if !strings.EqualFold(in.peek(n), word[:n]) {
			return false
		}
	}
	return in.take(len(word))
}

// flush returns the token and starts another.
func (in *scanner) flush() string {
	token := string(in.token)
	in.token = in.token[:0]
	return token
}

func (in *scanner) skipSpace() {
	for in.isAt(0, whitespace) {
		in.skip(1)
	}
}

// match consumes the literal part of a format, in which white space stands for
// any amount of it.
func (in *scanner) match(literal string) bool {
	for i := range len(literal) {
		char := literal[i : i+1]
		switch {
		case strings.Contains(whitespace, char):
			in.skipSpace()
		case in.peek(1) == char:
			in.skip(1)
		default:
			return false
		}
	}
	return true
}

// takeHexPrefix takes "0x" if a digit follows.
func (in *scanner) takeHexPrefix() bool {
	return in.isAt(0, "0") && in.isAt(1, "xX") && in.isAt(2, hexDigits) && in.take(2)
}

// takeNumber takes an unsigned number with any fraction and exponent. A point
// that no digit follows is left.
func (in *scanner) takeNumber() (took bool) {
	digits, exponent := decimalDigits, "eE"
	if in.takeHexPrefix() {
		digits, exponent = hexDigits, "pP"
	}
	took = in.takeRun(digits)
	if in.isAt(0, ".") && in.isAt(1, digits) {
		took = in.take(1) && in.takeRun(digits)
	}
	if took && in.isAtExponent(exponent) {
		in.take(2)
		in.takeRun(decimalDigits)
	}
	return took
}

// isAtExponent reports whether one of letters comes next, then perhaps a sign, and then a digit.
func (in *scanner) isAtExponent(letters string) bool {
	if !in.isAt(0, letters) {
		return false
	}
	if in.isAt(1, "+-") {
		return in.isAt(2, decimalDigits)
	}
	return in.isAt(1, decimalDigits)
}

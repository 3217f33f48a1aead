package live

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// A reader takes the members of a JSON array in turn, and remembers the first
// that was not what it should be. It builds no values for the usual event.
type reader struct {
	rest  []byte // of valid JSON, from a member up to the array's closing bracket
	taken int
	err   error
}

func newReader(data []byte) reader {
	if !json.Valid(data) || !utf8.Valid(data) {
		return reader{err: errors.New("the message is not JSON")}
	}
	data = bytes.TrimSpace(data)
	if data[0] != '[' {
		return reader{err: errors.New("expected an array")}
	}
	return reader{rest: bytes.TrimSpace(data[1 : len(data)-1])}
}

func (r *reader) more() bool { return r.err == nil && len(r.rest) > 0 }

// skip passes a member of that length, and the comma after it.
func (r *reader) skip(length int) {
	r.rest, r.taken = bytes.TrimSpace(r.rest[length:]), r.taken+1
	if len(r.rest) > 0 {
		r.rest = bytes.TrimSpace(r.rest[1:])
	}
}

func (r *reader) expected(what string) {
	if r.err == nil {
		r.err = fmt.Errorf("member %d should be %s", r.taken, what)
	}
}

func (r *reader) text() (text string) {
	if !r.more() || r.rest[0] != '"' {
		r.expected("a string")
		return ""
	}
	end, escaped := 1, false
	for ; r.rest[end] != '"'; end++ {
		if r.rest[end] == '\\' {
			end, escaped = end+1, true
		}
	}
	text = string(r.rest[1:end])
	if escaped {
		var plain string
		_ = json.Unmarshal(r.rest[:end+1], &plain) // it is valid
		text = plain
	}
	r.skip(end + 1)
	return text
}

func (r *reader) number() float64 {
	// Nearly all are small and whole.
	digits, whole := 0, 0
	for ; digits < min(len(r.rest), 9) && r.rest[digits]-'0' < 10; digits++ {
		whole = 10*whole + int(r.rest[digits]-'0')
	}
	if r.more() && digits > 0 && (digits == len(r.rest) || r.rest[digits] == ',') {
		r.skip(digits)
		return float64(whole)
	}
	member, _, _ := bytes.Cut(r.rest, []byte(","))
	n, err := strconv.ParseFloat(string(bytes.TrimSpace(member)), 64)
	if errors.Is(err, strconv.ErrRange) {
		r.expected("finite, and is too large a number")
	}
	if err != nil || r.err != nil {
		r.expected("a number")
		return 0
	}
	r.skip(len(member))
	return n
}

func (r *reader) count(most uint64) uint64 {
	n := r.number()
	if !isCount(n, most) {
		r.err = fmt.Errorf("member %d should be a whole number up to %d", r.taken-1, most)
		return 0
	}
	return uint64(n)
}

func isCount(n float64, most uint64) bool { return n >= 0 && n <= float64(most) && n == math.Trunc(n) }

// lastObject takes all that is left.
func (r *reader) lastObject() *value.Object {
	parsed, err := syntax.ParseData(string(r.rest))
	object, ok := parsed.(*value.Object)
	switch {
	case ok && err == nil:
		r.rest = nil
		return object
	case err == nil:
		r.expected("an object")
	case json.Valid(r.rest): // else there is more than one, as finish will say
		r.err = errors.New("the extras are not JSON that can be read: too deep, or with too large a number")
	}
	return value.NewObject(0)
}

func (r *reader) finish() error {
	if r.more() {
		return errors.New("the message has too many members")
	}
	return r.err
}

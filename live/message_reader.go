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
// that was not what it should be. Every click passes through here, so it reads
// the usual event in place, where encoding/json would allocate for each member.
// The text has been checked to be valid JSON, so the methods need not check again.
type reader struct {
	rest  []byte // from the next member up to the array's closing bracket
	taken int    // how many members have been read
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
	r.taken++
	r.rest = bytes.TrimSpace(r.rest[length:])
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
	escaped := false
	end := 1
	for ; r.rest[end] != '"'; end++ {
		if r.rest[end] == '\\' {
			escaped = true
			end++
		}
	}
	text = string(r.rest[1:end])
	if escaped {
		var plain string                           // not text itself, which would then always be on the heap
		_ = json.Unmarshal(r.rest[:end+1], &plain) // it is valid
		text = plain
	}
	r.skip(end + 1)
	return text
}

func (r *reader) number() float64 {
	// Nearly all are whole and have a few digits, and those need no ParseFloat.
	digits := 0
	whole := 0
	for ; digits < min(len(r.rest), 9) && isDigit(r.rest[digits]); digits++ {
		whole = 10*whole + int(r.rest[digits]-'0')
	}
	isAllDigits := digits > 0 && (digits == len(r.rest) || r.rest[digits] == ',')
	if r.more() && isAllDigits {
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

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// count reads a whole number from 0 to most.
func (r *reader) count(most uint64) uint64 {
	n := r.number()
	if !isCount(n, most) {
		r.err = fmt.Errorf("member %d should be a whole number up to %d", r.taken-1, most)
		return 0
	}
	return uint64(n)
}

func isCount(n float64, most uint64) bool { return n >= 0 && n <= float64(most) && n == math.Trunc(n) }

// lastObject reads all that is left, which should be one object.
func (r *reader) lastObject() *value.Object {
	parsed, err := syntax.ParseData(string(r.rest))
	object, ok := parsed.(*value.Object)
	switch {
	case ok && err == nil:
		r.rest = nil
		return object
	case err == nil:
		r.expected("an object")
	case json.Valid(r.rest): // otherwise several members are left, which finish reports
		r.err = errors.New("the extras are not JSON that can be read: too deep, or with too large a number")
	}
	return value.NewObject(0)
}

// finish returns the first error, or one for members that have not been read.
func (r *reader) finish() error {
	if r.more() {
		return errors.New("the message has too many members")
	}
	return r.err
}

package stream

import (
	"bytes"
	"errors"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/charset"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/stream/flow"
	"github.com/hvml-live/hvml/interp/value"
)

// lineCost is what a line costs in an array, beside its text.
const lineCost = 32

func readLines(c *lib.Call) (value.Value, error) {
	s := c.Self.(*stream)
	count := c.Int(0)
	terminator := c.StringOr(1, "\n")
	switch {
	case terminator == "":
		return nil, exc.InvalidValue.New("the terminator is empty")
	case count <= 0:
		count = math.MaxInt64
	}
	scan := lineScan{device: s.device, asked: terminator, count: count}
	scan.partial = !s.inbox.Stored && (s.nonblock || s.inbox.Watched())
	data, err := s.take(c, scan.want)
	if errors.Is(err, flow.ErrAgain) {
		return value.NewArray(), nil
	}
	if err != nil {
		return nil, err
	}
	if err := meter.ChargeEach(c, scan.found+1, lineCost); err != nil {
		return nil, err
	}
	if s.isFile {
		return scan.fileLines(data)
	}
	lines := value.NewArray()
	for len(data) > 0 {
		var line []byte
		line, data, _ = bytes.Cut(data, scan.encoded)
		lines.Append(value.String(validText(line)))
	}
	return lines, nil
}

// validText replaces bytes that are not UTF-8 with U+FFFD.
func validText(data []byte) string {
	if utf8.Valid(data) {
		return string(data)
	}
	return strings.ToValidUTF8(string(data), "\uFFFD")
}

// lineScan looks for count lines without going over any byte twice.
type lineScan struct {
	device  *device
	asked   string // the terminator that the program gave
	count   int64  // how many lines are wanted
	partial bool   // the whole lines that have come will do, even if they are fewer

	atStart    bool   // the first line is the stream's first
	terminator string // as asked, or the file's own line end
	encoded    []byte // the terminator's bytes in the stream
	found      int64  // how many lines have been found
	end        int    // the offset just after the last of them
}

// begin starts the search. At the start of a file it first learns how the lines are written.
func (l *lineScan) begin(held []byte) {
	d := l.device
	l.atStart = !d.pastStart
	switch {
	case d.isFile && l.atStart && d.inbox.Stored:
		d.lines = charset.LinesOf(held)
	case d.isFile && l.atStart:
		d.lines = charset.LinesByMark(held)
	}
	l.terminator = l.asked
	if l.asked == "\n" {
		l.terminator = d.lines.End()
	}
	l.encoded = d.lines.Encode(l.terminator)
	l.found = 0
	l.end = 0
}

// want is the [flow.Want] for the lines.
func (l *lineScan) want(held []byte, seen int, final bool) (int, bool) {
	// Start afresh until enough has been seen to hold any byte-order mark.
	const longestMark = 4
	if seen < longestMark {
		l.begin(held)
		seen = 0
	}
	lines := l.device.lines
	// A terminator may have begun in the bytes already seen, at a whole unit of the encoding.
	resume := seen - len(l.encoded) + 1
	from := max(l.end, resume-resume%lines.Width())
	for l.found < l.count {
		i := lines.Index(held[from:], l.encoded)
		if i < 0 {
			if final { // the last line needs no terminator
				return len(held), len(held) > 0
			}
			return l.end, l.partial && l.found > 0
		}
		l.found++
		l.end = from + i + len(l.encoded)
		from = l.end
	}
	return l.end, true
}

// fileLines decodes what was taken from a file. What it cannot decode is put back, to be read as bytes.
func (l *lineScan) fileLines(data []byte) (value.Value, error) {
	d := l.device
	texts, err := d.lines.Split(data, l.terminator, l.atStart)
	if err != nil {
		d.pastStart = !l.atStart
		if err := d.inbox.Unread(data); err != nil {
			return nil, err
		}
		return nil, exc.BadEncoding.New("in the lines read, %v", err)
	}
	lines := value.NewArray()
	for _, text := range texts {
		lines.Append(value.String(text))
	}
	return lines, nil
}

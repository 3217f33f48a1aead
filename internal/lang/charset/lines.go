package charset

import (
	"bytes"
	"strings"
)

// Lines says how a file's lines are written. The zero value is UTF-8 with LF or CRLF.
type Lines struct {
	charset string // what the byte-order mark shows, or ""
	// carriageReturns is set if CR alone ends a line, as in a spreadsheet's "CSV (Macintosh)".
	carriageReturns bool
}

// LinesByMark goes by the byte-order mark alone. It is for what has only partly arrived.
func LinesByMark(start []byte) Lines { return Lines{charset: marked(start)} }

// LinesOf works out the encoding and the line ends from the start of a file.
func LinesOf(start []byte) Lines {
	const enough = 16 << 10
	start = start[:min(len(start), enough)]
	l := LinesByMark(start)
	carriageReturn := l.Encode("\r")
	first := l.Index(start, carriageReturn)
	hasCR := first >= 0 && first+len(carriageReturn) < len(start) // one at the very end may be half of a CRLF
	l.carriageReturns = hasCR && l.Index(start, l.Encode("\n")) < 0
	return l
}

// End returns the character that ends a line.
func (l Lines) End() string {
	if l.carriageReturns {
		return "\r"
	}
	return "\n"
}

// Width returns the number of bytes in one of the encoding's units.
func (l Lines) Width() int {
	switch {
	case strings.HasPrefix(l.charset, "utf-16"):
		return 2
	case strings.HasPrefix(l.charset, "utf-32"):
		return 4
	}
	return 1
}

// Encode returns text as the file would have it.
func (l Lines) Encode(text string) []byte {
	if l.Width() == 1 {
		return []byte(text)
	}
	to, _, _ := lookup(l.charset) // marked gives only known ones, and they have every character
	encoded, _ := to.NewEncoder().Bytes([]byte(text))
	return encoded
}

// Index is bytes.Index, but finds only what starts at a whole unit.
func (l Lines) Index(data, encoded []byte) int {
	width := l.Width()
	for from := 0; ; from++ {
		i := bytes.Index(data[from:], encoded)
		if i < 0 {
			return -1
		}
		from += i
		if from%width == 0 {
			return from
		}
	}
}

// Split decodes a part of the file and cuts it at each end, which is usually End. Lines lose the CR of a CRLF, and
// the file's first loses the byte-order mark.
func (l Lines) Split(part []byte, end string, atStart bool) ([]string, error) {
	text, err := decode(part, l.charset)
	if err != nil {
		return nil, err
	}
	if atStart {
		text = strings.TrimPrefix(text, ByteOrderMark)
	}
	var lines []string
	for text != "" {
		var line string
		line, text, _ = strings.Cut(text, end)
		if end == "\n" {
			line = strings.TrimRight(line, "\r") // a file converted twice has two
		}
		// A line that is kept must not keep all the others in memory.
		lines = append(lines, strings.Clone(line))
	}
	return lines, nil
}

package syntax

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/width"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// Source is a file's text, in UTF-8 with LF line ends. Positions are byte
// offsets into it.
type Source struct {
	Name string
	Text string

	marked bool // the text has marks that stand for values; see ParseMarked
}

// Decode reads a file as editors save it: with or without a byte-order mark,
// in UTF-8 or marked UTF-16, with any line ends.
func Decode(name string, data []byte) (*Source, error) {
	utf16 := bytes.HasPrefix(data, []byte{0xFF, 0xFE}) || bytes.HasPrefix(data, []byte{0xFE, 0xFF})
	if utf16 {
		decoded, err := unicode.UTF16(unicode.BigEndian, unicode.ExpectBOM).NewDecoder().Bytes(data)
		if err == nil {
			data = decoded
		}
	}
	text := strings.TrimPrefix(string(data), "\uFEFF")
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	source := &Source{Name: name, Text: text}
	for offset, r := range text {
		isInvalid := r == utf8.RuneError && !strings.HasPrefix(text[offset:], "\uFFFD")
		if r == 0 || isInvalid {
			return nil, &Error{source, offset, exc.BadEncoding, "this line is not UTF-8 text; save the file as UTF-8"}
		}
	}
	return source, nil
}

// Position returns the line and the column in characters, both from 1.
func (s *Source) Position(offset int) (line, column int) {
	before := s.Text[:offset]
	lineStart := strings.LastIndexByte(before, '\n') + 1
	return strings.Count(before, "\n") + 1, utf8.RuneCountInString(before[lineStart:]) + 1
}

// Place returns "file:line:column".
func (s *Source) Place(offset int) string {
	line, column := s.Position(offset)
	return fmt.Sprintf("%s:%d:%d", s.Name, line, column)
}

// Excerpt returns the line at offset and, below it, a caret.
func (s *Source) Excerpt(offset int) string {
	const reach = 100 // characters shown on each side of the caret
	before := s.Text[strings.LastIndexByte(s.Text[:offset], '\n')+1 : offset]
	after, _, _ := strings.Cut(s.Text[offset:], "\n")
	left, right := []rune(strings.TrimLeft(before, " \t")), []rune(after)
	if len(left) > reach {
		left = append([]rune("…"), left[len(left)-reach:]...)
	}
	if len(right) > reach {
		right = append(right[:reach], '…')
	}
	var pad strings.Builder
	for _, r := range left {
		kind := width.LookupRune(r).Kind()
		switch {
		case r == '\t':
			pad.WriteByte('\t')
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			pad.WriteString("  ")
		default:
			pad.WriteByte(' ')
		}
	}
	return strings.ReplaceAll(string(left)+string(right), "\x00", "\uFFFD") + "\n" + pad.String() + "^"
}

// Error is a mistake at a place in a source.
type Error struct {
	Source  *Source
	Offset  int
	Name    exc.Name
	Message string
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s: %s: %s", e.Source.Place(e.Offset), e.Name, e.Message)
}

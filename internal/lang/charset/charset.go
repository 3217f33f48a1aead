// Package charset turns files and bodies, as people save them, into UTF-8 text. It goes by what they mark or declare,
// and never guesses.
package charset

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ByteOrderMark is the character that may start a text to show its encoding.
const ByteOrderMark = "\uFEFF"

// marked returns the encoding that a byte-order mark shows, or "".
func marked(data []byte) string {
	start := string(data[:min(len(data), 4)])
	switch {
	case strings.HasPrefix(start, ByteOrderMark):
		return "utf-8"
	case start == "\xFF\xFE\x00\x00":
		return "utf-32le"
	case start == "\x00\x00\xFE\xFF":
		return "utf-32be"
	case strings.HasPrefix(start, "\xFF\xFE"):
		return "utf-16le"
	case strings.HasPrefix(start, "\xFE\xFF"):
		return "utf-16be"
	}
	return ""
}

// lookup returns the encoding that a label such as "latin1" stands for, and its usual name.
func lookup(label string) (encoding.Encoding, string, error) {
	switch strings.ToLower(label) { // the web's list of encodings lacks these two
	case "utf-32le":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), "utf-32le", nil
	case "utf-32be":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), "utf-32be", nil
	}
	found, err := htmlindex.Get(label)
	if err != nil {
		return nil, "", fmt.Errorf("the charset %.40q is unknown", label)
	}
	name, err := htmlindex.Name(found)
	return found, name, err
}

// Decode reads a whole text, and drops its byte-order mark. It goes by that mark, or else by the charset that came
// with the text, or else by what an HTML or XML document declares, or else takes it for UTF-8.
func Decode(data []byte, mediaType, charset string) (string, error) {
	label := cmp.Or(marked(data), charset)
	if label == "" {
		label = declared(data, mediaType)
	}
	text, err := decode(data, label)
	return strings.TrimPrefix(text, ByteOrderMark), err
}

// decode converts data from the encoding that label names, and fails on what is not valid in it. An empty label means
// that nothing has named one, and UTF-8 is assumed.
func decode(data []byte, label string) (string, error) {
	if label == "" && looksLikeUTF16(data) {
		return "", errors.New("line 1 looks like UTF-16 without a byte-order mark; save the file as UTF-8")
	}
	from, name, err := lookup(cmp.Or(label, "utf-8"))
	if err != nil {
		return "", err
	}
	if name == "utf-8" {
		return string(data), checkUTF8(data)
	}
	text, err := from.NewDecoder().Bytes(data)
	if err != nil {
		return "", fmt.Errorf("it is not valid %s", name)
	}
	// A decoder writes U+FFFD for what it cannot read. The character was really there if it encodes as it came.
	if before, _, found := bytes.Cut(text, []byte("\uFFFD")); found {
		if again, _ := from.NewEncoder().Bytes(text); !bytes.Equal(again, data) {
			return "", fmt.Errorf("line %d is not valid %s", 1+bytes.Count(before, []byte("\n")), name)
		}
	}
	return string(text), nil
}

func checkUTF8(data []byte) error {
	if utf8.Valid(data) {
		return nil
	}
	number := 1
	for line := range bytes.Lines(data) {
		if !utf8.Valid(line) {
			break
		}
		number++
	}
	return fmt.Errorf("line %d is not valid UTF-8; save the text as UTF-8", number)
}

// looksLikeUTF16 reports whether every other byte at the start is zero, as it is for Latin letters in UTF-16. Such
// bytes are valid UTF-8, but no text.
func looksLikeUTF16(data []byte) bool {
	const enough = 16
	start := data[:min(len(data), enough)]
	if len(start) < 4 {
		return false
	}
	for i := 1; i < len(start); i++ {
		if (start[i] == 0) == (start[i-1] == 0) {
			return false
		}
	}
	return true
}

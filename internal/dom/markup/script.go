package markup

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"
)

// Script returns s as JavaScript in which each hole is one value: part of the
// string that it stands in, or else a literal.
func Script(s *String) string {
	var quote byte
	return s.Join(func(i int, h Hole) string {
		quote = openQuote(s.Shape.Parts[i], quote)
		json := h.JSON()
		switch {
		case quote != 0:
			return scriptText(h.Text)
		case json == "":
			return `"` + scriptText(h.Text) + `"`
		case json[0] == '-':
			return " " + json // after the author's minus sign, it would otherwise make "--"
		}
		return scriptJSON(json)
	})
}

// openQuote returns the quote that is open after code, or 0, given the one that was open before it.
func openQuote(code string, quote byte) byte {
	for i := 0; i < len(code); i++ {
		c := code[i]
		switch {
		case c == '\\':
			i++
		case c == quote, c == '\n' && quote != '`':
			quote = 0
		case quote == 0 && (c == '"' || c == '\'' || c == '`'):
			quote = c
		}
	}
	return quote
}

// scriptText escapes text for a JavaScript string. It escapes all punctuation, so that the text is harmless even where
// a quote in a comment or a regular expression has misled openQuote.
func scriptText(text string) string {
	var out strings.Builder
	for _, r := range text {
		if r == ' ' || unicode.IsLetter(r) || unicode.IsDigit(r) {
			out.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&out, `\u%04x`, unit)
		}
	}
	return out.String()
}

// scriptJSON applies scriptText to the strings in JSON.
func scriptJSON(json string) string {
	var out strings.Builder
	inString := false
	escaped := false
	for _, r := range json {
		switch {
		case escaped && (r == '"' || r == '\\'):
			fmt.Fprintf(&out, "u%04x", r) // the backslash has been written
		case r == '"':
			inString = !inString
			out.WriteRune(r)
		case !inString || escaped || r == '\\':
			out.WriteRune(r)
		default:
			out.WriteString(scriptText(string(r)))
		}
		escaped = r == '\\' && !escaped
	}
	return out.String()
}

package localurl

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/tdewolff/parse/v2"
	"github.com/tdewolff/parse/v2/css"
)

// Stylesheet maps the URLs in a stylesheet, or in the declarations of a style attribute. They are in url(), and
// in the strings of @import and image-set(). All other text stays as it is, comments and other strings included.
func (m *Mapper) Stylesheet(source string) string {
	if !mayHoldLocalURL(source) {
		return source
	}
	var out strings.Builder
	var functions []string // those that are open, in lower case
	isImport := false      // the last token that means anything was @import
	lexer := css.NewLexer(parse.NewInputString(source))
	for {
		kind, data := lexer.Next()
		token := string(data)
		switch kind {
		case css.ErrorToken: // the end
			return out.String()
		case css.FunctionToken, css.LeftParenthesisToken:
			functions = append(functions, strings.ToLower(token))
		case css.RightParenthesisToken:
			functions = functions[:max(len(functions)-1, 0)]
		case css.URLToken, css.BadURLToken: // an unquoted path with a space in it is "bad", but its meaning is plain
			_, argument, _ := strings.Cut(strings.TrimSuffix(token, ")"), "(")
			if mapped, ok := m.mapCSSValue(strings.TrimSpace(argument)); ok {
				token = "url(" + mapped + ")"
			}
		case css.StringToken:
			isImage := len(functions) > 0 && strings.HasSuffix(functions[len(functions)-1], "image-set(")
			if isImport || isImage {
				token, _ = m.mapCSSValue(token)
			}
		}
		if kind != css.WhitespaceToken && kind != css.CommentToken {
			isImport = strings.EqualFold(token, "@import")
		}
		out.WriteString(token)
	}
}

// mapCSSValue takes a URL in CSS's syntax, with or without quotes. If it is a local one, the result is in quotes.
func (m *Mapper) mapCSSValue(written string) (_ string, changed bool) {
	address := written
	last := len(written) - 1
	if last > 0 && written[0] == written[last] && (written[0] == '"' || written[0] == '\'') {
		address = written[1:last]
	}
	address = cssEscape.ReplaceAllStringFunc(address, unescapeCSS)
	mapped := m.mapURL(address, false)
	if mapped == address {
		return written, false
	}
	return quoteCSS(mapped), true
}

var cssEscape = regexp.MustCompile(`(?s)\\([[:xdigit:]]{1,6}\s?|.)`)

func unescapeCSS(escape string) string {
	if code, err := strconv.ParseInt(strings.TrimSpace(escape[1:]), 16, 32); err == nil {
		return string(rune(code))
	}
	return strings.TrimPrefix(escape[1:], "\n") // an escaped line break only continues a string
}

// quoteCSS escapes "<" too, so that the text cannot end its style element.
func quoteCSS(text string) string {
	var out strings.Builder
	for _, c := range text {
		if c < ' ' || strings.ContainsRune(`"\<`, c) {
			fmt.Fprintf(&out, `\%x `, c)
		} else {
			out.WriteRune(c)
		}
	}
	return `"` + out.String() + `"`
}

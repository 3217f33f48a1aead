package markup

import (
	"fmt"
	"html"
	"strings"
	"unicode"
	"unicode/utf16"
)

// blockedURL stands in for a URL that would run code.
const blockedURL = "about:invalid#blocked"

// Content returns s as the text of an element with that tag.
func Content(tag string, s *String) string {
	switch {
	case len(s.Holes) == 0:
	case tag == "script":
		return Script(s)
	case tag == "style":
		return style(s, false)
	}
	return s.String()
}

// A syntax is the language of an attribute's value.
type syntax uint8

const (
	inText syntax = iota
	inScript
	inStyle
	inHTML
	inLink
	inLinkList
	inAnimation // which can set a link's address
)

func syntaxOf(tag, name string) syntax {
	switch name {
	case "style":
		return inStyle
	case "srcdoc":
		return inHTML
	case "href", "src", "action", "formaction", "xlink:href", "data", "poster", "cite", "background", "ping":
		return inLink
	case "srcset", "imagesrcset":
		return inLinkList
	case "to", "from", "values", "by":
		if tag == "set" || tag == "animate" {
			return inAnimation
		}
	}
	if strings.HasPrefix(name, "on") {
		return inScript
	}
	return inText
}

// IsVerbatim reports whether [Attribute] changes no value of an attribute.
func IsVerbatim(tag, name string) bool { return syntaxOf(tag, name) == inText }

// IsPath reports whether an attribute that the author began with start is a
// link to a path. [Attribute] then changes only a value that [Hole.MayChangeURL].
func IsPath(tag, name, start string) bool {
	return syntaxOf(tag, name) == inLink && strings.ContainsAny(start, "/#") && !isScriptURL(start)
}

func isScriptURL(text string) bool { return strings.HasPrefix(squeezed(text), "javascript:") }

// Attribute returns s as the value of an attribute, whose name is in lower case.
func Attribute(tag, name string, s *String) string {
	if len(s.Holes) == 0 {
		return s.String()
	}
	switch syntaxOf(tag, name) {
	case inScript:
		return Script(s)
	case inStyle:
		return style(s, len(s.Holes) == 1 && s.Len() == len(s.Holes[0].Text))
	case inHTML:
		return s.Join(func(_ int, h Hole) string { return html.EscapeString(h.Text) })
	case inLink:
		return link(s, tag == "img" || tag == "image" || tag == "source" || tag == "video" || tag == "audio")
	case inLinkList:
		return buildURL(s, true)
	case inAnimation:
		if strings.Contains(squeezed(s.String()), "script:") {
			return blockedURL
		}
	}
	return s.String()
}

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
			return " " + json // not "--"
		}
		return scriptJSON(json)
	})
}

// openQuote returns the quote that is open after code.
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

// scriptText escapes every sign, so that text is harmless even where a comment
// or a regular expression has misled openQuote.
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
	inString, escaped := false, false
	for _, r := range json {
		switch {
		case escaped && (r == '"' || r == '\\'):
			fmt.Fprintf(&out, "u%04x", r)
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

// style keeps each hole within its own declaration, and from loading anything.
// A hole that is a whole `style` attribute may hold several declarations.
func style(s *String, whole bool) string {
	return s.Join(func(_ int, h Hole) string {
		allowed := " #%.,-+_"
		if whole {
			allowed += ":;"
		}
		if hasOnlyHarmlessFunctions(h.Text) {
			allowed += "()"
		}
		var out strings.Builder
		for _, r := range h.Text {
			if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(allowed, r) {
				out.WriteRune(r)
			} else {
				fmt.Fprintf(&out, `\%x `, r)
			}
		}
		return out.String()
	})
}

func hasOnlyHarmlessFunctions(css string) bool {
	depth := 0
	for i, c := range []byte(css) {
		switch c {
		case '(':
			depth++
			before := strings.ToLower(css[max(0, i-24):i])
			switch before[strings.LastIndexAny(before, " ,:(")+1:] {
			case "rgb", "rgba", "hsl", "hsla", "oklch", "oklab", "calc", "min", "max", "clamp", "var",
				"translate", "translatex", "translatey", "rotate", "scale", "linear-gradient", "radial-gradient", "conic-gradient":
			default:
				return false
			}
		case ')':
			depth--
			if depth < 0 {
				return false
			}
		}
	}
	return depth == 0
}

// link is [URL], and lets no hole choose a scheme that runs code.
func link(s *String, media bool) string {
	if isScriptURL(s.Shape.Parts[0]) {
		return Script(s)
	}
	text := buildURL(s, false)
	if authored := s.Shape.Parts[0]; strings.ContainsAny(authored, ":/?#") {
		return text
	}
	scheme, _, found := strings.Cut(text, ":")
	scheme = squeezed(scheme)
	if found && (scheme == "javascript" || scheme == "vbscript" || scheme == "data" && !media) {
		return blockedURL
	}
	return text
}

// squeezed drops the space and control characters that browsers skip in a scheme.
func squeezed(text string) string {
	return strings.ToLower(strings.Map(func(r rune) rune {
		if r <= ' ' {
			return -1
		}
		return r
	}, text))
}

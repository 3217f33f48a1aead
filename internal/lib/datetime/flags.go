package datetime

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/ncruces/go-strftime"
)

// directive matches a directive's flags, its width and its conversion.
var directive = regexp.MustCompile(`%([-_0^#]*)([1-9][0-9]?)?([EO]?[a-zA-Z%])`)

// applyFlags replaces the directives that have a width or the flags of the GNU C library with their
// text, since package strftime knows only the flag "-".
func applyFlags(layout string, t time.Time) string {
	if !strings.ContainsAny(layout, "_^#0123456789") {
		return layout
	}
	return directive.ReplaceAllStringFunc(layout, func(written string) string {
		parts := directive.FindStringSubmatch(written)
		flags, digits, conversion := parts[1], parts[2], parts[3]
		if digits == "" && (flags == "" || flags == "-") {
			return written
		}
		text := strftime.Format("%"+conversion, t)
		if text == "" || text[0] == '%' { // the conversion is unknown, or is the percent sign
			return written
		}
		width, _ := strconv.Atoi(digits) // 0 without digits
		return padded(cased(text, flags, conversion), flags, conversion, width)
	})
}

// cased applies "^", which asks for capitals, and "#", which asks for the opposite of the usual case.
func cased(text, flags, conversion string) string {
	switch {
	case strings.Contains(flags, "#") && (conversion == "p" || conversion == "Z"):
		return strings.ToLower(text)
	case strings.ContainsAny(flags, "^#") && conversion != "P":
		return strings.ToUpper(text)
	}
	return text
}

// padded fills text up to width, or a number up to its usual width. The last of the flags "0", "_" and
// "-" chooses zeros, spaces or nothing to do it with.
func padded(text, flags, conversion string, width int) string {
	filler := " "
	isNumber := strings.Trim(text, " 0123456789") == "" && conversion != "n" && conversion != "t"
	if isNumber {
		if !strings.ContainsAny(conversion, "ekl") {
			filler = "0"
		}
		if width == 0 {
			width = len(text)
		}
		last := len(text) - 1
		text = strings.TrimLeft(text[:last], " 0") + text[last:]
	}
	if at := strings.LastIndexAny(flags, "0_-"); at >= 0 {
		filler = map[byte]string{'0': "0", '_': " ", '-': ""}[flags[at]]
	}
	return strings.Repeat(filler, max(0, width-len(text))) + text
}

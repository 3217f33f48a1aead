package markup

import (
	"fmt"
	"strings"
	"unicode"
)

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

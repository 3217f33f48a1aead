package markup

import (
	"fmt"
	"strings"
	"unicode"
)

// style returns s as CSS in which no hole can end its declaration or load anything. If whole is set, the hole is all
// of a `style` attribute, and may hold several declarations.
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

// hasOnlyHarmlessFunctions reports whether the parentheses in css are balanced, and all belong to harmless functions.
func hasOnlyHarmlessFunctions(css string) bool {
	const longestName = 24
	depth := 0
	for i, c := range []byte(css) {
		switch c {
		case '(':
			depth++
			before := strings.ToLower(css[max(0, i-longestName):i])
			name := before[strings.LastIndexAny(before, " ,:(")+1:]
			if !isHarmlessFunction(name) {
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

// isHarmlessFunction reports whether a function of CSS is known to load nothing, as url() would.
func isHarmlessFunction(name string) bool {
	switch name {
	case "rgb", "rgba", "hsl", "hsla", "oklch", "oklab", "calc", "min", "max", "clamp", "var", "translate",
		"translatex", "translatey", "rotate", "scale", "linear-gradient", "radial-gradient", "conic-gradient":
		return true
	}
	return false
}

// Package pattern compiles the wildcards and regular expressions of HVML.
// Both match in linear time, whoever wrote them.
package pattern

import (
	"regexp"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// Wildcard compiles a pattern for a whole text, in which * is any run of
// characters, ? is one, and a backslash makes the next one literal.
func Wildcard(wildcard string, caseless bool) (*regexp.Regexp, error) {
	var expr strings.Builder
	escaped := false
	for _, r := range wildcard {
		switch {
		case escaped || !strings.ContainsRune(`*?\`, r):
			expr.WriteString(regexp.QuoteMeta(string(r)))
		case r == '*':
			expr.WriteString(".*")
		case r == '?':
			expr.WriteString(".")
		}
		escaped = r == '\\' && !escaped
	}
	flags := "s"
	if caseless {
		flags += "i"
	}
	return Regexp("^"+expr.String()+"$", flags)
}

// Regexp compiles expr with the flags of section 2.2.1.
func Regexp(expr, flags string) (*regexp.Regexp, error) {
	const longest = 64 << 10 // a compiled pattern is many times its source's size
	if len(expr) > longest {
		return nil, exc.TooLong.New("a pattern may have at most %d bytes", longest)
	}
	for _, flag := range flags {
		switch flag {
		case 'i', 'm', 's':
			expr = "(?" + string(flag) + ")" + expr
		case 'y':
			expr = `\A(?:` + expr + ")"
		case 'g', 'u': // they change nothing in a test of Unicode text
		default:
			return nil, exc.InvalidValue.New("%q is not a flag of a regular expression; use g, i, m, s, u or y", flag)
		}
	}
	re, err := regexp.Compile(expr)
	if err != nil {
		return nil, exc.InvalidValue.New("%v", err)
	}
	return re, nil
}

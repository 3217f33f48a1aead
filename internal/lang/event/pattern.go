// Package event parses and matches the patterns by which `observe` and `forget` name events.
//
// An event's name is a type, which may be followed by subtypes: "click", "expired:clock",
// "corState:except/Timeout".
package event

import (
	"regexp"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/pattern"
)

// A Pattern is a name, a wildcard such as "key*", or a regular expression such as "/^key/".
// It never changes, so any number of goroutines may use it.
type Pattern struct {
	text   string
	regexp *regexp.Regexp // nil for a name
}

// ParsePattern reads the value of a `for` attribute.
func ParsePattern(source string) (*Pattern, error) {
	text := currentSpelling(strings.TrimSpace(source))
	lastSlash := strings.LastIndexByte(text, '/')

	var compiled *regexp.Regexp
	var err error
	switch {
	case strings.HasPrefix(text, "/") && lastSlash > 0:
		compiled, err = pattern.Regexp(text[1:lastSlash], text[lastSlash+1:])
	case strings.ContainsAny(text, "*?"):
		compiled, err = pattern.Wildcard(text, false)
	case text == "" || strings.ContainsAny(text, " \t\n"):
		err = exc.InvalidValue.New(`%.40q is not an event's name; for several, write "/^(one|other)\$/"`, source)
	}
	if err != nil {
		return nil, err
	}
	return &Pattern{text: text, regexp: compiled}, nil
}

// currentSpelling translates the names that other revisions of HVML give to a renderer's states.
func currentSpelling(name string) string {
	switch name {
	case "rdrState:pageReload":
		return "rdrState:pageReloaded"
	case "rdrState:suppressed":
		return "rdrState:pageSuppressed"
	case "rdrState:regular":
		return "rdrState:pageRestored"
	case "rdrState:closed":
		return "rdrState:pageClosed"
	case "rdrState:lost":
		return "rdrState:connLost"
	}
	return name
}

// String returns the pattern as it was written, but trimmed and in the current spelling.
func (p *Pattern) String() string { return p.text }

// IsName reports whether p is a plain name, rather than a wildcard or a regular expression.
func (p *Pattern) IsName() bool { return p.regexp == nil }

// Matches reports whether p covers the event of that name. A plain name covers its subtypes too:
// "expired" matches "expired:clock", but not "expiredSoon".
func (p *Pattern) Matches(name string) bool {
	if p.regexp != nil {
		return p.regexp.MatchString(name)
	}
	rest, ok := strings.CutPrefix(name, p.text)
	return ok && (rest == "" || rest[0] == ':' || rest[0] == '/')
}

package flow

import (
	"strings"

	"github.com/hvml-live/hvml/internal/lang/pattern"
)

// Filter is the `for` attribute of an observer.
type Filter func(event string) bool

// NewFilter compiles an event's name or type, a wildcard or a /regexp/.
func NewFilter(text string) (Filter, error) {
	text = strings.TrimSpace(text)
	if end := strings.LastIndexByte(text, '/'); end > 0 && text[0] == '/' {
		re, err := pattern.Regexp(text[1:end], text[end+1:])
		return func(event string) bool { return re.MatchString(event) }, err
	}
	if strings.ContainsAny(text, "*?") {
		re, err := pattern.Wildcard(text, false)
		return func(event string) bool { return re.MatchString(event) }, err
	}
	return func(event string) bool {
		kind, _, _ := strings.Cut(event, ":")
		return text == "" || text == event || text == kind
	}, nil
}

// Pick returns the first of an event's spellings that f lets through, or "".
func (f Filter) Pick(spellings ...string) string {
	for _, name := range spellings {
		if f(name) {
			return name
		}
	}
	return ""
}

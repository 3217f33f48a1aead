package data

import (
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

const (
	maxConditions     = 64
	maxSelectorLength = 64 << 10 // bytes
)

// A member is a value and its place in a container, counted from 1.
type member struct {
	value    value.Value
	position int // among all members
	ofType   int // among the members of its type
}

// A selector is conditions that a member must all meet.
type selector []func(member) bool

func selectMembers(c *lib.Call) (value.Value, error) {
	if len(c.String(1)) > maxSelectorLength {
		return nil, exc.TooLong.New("a selector may have at most %d bytes", maxSelectorLength)
	}
	s, err := parseSelector(selectorText(c.Args[1]))
	if err != nil {
		return nil, err
	}
	if err := meter.Measure(c, c.Args[0]); err != nil {
		return nil, err
	}
	return value.NewArray(s.appendMatches(nil, c.Args[0].(value.Container), c.Bool(2))...), nil
}

// selectorText escapes the values that were substituted into a selector, so
// that none can add a condition. A selector that is all one value is left alone.
func selectorText(v value.Value) string {
	s, ok := v.(*markup.String)
	if !ok || strings.Join(s.Shape.Parts, "") == "" {
		return value.Stringify(v)
	}
	return s.Join(func(_ int, h markup.Hole) string { return markSyntax().ReplaceAllString(h.Text, `\$0`) })
}

func (s selector) matches(m member) bool {
	for _, holds := range s {
		if !holds(m) {
			return false
		}
	}
	return true
}

func (s selector) appendMatches(found []value.Value, c value.Container, recursively bool) []value.Value {
	position := 0
	var counts [value.KindNative + 1]int
	for item := range c.Values() {
		counts[item.Kind()]++
		position++
		if s.matches(member{value: item, position: position, ofType: counts[item.Kind()]}) {
			found = append(found, item)
		}
		if inner, ok := item.(value.Container); ok && recursively {
			found = s.appendMatches(found, inner, true)
		}
	}
	return found
}

// A word is quoted or bare, and a backslash makes the next character literal.
const wordSyntax = `"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|(?:\\.|[^\s"'\\\[\]=])+?`

var (
	typeSyntax     = lazily(`^(?:[a-z]+|\*)`)
	fieldSyntax    = lazily(`(?s)^\[\s*(` + wordSyntax + `)\s*(?:([~*^$]?=)\s*(` + wordSyntax + `)\s*)?\]`)
	positionSyntax = lazily(`^:nth-(child|of-type)\(((?:\\.|[^)\\])*)\)`)
	formulaSyntax  = lazily(`^([+-]?)(\d{0,9})n([+-]\d{1,9})?$`)
	escapeSyntax   = lazily(`(?s)\\(.)`)
	markSyntax     = lazily(`\W`)
)

// lazily compiles a pattern on first use, since few programs need it.
func lazily(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

func parseSelector(text string) (s selector, err error) {
	rest := strings.TrimSpace(text)
	if name := typeSyntax().FindString(rest); name == "*" || isTypeName(name) {
		s = append(s, func(m member) bool { return name == "*" || lib.TypeName(m.value) == name })
		rest = rest[len(name):]
	}
	for rest != "" || len(s) == 0 { // an empty selector is an error too
		condition, length := parseCondition(rest)
		if condition == nil {
			return nil, exc.InvalidValue.New(
				"the selector has %.40q where it needs a type, [key], [key = value], :nth-child(n) or :nth-of-type(n)",
				rest)
		}
		s = append(s, condition)
		rest = rest[length:]
		if len(s) > maxConditions {
			return nil, exc.TooMany.New("a selector may have at most %d conditions", maxConditions)
		}
	}
	return s, nil
}

// parseCondition reads the [key = value] or :nth-…(n) that text starts with. The
// condition is nil if there is none.
func parseCondition(text string) (condition func(member) bool, length int) {
	if parts := fieldSyntax().FindStringSubmatch(text); parts != nil {
		return fieldCondition(unquote(parts[1]), parts[2], unquote(parts[3])), len(parts[0])
	}
	if parts := positionSyntax().FindStringSubmatch(text); parts != nil {
		formula := strings.Join(strings.Fields(unescape(parts[2])), "")
		return positionCondition(parts[1] == "of-type", formula), len(parts[0])
	}
	return nil, 0
}

func isTypeName(name string) bool {
	for kind := range value.KindNative + 1 {
		if kind.String() == name {
			return true
		}
	}
	return false
}

func unquote(word string) string {
	if strings.IndexAny(word, `"'`) == 0 {
		word = word[1 : len(word)-1]
	}
	return unescape(word)
}

func unescape(text string) string { return escapeSyntax().ReplaceAllString(text, "$1") }

func fieldCondition(key, operator, want string) func(member) bool {
	return func(m member) bool {
		object, ok := m.value.(*value.Object)
		if !ok {
			return false
		}
		field, ok := object.Get(key)
		if !ok || operator == "" {
			return ok
		}
		text := value.Stringify(field)
		switch operator {
		case "~=":
			for token := range strings.FieldsSeq(text) {
				if token == want {
					return true
				}
			}
			return false
		case "*=":
			return strings.Contains(text, want)
		case "^=":
			return strings.HasPrefix(text, want)
		case "$=":
			return strings.HasSuffix(text, want)
		default:
			return text == want
		}
	}
}

// positionCondition picks the positions step*n + first for n from 0. It
// returns nil for a malformed formula.
func positionCondition(ofType bool, formula string) func(member) bool {
	var step, first int
	var err error
	parts := formulaSyntax().FindStringSubmatch(formula)
	switch {
	case formula == "even": // the index is even, by section 2.1.6.3
		step, first = 2, 1
	case formula == "odd":
		step, first = 2, 2
	case parts != nil:
		if parts[2] == "" {
			parts[2] = "1"
		}
		step, _ = strconv.Atoi(parts[1] + parts[2])
		first, _ = strconv.Atoi(parts[3])
	default:
		first, err = strconv.Atoi(formula)
		if err != nil {
			return nil
		}
	}
	return func(m member) bool {
		distance := m.position - first
		if ofType {
			distance = m.ofType - first
		}
		if step == 0 {
			return distance == 0
		}
		return distance%step == 0 && distance/step >= 0
	}
}

package edom

import (
	"fmt"
	"slices"
	"strings"

	"github.com/andybalholm/cascadia"

	"github.com/hvml-live/hvml/internal/exc"
	"github.com/hvml-live/hvml/internal/markup"
	"github.com/hvml-live/hvml/interp/value"
)

// Cascadia has no :scope. While a relative selector runs, the elements that it
// starts from carry this attribute.
const scopeMark = "hvml-scope"

const maxSelector = 64 << 10

// Selector is a parsed CSS selector. One that starts with a combinator is
// relative to the current position.
type Selector struct {
	text      string
	id        string // if that is all there is to it
	group     cascadia.SelectorGroup
	within    string // an id that all matches are below
	relative  bool   // all matches are below the scope
	scoped    bool
	readsText bool // it may have a pseudo-class such as :contains
}

// ParseSelector reads a string as a selector. A value that was put inside a
// name or quotes stays one value.
func ParseSelector(v value.Value) (Selector, error) {
	s, ok := v.(*markup.String)
	if !ok {
		return parseSelector(value.Stringify(v))
	}
	if len(s.Holes) > 0 {
		if IsID(s.Shape.Parts) {
			return Selector{text: s.String(), id: s.String()[1:]}, nil
		}
		return parseSelector(escapeHoles(s))
	}
	context := markup.Context{Language: "selector"}
	if parsed, ok := s.Shape.Meaning(context).(Selector); ok {
		return parsed, nil
	}
	selector, err := parseSelector(s.String())
	if err == nil {
		s.Shape.Remember(context, selector)
	}
	return selector, err
}

// IsID reports whether parts, with any values between them, are "#" and an id.
func IsID(parts []string) bool {
	id, ok := strings.CutPrefix(parts[0], "#")
	return ok && isName(id) && !slices.ContainsFunc(parts[1:], isNotName)
}

func isNameByte(c byte) bool {
	return 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' || c == '-' || c == '_' || c >= 0x80
}

func nameLength(text string) (n int) {
	for n < len(text) && isNameByte(text[n]) {
		n++
	}
	return n
}

func isName(text string) bool    { return nameLength(text) == len(text) }
func isNotName(text string) bool { return !isName(text) }

func escapeHoles(s *markup.String) string {
	var quote, last byte
	return s.Join(func(i int, h markup.Hole) string {
		part := s.Shape.Parts[i]
		for j := 0; j < len(part); j++ {
			switch last = part[j]; {
			case last == '\\':
				j++
			case last == quote:
				quote = 0
			case quote == 0 && (last == '"' || last == '\''):
				quote = last
			}
		}
		if quote == 0 && !isNameByte(last) && strings.IndexByte("#.=[", last) < 0 {
			return h.Text // it stands for a selector, or for the number in :nth-child()
		}
		var escaped strings.Builder
		for _, r := range h.Text {
			fmt.Fprintf(&escaped, `\%06x`, r)
		}
		if next := s.Shape.Parts[i+1]; h.Text != "" && next != "" && next[0] <= ' ' {
			escaped.WriteByte(' ') // an escape swallows one space
		}
		if h.Text == "" && last == '=' && quote == 0 {
			return `""`
		}
		return escaped.String()
	})
}

func parseSelector(text string) (Selector, error) {
	s := Selector{text: text, relative: true}
	if len(text) > maxSelector {
		return s, exc.TooLong.New("a selector may have at most %d bytes", maxSelector)
	}
	if id, ok := strings.CutPrefix(text, "#"); ok && id != "" && isName(id) {
		return Selector{text: text, id: id}, nil
	}
	alternatives := splitOutside(text, ",")
	for i, alternative := range alternatives {
		alternative = strings.TrimSpace(alternative)
		rest, explicit := strings.CutPrefix(alternative, ":scope")
		if explicit || alternative != "" && strings.IndexByte(">+~", alternative[0]) >= 0 {
			alternatives[i], s.scoped = "["+scopeMark+"]"+rest, true
		}
		s.relative = s.relative && strings.HasPrefix(alternative, ">")
	}
	if end := 1 + nameLength(text[min(1, len(text)):]); len(alternatives) == 1 && strings.HasPrefix(text, "#") &&
		end < len(text) && (text[end] == ' ' || text[end] == '>') && strings.TrimSpace(text[end:]) != "" && !strings.ContainsAny(text, "+~") {
		s.within = text[1:end]
	}
	lower := strings.ToLower(text)
	s.readsText = slices.ContainsFunc([]string{":contains", ":matches", ":empty"}, func(class string) bool { return strings.Contains(lower, class) }) ||
		strings.Contains(text, ":") && strings.Contains(text, `\`) // an escape could spell one
	var err error
	if s.group, err = cascadia.ParseGroup(strings.Join(alternatives, ",")); err != nil {
		return s, exc.InvalidValue.New("%.80q is not a selector: %.120v", text, err)
	}
	return s, nil
}

// splitOutside splits at separators that are outside quotes and brackets.
func splitOutside(text, separators string) (pieces []string) {
	var quote byte
	depth, start := 0, 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '"' || c == '\'':
			quote = c
		case c == '(' || c == '[':
			depth++
		case c == ')' || c == ']':
			depth--
		case depth == 0 && strings.IndexByte(separators, c) >= 0:
			pieces, start = append(pieces, text[start:i]), i+1
		}
	}
	return append(pieces, text[start:])
}

func (s *Selector) String() string { return s.text }

// ID returns the id that s asks for, if it asks for nothing else.
func (s *Selector) ID() string { return s.id }

// IsRelative reports whether what s matches depends on the current position.
func (s *Selector) IsRelative() bool { return s.scoped }

// Query appends the elements that match to found, in document order.
func (d *Document) Query(s *Selector, scope, found []*Node) []*Node {
	if s.group == nil {
		return d.ByID(s.id, found)
	}
	root := &d.top
	if s.within != "" {
		if entry := d.ids.current()[s.within]; entry.count == 1 && entry.node != nil {
			root = entry.node
		}
	} else if s.relative && len(scope) == 1 {
		root = scope[0]
	}
	if s.readsText {
		root.unfoldAll()
	}
	defer s.mark(scope)()
	for n := range root.Elements() {
		if s.group.Match(&n.raw) {
			found = append(found, n)
		}
	}
	return found
}

// Matches reports whether the element n matches.
func (s *Selector) Matches(n *Node, scope []*Node) bool {
	if s.group == nil {
		id, ok := n.id()
		return ok && id == s.id
	}
	if s.readsText {
		n.unfoldAll()
	}
	defer s.mark(scope)()
	return s.group.Match(&n.raw)
}

func (s *Selector) mark(scope []*Node) (unmark func()) {
	if !s.scoped {
		return func() {}
	}
	saved := make([][]Attribute, len(scope))
	for i, n := range scope {
		saved[i], n.raw.Attr = n.raw.Attr, append(slices.Clip(n.raw.Attr), Attribute{Key: scopeMark})
	}
	return func() {
		for i, n := range slices.Backward(scope) {
			n.raw.Attr = saved[i]
		}
	}
}

// Subjects returns, for each alternative of s, simple tests that all its
// matches pass: "li", "#id", ".class" and "[attribute". A renderer uses them to
// leave out most events that nothing observes, and needs no selector engine.
func (s *Selector) Subjects() (subjects [][]string) {
	if s.group == nil {
		return [][]string{{"#" + s.id}}
	}
	for _, alternative := range splitOutside(s.text, ",") {
		compounds := splitOutside(strings.TrimSpace(alternative), " \t\n>+~")
		last, tests := compounds[len(compounds)-1], []string{}
		if strings.Contains(alternative, `\`) {
			last = ""
		}
		for last != "" && last[0] != ':' && last[0] != '*' {
			end := 1 + nameLength(last[1:])
			test := last[:end]
			if last = last[end:]; test[0] == '[' {
				if strings.HasPrefix(last, "=") || strings.HasPrefix(last, "]") {
					tests = append(tests, strings.ToLower(test))
				}
				break
			}
			if test[0] != '#' && test[0] != '.' {
				test = strings.ToLower(test)
			}
			tests = append(tests, test)
		}
		subjects = append(subjects, tests)
	}
	return subjects
}

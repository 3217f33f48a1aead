package edom

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

const maxSelector = 64 << 10

// Selector is a parsed CSS selector: a list of alternatives with commas between them. It never changes, so sessions
// may share it.
//
// A query has a scope, which is the elements that :scope matches; in a program that is $@. An alternative that starts
// with a combinator, such as "> li", has :scope implied before it.
type Selector struct {
	text string
	// id is set if the selector is nothing but "#id". Then the fields below are not, and the index of ids answers.
	id string
	// paths has a path for each alternative. The first fromScope of them start at the scope.
	paths     []path
	fromScope int
	// subjects has, for each alternative, the simple selectors at its right end, as they were written.
	subjects [][]string

	// These two let a query search a part of the document.
	within     string // an id that all matches are below, as in "#list li"
	belowScope bool   // all matches are below the scope

	scoped bool // it has :scope, written or implied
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

// escapeHoles returns the text of s with each value escaped that stands in a name, in quotes or in brackets. So in
// ".$class", a class "a,b" stays one name. A value that stands anywhere else is left to be read as syntax.
func escapeHoles(s *markup.String) string {
	var quote byte // the quote that is open, or 0
	var last byte  // the last that the author wrote before the hole
	inBrackets := false
	return s.Join(func(i int, h markup.Hole) string {
		part := s.Shape.Parts[i]
		for j := 0; j < len(part); j++ {
			last = part[j]
			switch {
			case last == '\\':
				j++
			case last == quote:
				quote = 0
			case quote != 0: // nothing else is special in a string
			case last == '"' || last == '\'':
				quote = last
			case last == '[' || last == ']':
				inBrackets = last == '['
			}
		}
		inName := isNameByte(last) || strings.IndexByte("#.=", last) >= 0
		if quote == 0 && !inBrackets && !inName {
			return h.Text // it stands for a selector, or for the number in :nth-child()
		}
		var escaped strings.Builder
		for _, r := range h.Text {
			fmt.Fprintf(&escaped, `\%06x`, r)
		}
		if next := s.Shape.Parts[i+1]; h.Text != "" && next != "" && next[0] <= ' ' {
			escaped.WriteByte(' ') // an escape swallows one space
		}
		if h.Text == "" && quote == 0 && isWholeValue(part, s.Shape.Parts[i+1]) {
			return `""`
		}
		return escaped.String()
	})
}

// isWholeValue reports whether a hole between these parts is all of an attribute selector's value.
func isWholeValue(before, after string) bool {
	return strings.HasSuffix(strings.TrimRight(before, cssSpace), "=") && after != "" && nameLength(after) == 0
}

func parseSelector(text string) (Selector, error) {
	if len(text) > maxSelector {
		return Selector{text: text}, exc.TooLong.New("a selector may have at most %d bytes", maxSelector)
	}
	if id, ok := strings.CutPrefix(text, "#"); ok && id != "" && isName(id) {
		return Selector{text: text, id: id}, nil
	}
	p := selectorParser{rest: text}
	list, err := p.list(false)
	if err == nil && p.rest != "" {
		err = p.unexpected("the end")
	}
	if err != nil {
		return Selector{text: text}, exc.InvalidValue.New("%.80q is not a selector: %.120v", text, err)
	}
	s := Selector{text: text, belowScope: true, scoped: p.scoped}
	for _, compounds := range list {
		s.add(compounds)
	}
	if first := list[0][0]; len(list) == 1 && first.combinator == 0 && leadsDown(list[0]) {
		if id, ok := strings.CutPrefix(first.simples[0], "#"); ok && isName(id) {
			s.within = id
		}
	}
	return s, nil
}

// add adds an alternative, and keeps what is known of all the alternatives up to date.
func (s *Selector) add(compounds []compound) {
	if compounds[0].combinator != 0 {
		scope := compound{simples: []string{":scope"}, tests: []test{(*matching).isScope}}
		compounds = slices.Concat([]compound{scope}, compounds)
		s.scoped = true
	}
	s.subjects = append(s.subjects, compounds[len(compounds)-1].simples)
	isScope := func(simple string) bool { return strings.EqualFold(simple, ":scope") }
	if slices.ContainsFunc(compounds[0].simples, isScope) {
		s.paths = slices.Insert(s.paths, s.fromScope, leftwards(compounds))
		s.fromScope++
		s.belowScope = s.belowScope && leadsDown(compounds)
	} else {
		s.paths = append(s.paths, leftwards(compounds))
		s.belowScope = false
	}
}

// leadsDown reports whether all matches are below what the first compound matches.
func leadsDown(compounds []compound) bool {
	return len(compounds) > 1 && (compounds[1].combinator == ' ' || compounds[1].combinator == '>')
}

func (s *Selector) String() string { return s.text }

// ID returns the id that s asks for, if it asks for nothing else.
func (s *Selector) ID() string { return s.id }

// IsRelative reports whether what s matches depends on the current position.
func (s *Selector) IsRelative() bool { return s.scoped }

// Query appends the elements that match to found, in document order.
func (d *Document) Query(s *Selector, scope, found []*Node) []*Node {
	if s.paths == nil {
		return d.ByID(s.id, found)
	}
	root := &d.top
	if s.within != "" {
		var buffer [1]*Node
		if holders := d.ByID(s.within, buffer[:0]); len(holders) == 1 {
			root = holders[0]
		}
	} else if s.belowScope && len(scope) == 1 {
		root = scope[0]
	}
	return d.QueryBelow(root, s, scope, found)
}

// QueryBelow is Query for the elements below root.
func (d *Document) QueryBelow(root *Node, s *Selector, scope, found []*Node) []*Node {
	m := s.start(scope)
	for n := range root.Elements() {
		if s.paths == nil && s.Matches(n, nil) || m.selects(s.paths, n) {
			found = append(found, n)
		}
	}
	return found
}

// QueryWithin is Query for what is in the scope or below it. Only an alternative that starts at the scope, such as
// "+ p", can lead elsewhere.
func (d *Document) QueryWithin(s *Selector, scope []*Node) []*Node {
	m := &matching{scope: scope}
	return slices.DeleteFunc(d.Query(s, scope, nil), func(n *Node) bool {
		for above := n; above != nil; above = above.Parent() {
			if m.isScope(above) {
				return false
			}
		}
		return !m.selects(s.paths[:s.fromScope], n)
	})
}

// Matches reports whether the element n matches.
func (s *Selector) Matches(n *Node, scope []*Node) bool {
	if s.paths == nil {
		id, ok := n.id()
		return ok && id == s.id
	}
	return s.start(scope).selects(s.paths, n)
}

// start returns the state for a new query.
func (s *Selector) start(scope []*Node) *matching {
	m := &matching{}
	if s.scoped {
		m.scope = slices.Clone(scope) // so that the caller's can stay on its stack
	}
	return m
}

// Subjects returns, for each alternative of s, simple tests that all its matches pass: "li", "#id", ".class" and
// "[attribute". A renderer uses them to leave out most events that nothing observes, and needs no selector engine.
func (s *Selector) Subjects() (subjects [][]string) {
	if s.paths == nil {
		return [][]string{{"#" + s.id}}
	}
	for _, simples := range s.subjects {
		tests := []string{}
		for _, simple := range simples {
			if test := subjectTest(simple); test != "" {
				tests = append(tests, test)
			}
		}
		subjects = append(subjects, tests)
	}
	return subjects
}

// subjectTest returns a renderer's test for a simple selector, or "" if there is none. Leaving one out is safe, since
// the server matches each event again.
func subjectTest(simple string) string {
	kind := simple[0]
	nameEnd := 1 + nameLength(simple[1:])
	switch {
	case kind == ':' || kind == '*' || strings.Contains(simple, `\`):
		return ""
	case kind == '#' || kind == '.':
		return simple
	case kind == '[' && simple[nameEnd] != '=' && simple[nameEnd] != ']':
		return "" // some operators, such as !=, also match an element without the attribute
	}
	return strings.ToLower(simple[:nameEnd])
}

package executor

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/internal/lang/pattern"
	"github.com/hvml-live/hvml/interp/value"
)

// A template is a quoted text, with a hole between each two pieces.
type template struct {
	pieces    []string
	firstHole int // the index, among the rule's holes, of the one after the first piece
}

// template parses a string without flags, or a hole in its place.
func (p *parser) template() template {
	t := p.quotedText()
	if t.flags != "" {
		p.fail(t.position, "this string takes no flags, but %.40q follows it", t.flags)
	}
	return template{t.pieces, t.part}
}

// quotedText consumes a string, or a hole, which it returns as a string that is just that hole.
func (p *parser) quotedText() token {
	if p.token.kind == holeToken {
		p.token.pieces = []string{"", ""}
		p.token.wildcards = []string{"", ""}
	} else if p.token.kind != stringToken {
		p.unexpected("a quoted string")
	}
	return p.next()
}

// fill joins the pieces and the holes' texts. Quote, if not nil, encodes a
// text for its place after piece i.
func (t template) fill(s *scope, quote func(text string, i int) string) (string, error) {
	if len(t.pieces) == 1 {
		return t.pieces[0], nil
	}
	var filled strings.Builder
	filled.WriteString(t.pieces[0])
	for i, piece := range t.pieces[1:] {
		text, err := s.text(s.holes[t.firstHole+i])
		if err != nil {
			return "", err
		}
		if t.isHole() && quote == nil {
			return text, nil
		}
		size := len(text)
		if quote != nil {
			size *= len(`\x00`) // the most that quoting makes of one byte
		}
		if err := s.env.Charge(size + len(piece)); err != nil {
			return "", err
		}
		if quote != nil {
			text = quote(text, i)
		}
		filled.WriteString(text)
		filled.WriteString(piece)
	}
	return filled.String(), nil
}

func (t template) isHole() bool { return len(t.pieces) == 2 && t.pieces[0] == "" && t.pieces[1] == "" }

// A matcher is one string after AS, or one pattern after LIKE.
type matcher struct {
	template
	wildcard bool           // it is a string after LIKE, in which * and ? are special
	regular  bool           // it is a regular expression
	flags    string         // the letters after its closing quote or slash
	length   int            // how many characters count; 0 for all
	compiled *regexp.Regexp // of a pattern without holes
}

func (p *parser) matcher(like bool) *matcher {
	m := &matcher{regular: like && p.token.kind == regexpToken}
	var t token
	if m.regular {
		t = p.next()
		m.template = template{t.pieces, t.part}
		m.flags = t.flags
	} else {
		t = p.quotedText()
		m.template = template{t.pieces, t.part}
		m.wildcard = like
		if like {
			m.pieces = t.wildcards
		}
		digits := strings.TrimLeft(t.flags, "isc")
		m.flags = strings.TrimSuffix(t.flags, digits)
		m.length, _ = strconv.Atoi(digits)
		if digits != "" && m.length <= 0 {
			p.fail(t.position, "%.40q after a string is not the flags i, s or c and then a length above 0", t.flags)
		}
	}
	if like && p.err == nil {
		// A digit stands in for each hole, so that mistakes show before the rule runs.
		re, err := m.compile(strings.Join(m.pieces, "1"))
		if err != nil {
			p.fail(t.position, "%s", exc.From(err).Info)
		} else if len(m.pieces) == 1 {
			m.compiled = re
		}
	}
	return m
}

func (m *matcher) has(flag byte) bool { return strings.IndexByte(m.flags, flag) >= 0 }

func (m *matcher) compile(source string) (*regexp.Regexp, error) {
	if m.regular {
		return pattern.Regexp(source, m.flags)
	}
	return pattern.Wildcard(m.respace(source), m.has('i'))
}

func (m *matcher) matchesItem(s *scope) (value.Value, error) {
	matches, err := m.matches(s, s.item)
	if err == nil && matches == value.True {
		operator.AdviseOfTextCast(s.env, s.item)
		if len(m.pieces) > 1 {
			operator.AdviseOfTextCast(s.env, s.holes[m.firstHole:][:len(m.pieces)-1]...)
		}
	}
	return matches, err
}

func (m *matcher) matches(s *scope, v value.Value) (value.Value, error) {
	text, err := s.text(v)
	if err != nil {
		return nil, err
	}
	if !m.regular {
		text = prefix(m.respace(text), m.length)
	}
	if m.regular || m.wildcard {
		re, err := m.pattern(s)
		return value.Bool(err == nil && re.MatchString(text)), err
	}
	want, err := m.fill(s, nil)
	want = prefix(m.respace(want), m.length)
	return value.Bool(text == want || m.has('i') && strings.EqualFold(text, want)), err
}

// pattern returns m compiled. A hole's text is literal in it, unless the hole is a whole wildcard.
func (m *matcher) pattern(s *scope) (*regexp.Regexp, error) {
	if m.compiled != nil {
		return m.compiled, nil
	}
	if re := s.patterns[m]; re != nil {
		return re, nil
	}
	var quote func(string, int) string
	if m.regular {
		quote = m.quoteRegular
	} else if !m.isHole() {
		quote = func(text string, _ int) string { return escapeWildcards(text) }
	}
	source, err := m.fill(s, quote)
	if err != nil {
		return nil, err
	}
	re, err := m.compile(source)
	if s.patterns == nil {
		s.patterns = map[*matcher]*regexp.Regexp{}
	}
	s.patterns[m] = re
	return re, err
}

func escapeWildcards(text string) string {
	var escaped []byte
	for _, c := range []byte(text) {
		if c == '*' || c == '?' || c == '\\' {
			escaped = append(escaped, '\\')
		}
		escaped = append(escaped, c)
	}
	return string(escaped)
}

// quoteRegular makes text literal wherever it lands in a regular expression,
// inside brackets too. Digits stay, so that a hole can be a repeat count.
func (m *matcher) quoteRegular(text string, i int) string {
	var quoted []byte
	for _, r := range text {
		if r < 0x80 && !isDigit(r) {
			quoted = fmt.Appendf(quoted, `\x%02x`, r)
		} else {
			quoted = append(quoted, string(r)...)
		}
	}
	repeated := strings.IndexAny(m.pieces[i+1], "*+?{") == 0
	if repeated && !inBrackets(strings.Join(m.pieces[:i+1], "1")) {
		return "(?:" + string(quoted) + ")"
	}
	return string(quoted)
}

// inBrackets reports whether a regular expression ends in an open [.
func inBrackets(source string) (open bool) {
	for i := 0; i < len(source); i++ {
		switch source[i] {
		case '\\':
			i++
		case '[', ']':
			open = source[i] == '['
		}
	}
	return open
}

// respace applies the flags s (any white space is a space) and c (a run of one
// white space character counts once).
func (m *matcher) respace(text string) string {
	spaces := m.has('s')
	collapse := m.has('c')
	if !spaces && !collapse {
		return text
	}
	var last rune
	return strings.Map(func(r rune) rune {
		white := strings.ContainsRune(" \t\n\f\r", r)
		if white && spaces {
			r = ' '
		}
		if white && collapse && r == last {
			return -1
		}
		last = r
		return r
	}, text)
}

// prefix returns the first count characters of text, or all of it for 0.
func prefix(text string, count int) string {
	if count > 0 {
		for i := range text {
			count--
			if count < 0 {
				return text[:i]
			}
		}
	}
	return text
}

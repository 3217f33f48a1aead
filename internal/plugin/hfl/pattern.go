package hfl

import (
	"errors"
	"io"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/dom/edom"
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/exc"
)

const maxPattern = 4 << 10

var (
	wordPattern = builtIn("word", `[\pL\pN\pM_]+(?:['’][\pL\pN\pM]+)*`)
	linePattern = builtIn("line", `\S(?:.*\S)?`)
)

// builtIn compiles at first use, so that starting the command does not pay for it.
func builtIn(name, source string) func() *pattern {
	return sync.OnceValue(func() *pattern {
		return &pattern{name: name, compiled: regexp.MustCompile(withContext(source))}
	})
}

// withContext makes a pattern consume one character before its match, which becomes group 1. Go's regexp cannot start
// in the middle of a text, so find gives it the rest of the text from one character early. "^" and "\b" then still see
// what comes before.
func withContext(source string) string { return `(?s:.)((?m)` + source + `)` }

func quoteValue(text string) string {
	return "(?:" + regexp.QuoteMeta(strings.ToValidUTF8(text, "\uFFFD")) + ")"
}

func compilePattern(source string) (*regexp.Regexp, error) {
	if len(source) > maxPattern {
		return nil, exc.TooLong.New("a pattern may have at most %d bytes", maxPattern)
	}
	// The pattern must not reach out of the group that withContext puts round it. So it has to be valid on its own,
	// and cannot have \Q, which would quote the closing bracket.
	if _, err := syntax.Parse(source, syntax.Perl); err != nil {
		return nil, patternError(err)
	}
	if strings.Contains(strings.ReplaceAll(source, `\\`, ""), `\Q`) {
		return nil, exc.BadExpression.New(`\Q is not supported; write the pattern as a string`)
	}
	compiled, err := regexp.Compile(withContext(source))
	return compiled, patternError(err)
}

func patternError(err error) error {
	if mistake, ok := errors.AsType[*syntax.Error](err); ok {
		return exc.BadExpression.New("this is not a regular expression: %s: %.40q", mistake.Code, mistake.Expr)
	}
	return err
}

func (r *run) regexpOf(p *pattern) (*regexp.Regexp, error) {
	if p.compiled != nil {
		return p.compiled, nil
	}
	filled, err := r.fill(p.source)
	if err != nil {
		return nil, err
	}
	source := quoteValue(filled.String())
	if p.source.variable() == "" {
		source = filled.Join(func(_ int, h markup.Hole) string { return quoteValue(h.Text) })
	}
	if known := r.regexps[source]; known != nil {
		return known, nil
	}
	compiled, err := compilePattern(source)
	if err != nil {
		return nil, err
	}
	r.regexps[source] = compiled
	return compiled, r.env.Charge(len(source) * regexpSize)
}

// A passage is text that runs on through inline elements, as "a <b>big</b> bus" does. A pattern is matched within one.
type passage struct {
	nodes []*edom.Node // its text nodes
	ends  []int        // where each node's text ends in the passage's
}

func (p *passage) add(n *edom.Node) {
	p.ends = append(p.ends, p.start(len(p.nodes))+len(n.Text()))
	p.nodes = append(p.nodes, n)
}

func (p *passage) start(node int) int {
	if node == 0 {
		return 0
	}
	return p.ends[node-1]
}

func (p *passage) text() string {
	var text strings.Builder
	for _, n := range p.nodes {
		text.WriteString(n.Text())
	}
	return text.String()
}

// isReadable reports whether an element's text is prose, which a span may wrap.
func isReadable(n *edom.Node) bool {
	switch n.Tag() {
	case "script", "style", "title", "textarea", "select", "datalist", "optgroup", "option",
		"template", "noscript", "iframe":
		return false
	}
	return n.Space() == edom.HTML || n.Space() == edom.XML
}

func isInline(n *edom.Node) bool {
	if n == nil {
		return false
	}
	switch n.Tag() {
	case "a", "abbr", "b", "bdi", "bdo", "cite", "code", "data", "del", "dfn", "em", "font", "i", "ins", "kbd", "label",
		"mark", "q", "s", "samp", "small", "span", "strong", "sub", "sup", "time", "u", "var", "wbr":
		return true
	}
	return n.IsText() || isPlaceholder(n)
}

// passages adds the text in nodes to a list, whose last passage is still open. An element that is not inline ends a
// passage, and for the level "text" every element does.
func (r *run) passages(list []*passage, nodes []*edom.Node, l *level) (_ []*passage, err error) {
	endPassage := func() {
		if len(list[len(list)-1].nodes) > 0 {
			list = append(list, &passage{})
		}
	}
	for _, n := range nodes {
		if err := r.env.Step(); err != nil {
			return nil, err
		}
		if n.IsText() {
			if n.Text() != "" && isReadable(n.Parent()) {
				list[len(list)-1].add(n)
			}
			continue
		}
		breaks := !isInline(n) || l.kind == textLevel
		if breaks {
			endPassage()
		}
		if isReadable(n) && (l.kind == patternLevel || l.deep || isWrapper(n)) {
			list, err = r.passages(list, children(n), l)
			if err != nil {
				return nil, err
			}
		}
		if breaks {
			endPassage()
		}
	}
	return list, nil
}

// A match is a stretch of a passage. That between two separators may be empty.
type match struct {
	in *passage
	edom.Stretch
}

func (r *run) searchText(l *level, s scope, wanted span) ([]scope, error) {
	list, err := r.passages([]*passage{{}}, s.contents(), l)
	if err != nil {
		return nil, err
	}
	var matches []match
	for i := 0; i < len(list) && len(matches) < wanted.reach(); i++ {
		found, err := r.stretchesIn(list[i].text(), l, wanted.reach()-len(matches))
		if err != nil {
			return nil, err
		}
		for _, stretch := range found {
			matches = append(matches, match{list[i], stretch})
		}
	}
	matches = slices.DeleteFunc(pick(wanted, matches), func(m match) bool { return m.Start == m.End })
	if wanted.by > 0 {
		return r.wrap(s.doc, matches, l.wrapperName())
	}
	// The range runs backwards, but wrap needs the order of the document.
	slices.Reverse(matches)
	scopes, err := r.wrap(s.doc, matches, l.wrapperName())
	slices.Reverse(scopes)
	return scopes, err
}

// stretchesIn returns what a level finds in the text of a passage. It may stop once it has enough.
func (r *run) stretchesIn(text string, l *level, enough int) ([]edom.Stretch, error) {
	switch {
	case strings.TrimSpace(text) == "":
		return nil, nil
	case l.kind == textLevel:
		return []edom.Stretch{{End: len(text)}}, nil
	case l.pattern.separates:
		separators, err := r.find(l.pattern, text, len(text))
		return between(separators, text), err
	}
	return r.find(l.pattern, text, enough)
}

func (l *level) wrapperName() string {
	if l.kind == textLevel {
		return "text"
	}
	return l.pattern.name
}

// find returns the first matches that are not empty, up to most of them.
func (r *run) find(p *pattern, text string, most int) ([]edom.Stretch, error) {
	compiled, err := r.regexpOf(p)
	if err != nil {
		return nil, err
	}
	// Each search starts one character early (see withContext), so the text needs one before its first.
	text = "\n" + text
	var found []edom.Stretch
	for from := 0; from < len(text) && len(found) < most; {
		reader := &timedReader{text: text[from:], env: r.env}
		at := compiled.FindReaderSubmatchIndex(reader)
		if reader.err != nil {
			return nil, reader.err
		}
		if at == nil {
			break
		}
		start, end := from+at[2], from+at[3]
		if start == end {
			from = end
			continue
		}
		found = append(found, edom.Stretch{Start: start - 1, End: end - 1})
		if err := r.env.Charge(matchSize); err != nil {
			return nil, err
		}
		_, lastSize := utf8.DecodeLastRuneInString(text[:end])
		from = end - lastSize
	}
	return found, nil
}

// A timedReader feeds a text to a search, and ends it when the program has run for too long. A search in a string
// could not be stopped.
type timedReader struct {
	text string
	env  env
	err  error
}

func (t *timedReader) ReadRune() (rune, int, error) {
	if t.err == nil {
		t.err = t.env.Step()
	}
	if t.err != nil || t.text == "" {
		return 0, 0, io.EOF
	}
	r, size := utf8.DecodeRuneInString(t.text)
	t.text = t.text[size:]
	return r, size, nil
}

// between returns what separators leave of a text, without the space round it.
func between(separators []edom.Stretch, text string) (items []edom.Stretch) {
	start := 0
	for _, separator := range append(separators, edom.Stretch{Start: len(text)}) {
		item := text[start:separator.Start]
		start += len(prefix(item, unicode.IsSpace))
		items = append(items, edom.Stretch{Start: start, End: start + len(strings.TrimSpace(item))})
		start = separator.End
	}
	return items
}

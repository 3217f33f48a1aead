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
	return sync.OnceValue(func() *pattern { return &pattern{name: name, compiled: regexp.MustCompile(withContext(source))} })
}

// withContext has a pattern start one character early. A search can then read
// from the middle of a text, and "^" and "\b" still see what comes before.
func withContext(source string) string { return `(?s:.)((?m)` + source + `)` }

func quoteValue(text string) string {
	return "(?:" + regexp.QuoteMeta(strings.ToValidUTF8(text, "\uFFFD")) + ")"
}

func compilePattern(source string) (compiled *regexp.Regexp, err error) {
	if len(source) > maxPattern {
		return nil, exc.TooLong.New("a pattern may have at most %d bytes", maxPattern)
	}
	// On its own first, so that it cannot close the brackets round it.
	_, err = syntax.Parse(source, syntax.Perl)
	if err == nil && strings.Contains(strings.ReplaceAll(source, `\\`, ""), `\Q`) {
		return nil, exc.BadExpression.New(`\Q is not supported; write the pattern as a string`)
	} else if err == nil {
		compiled, err = regexp.Compile(withContext(source))
	}
	if mistake, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, exc.BadExpression.New("this is not a regular expression: %s: %.40q", mistake.Code, mistake.Expr)
	}
	return compiled, err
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
	if r.regexps[source] == nil {
		r.regexps[source], err = compilePattern(source)
		if err == nil {
			err = r.env.Charge(len(source) * regexpSize)
		}
	}
	return r.regexps[source], err
}

// A passage is text that runs on through inline elements.
type passage struct {
	nodes []*edom.Node
	ends  []int // of each node's text
}

func (p *passage) add(n *edom.Node) {
	p.nodes, p.ends = append(p.nodes, n), append(p.ends, p.start(len(p.nodes))+len(n.Text()))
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
	case "script", "style", "title", "textarea", "select", "datalist", "optgroup", "option", "template", "noscript", "iframe":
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

// passages adds the text in nodes to a list, whose last passage is still open.
// For a text scope every element ends one.
func (r *run) passages(list []*passage, nodes []*edom.Node, l *level) (_ []*passage, err error) {
	end := func(ended bool) {
		if ended && len(list[len(list)-1].nodes) > 0 {
			list = append(list, &passage{})
		}
	}
	for i := 0; err == nil && i < len(nodes); i++ {
		n := nodes[i]
		breaks := !isInline(n) || l.kind == textLevel && !n.IsText()
		end(breaks)
		err = r.env.Step()
		switch {
		case err != nil:
		case n.IsText():
			if n.Text() != "" && isReadable(n.Parent()) {
				list[len(list)-1].add(n)
			}
		case isReadable(n) && (l.kind == patternLevel || l.deep || isWrapper(n)):
			list, err = r.passages(list, children(n), l)
		}
		end(breaks)
	}
	return list, err
}

// A match is a stretch of a passage. That between two separators may be empty.
type match struct {
	in *passage
	edom.Stretch
}

func (r *run) searchText(l *level, s scope, wanted span) ([]scope, error) {
	list, err := r.passages([]*passage{{}}, s.contents(), l)
	var matches []match
	for i := 0; err == nil && i < len(list) && len(matches) < wanted.reach(); i++ {
		var found []edom.Stretch
		text := list[i].text()
		switch {
		case strings.TrimSpace(text) == "":
		case l.kind == textLevel:
			found = []edom.Stretch{{End: len(text)}}
		case l.pattern.separates:
			found, err = r.find(l.pattern, text, len(text))
			found = between(found, text)
		default:
			found, err = r.find(l.pattern, text, wanted.reach()-len(matches))
		}
		for _, stretch := range found {
			matches = append(matches, match{list[i], stretch})
		}
	}
	if err != nil {
		return nil, err
	}
	matches = slices.DeleteFunc(pick(wanted, matches), func(m match) bool { return m.Start == m.End })
	if wanted.by > 0 {
		return r.wrap(s.doc, matches, l.wrapperName())
	}
	slices.Reverse(matches)
	scopes, err := r.wrap(s.doc, matches, l.wrapperName())
	slices.Reverse(scopes)
	return scopes, err
}

func (l *level) wrapperName() string {
	if l.kind == textLevel {
		return "text"
	}
	return l.pattern.name
}

// find returns the first matches that are not empty.
func (r *run) find(p *pattern, text string, most int) (found []edom.Stretch, err error) {
	compiled, err := r.regexpOf(p)
	text = "\n" + text
	for from := 0; err == nil && from < len(text) && len(found) < most; {
		reader := &timedReader{text: text[from:], env: r.env}
		at := compiled.FindReaderSubmatchIndex(reader)
		if err = reader.err; err != nil || at == nil {
			break
		}
		start, end := from+at[2], from+at[3]
		from = end
		if start < end {
			_, size := utf8.DecodeLastRuneInString(text[:end])
			found, from = append(found, edom.Stretch{Start: start - 1, End: end - 1}), end-size
			err = r.env.Charge(matchSize)
		}
	}
	return found, err
}

// A timedReader ends a search when the program has run for too long, which
// nothing can do to a search in a string.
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
		items, start = append(items, edom.Stretch{Start: start, End: start + len(strings.TrimSpace(item))}), separator.End
	}
	return items
}

package cht

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// maxKeywords bounds the search for a keyword that is given twice.
const maxKeywords = 256

// A scanner reads a file into nodes.
//
// An opening tag does not show whether its element has content: <? forms.Card ?>
// has some only if that template, in another file, has sections. So each node is
// first added to one flat list, and a closing tag then moves all that follows its
// opening tag into that element's children.
type scanner struct {
	cursor
	compiler *compiler
	nodes    []*node // those that are not yet in any element
}

// scan reads the file. It reports false if the tags are too broken to compile.
func (c *compiler) scan() ([]*node, bool) {
	s := &scanner{cursor: cursor{text: c.source.Text}, compiler: c}
	for s.rest() != "" {
		start := s.pos
		switch {
		case s.take("<!--"):
			if !s.skipPast("-->") {
				s.fail(start, exc.BadHVMLContent.New("this comment is never closed"))
			}
		case s.take("<?"):
			s.tag(start)
		case s.take("{{"):
			s.nodes = append(s.nodes, &node{at: start, query: s.substitution("attributes")})
		default:
			s.skipTo("<!--", "<?", "{{")
			markup := s.text[start:s.pos]
			firstVisible := s.pos - len(strings.TrimLeft(markup, space))
			s.nodes = append(s.nodes, &node{at: firstVisible, markup: markup})
		}
	}
	s.checkClosed(s.nodes)
	if s.err != nil {
		c.fail(s.errAt, s.err)
	}
	return s.nodes, s.err == nil
}

// substitution reads what follows "{{". Ending is as for [parser.query].
func (s *scanner) substitution(ending string) *query {
	p := s.compiler.parser(s.pos, len(s.text))
	q := p.query(ending)
	p.expect("}}")
	if p.err == nil {
		s.pos = p.pos
		return q
	}
	start := s.pos - len("{{")
	if s.skipPast("}}") {
		s.compiler.fail(p.errAt, p.err) // scanning can go on
	} else {
		s.fail(start, exc.BadExpression.New(`this "{{" has no "}}"`))
	}
	return q
}

// tag reads what follows the "<?" at start.
func (s *scanner) tag(start int) {
	s.skipSpace()
	closes := s.take("/")
	s.skipSpace()
	n := &node{at: start, name: s.qualifiedName()}
	if n.name == "" {
		s.fail(s.pos, exc.BadHVMLTag.New(`expected a name after "<?", not %s`, s.describeNext()))
	}
	s.skipSpace()
	for s.err == nil && !s.take("?>") {
		if closes {
			s.fail(s.pos, exc.BadHVMLTag.New(`expected "?>", not %s`, s.describeNext()))
		}
		s.addArgument(n)
		s.skipSpace()
	}
	s.dropLine(start)
	if closes {
		s.close(n)
	} else {
		s.nodes = append(s.nodes, n)
	}
}

// dropLine keeps a tag that has a line to itself from leaving an empty one.
func (s *scanner) dropLine(start int) {
	if len(s.nodes) == 0 || !strings.HasPrefix(strings.TrimLeft(s.rest(), " \t"), "\n") {
		return
	}
	last := s.nodes[len(s.nodes)-1]
	before, startsLine := strings.CutSuffix(strings.TrimRight(last.markup, " \t"), "\n")
	// A comment or a closing tag leaves no node, so the last one may not be next to this tag.
	if startsLine && strings.HasSuffix(s.text[:start], last.markup) {
		last.markup = before
	}
}

func (s *scanner) addArgument(n *node) {
	a := &argument{at: s.pos}
	if name := s.takeWhile(isAttributeCharacter); name != "" && s.take("=") {
		a.name = name
	} else {
		s.pos = a.at // that was no name, but the start of the value
	}
	s.argumentValue(a)
	switch {
	case a.name == "" && (n.argument != nil || n.keywords != nil):
		s.fail(a.at, exc.BadHVMLTag.New(`expected name="value" or "?>"; an argument with spaces needs quotes`))
	case a.name == "":
		n.argument = a
	case n.keyword(a.name) != nil:
		s.fail(a.at, exc.DuplicateName.New("%s is given twice", a.name))
	case len(n.keywords) == maxKeywords:
		s.fail(a.at, exc.TooMany.New("a tag can have %d attributes", maxKeywords))
	default:
		n.keywords = append(n.keywords, a)
	}
}

// argumentValue finds where an argument's value starts and ends, and compiles it if it is an `@` literal.
func (s *scanner) argumentValue(a *argument) {
	isLiteral := s.take("@")
	quote := ""
	ends := []string{"?>", " ", "\t", "\n", "<", ">", "="}
	if s.sees(`"`, "'") {
		quote = s.rest()[:1]
		ends = []string{quote}
		s.pos++
	}
	a.start = s.pos
	var parts []expr // used only if it is a literal
	for s.rest() != "" && !s.sees(ends...) {
		start := s.pos
		if isLiteral && s.take("{{") {
			parts = append(parts, s.substitution("").eval)
			continue
		}
		if s.sees(`\"`, `\'`, `\\`) {
			// Drop the backslash. The character after it is text, even if it is the quote.
			s.pos++
			start = s.pos
		}
		s.pos++
		s.skipTo(append(ends, "{{", `\`)...)
		parts = append(parts, text(s.text[start:s.pos]))
	}
	a.end = s.pos
	if isLiteral {
		a.literal = concatenation(parts)
	}
	if !s.take(quote) {
		s.fail(a.at, exc.BadHVMLAttrValue.New("this quote is never closed"))
	} else if quote == "" && (a.start == a.end || s.sees("<", ">", "=")) {
		const reason = `expected "?>", not %s; an argument with <, > or = needs quotes`
		s.fail(s.pos, exc.BadHVMLTag.New(reason, s.describeNext()))
	}
}

// close finds the element that a closing tag belongs to, and makes all that follows it its children.
func (s *scanner) close(tag *node) {
	for i, n := range slices.Backward(s.nodes) {
		if !s.canClose(tag, n) {
			continue
		}
		n.closed = true
		n.children = slices.Clone(s.nodes[i+1:])
		s.nodes = s.nodes[:i+1]
		s.checkClosed(n.children)
		n.height = heightOf(n.children)
		if limit := s.compiler.source.MaxNesting; n.height > limit {
			s.fail(n.at, exc.MaxRecursionDepth.New("elements nest deeper than %d (--max-nesting)", limit))
		}
		return
	}
	s.fail(tag.at, exc.BadHVMLTag.New("<? /%s ?> closes nothing", tag.name))
}

// canClose reports whether tag could be the closing tag of n. It may leave out
// a prefix: <? /Card ?> closes <? forms.Card ?>.
func (s *scanner) canClose(tag, n *node) bool {
	hasName := n.name == tag.name || strings.HasSuffix(n.name, "."+tag.name)
	mayHaveContent := !isBuiltIn(n.name) || s.needsClosing(n)
	return !n.closed && hasName && mayHaveContent
}

func (s *scanner) checkClosed(nodes []*node) {
	for _, n := range nodes {
		if !n.closed && s.needsClosing(n) {
			s.fail(n.at, exc.BadHVMLTag.New("<? %s ?> has no <? /%[1]s ?>", n.name))
		}
	}
}

// needsClosing reports whether n is a built-in element that must have a closing tag.
func (s *scanner) needsClosing(n *node) bool {
	if n.name == "load" {
		async := n.keyword("async")
		return async == nil || s.text[async.start:async.end] != "false"
	}
	return isBuiltIn(n.name) && n.name != "embed" && n.name != "cut"
}

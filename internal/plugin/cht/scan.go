package cht

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// A scanner reads tags. Whether an element has content may be known only to
// another file, so it is the closing tag that gathers an element's children.
type scanner struct {
	cursor
	c     *compiler
	nodes []*node
}

// scan reports false if the tags are too broken to go on with.
func (c *compiler) scan() ([]*node, bool) {
	s := &scanner{cursor: cursor{text: c.source.Text}, c: c}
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
			s.nodes = append(s.nodes, &node{at: s.pos - len(strings.TrimLeft(markup, space)), markup: markup})
		}
	}
	s.checkClosed(s.nodes)
	if s.err != nil {
		c.fail(s.errAt, s.err)
	}
	return s.nodes, s.err == nil
}

// substitution reads what follows "{{".
func (s *scanner) substitution(ending string) *query {
	p := s.c.parser(s.pos, len(s.text))
	q := p.query(ending)
	p.expect("}}")
	if p.err == nil {
		s.pos = p.pos
		return q
	}
	start := s.pos - len("{{")
	if s.skipPast("}}") {
		s.c.fail(p.errAt, p.err)
	} else {
		s.fail(start, exc.BadExpression.New(`this "{{" has no "}}"`))
	}
	return q
}

func (s *scanner) tag(start int) {
	s.skipSpace()
	closes := s.take("/")
	s.skipSpace()
	n := &node{at: start, name: s.qualifiedName()}
	if n.name == "" {
		s.fail(s.pos, exc.BadHVMLTag.New(`expected a name after "<?", not %s`, s.next()))
	}
	for s.skipSpace(); s.err == nil && !s.take("?>"); s.skipSpace() {
		if closes {
			s.fail(s.pos, exc.BadHVMLTag.New(`expected "?>", not %s`, s.next()))
		}
		s.addArgument(n)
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
	if before, ok := strings.CutSuffix(strings.TrimRight(last.markup, " \t"), "\n"); ok && strings.HasSuffix(s.text[:start], last.markup) {
		last.markup = before
	}
}

func (s *scanner) addArgument(n *node) {
	const mostKeywords = 256
	a := &argument{at: s.pos}
	if name := s.run(isAttributeCharacter); name != "" && s.take("=") {
		a.name = name
	} else {
		s.pos = a.at
	}
	s.argumentValue(a)
	switch {
	case a.name == "" && (n.argument != nil || n.keywords != nil):
		s.fail(a.at, exc.BadHVMLTag.New(`expected name="value" or "?>"; an argument with spaces needs quotes`))
	case a.name == "":
		n.argument = a
	case n.keyword(a.name) != nil:
		s.fail(a.at, exc.DuplicateName.New("%s is given twice", a.name))
	case len(n.keywords) == mostKeywords:
		s.fail(a.at, exc.TooMany.New("a tag can have %d attributes", mostKeywords))
	default:
		n.keywords = append(n.keywords, a)
	}
}

func (s *scanner) argumentValue(a *argument) {
	isLiteral, quote := s.take("@"), ""
	ends := []string{"?>", " ", "\t", "\n", "<", ">", "="}
	if s.sees(`"`, "'") {
		quote = s.rest()[:1]
		ends, s.pos = []string{quote}, s.pos+1
	}
	a.start = s.pos
	var parts []expr
	for s.rest() != "" && !s.sees(ends...) {
		start := s.pos
		if isLiteral && s.take("{{") {
			parts = append(parts, s.substitution("").eval)
			continue
		}
		if s.sees(`\"`, `\'`, `\\`) {
			start, s.pos = start+1, s.pos+1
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
		s.fail(s.pos, exc.BadHVMLTag.New(`expected "?>", not %s; an argument with <, > or = needs quotes`, s.next()))
	}
}

// close gives the nearest open element of that name all that follows it.
func (s *scanner) close(tag *node) {
	for i, n := range slices.Backward(s.nodes) {
		if n.closed || n.name != tag.name && !strings.HasSuffix(n.name, "."+tag.name) || isPrimitive(n.name) && !s.needsClosing(n) {
			continue
		}
		n.closed, n.children, s.nodes = true, slices.Clone(s.nodes[i+1:]), s.nodes[:i+1]
		s.checkClosed(n.children)
		n.height = heightOf(n.children)
		if n.height > s.c.source.MaxNesting {
			s.fail(n.at, exc.MaxRecursionDepth.New("elements nest deeper than %d (--max-nesting)", s.c.source.MaxNesting))
		}
		return
	}
	s.fail(tag.at, exc.BadHVMLTag.New("<? /%s ?> closes nothing", tag.name))
}

func (s *scanner) checkClosed(nodes []*node) {
	for _, n := range nodes {
		if !n.closed && s.needsClosing(n) {
			s.fail(n.at, exc.BadHVMLTag.New("<? %s ?> has no <? /%[1]s ?>", n.name))
		}
	}
}

func (s *scanner) needsClosing(n *node) bool {
	if n.name == "load" {
		async := n.keyword("async")
		return async == nil || s.text[async.start:async.end] != "false"
	}
	return isPrimitive(n.name) && n.name != "embed" && n.name != "cut"
}

package hfl

import (
	"regexp"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

func (p *parser) selectors() []selector {
	list := []selector{p.selector()}
	for p.accept(",") {
		list = append(list, p.selector())
	}
	return list
}

func (p *parser) selector() (levels selector) {
	seesEnd := func() bool { return p.done() || p.seesAny(",;(){}") || p.sees(blockClose) }
	for p.space(); len(levels) == 0 || !seesEnd(); p.space() {
		start := p.at
		if p.seesAny("0123456789") && len(levels) == 0 {
			// A bare number n means the nth element of the whole page.
			number := &level{at: start, first: p.number(), deep: true}
			number.written = p.source.Text[start:p.at]
			levels = selector{{kind: pageLevel}, number}
			continue
		}
		levels = append(levels, p.level())
	}
	return levels
}

func (p *parser) level() *level {
	l := &level{at: p.at}
	if p.accept("../") || p.accept("..") {
		l.kind = parentLevel
		l.written = ".."
		return l
	}
	if !p.accept("*") {
		p.head(l)
	}
	for p.seesAny(".#[") && !p.sees("..") {
		if l.kind != tagLevel {
			p.fail(p.at, "only a tag can have a class, an id or attributes")
		}
		l.deep = l.deep || p.sees("#") // an id is unique, so it is found at any depth
		l.tests = append(l.tests, p.attrTest())
	}
	if p.accept(":") {
		p.scopeRange(l)
	}
	if p.at == l.at {
		p.unexpected("a scope")
	}
	l.optional = p.accept("?") || l.optional
	l.written = strings.ReplaceAll(p.source.Text[l.at:p.at], hole, "…")
	return l
}

// head reads a tag, or the name of another kind of scope.
func (p *parser) head(l *level) {
	tag := p.name()
	name := tag.constant()
	kind, special := map[string]levelKind{
		"text": textLevel, "txt": textLevel, "page": pageLevel,
		"before": beforeLevel, "after": afterLevel, "rest": restLevel,
	}[name]
	switch {
	case p.patterns[name] != nil:
		l.kind = patternLevel
		l.pattern = p.patterns[name]
	case name == "pattern", name == "separator":
		l.kind = patternLevel
		l.pattern = p.pattern(name, name)
	case special:
		l.kind = kind
	case name == "row":
		l.tag = literal("tr")
	case slices.Contains(modeNames(), name), slices.Contains(functionNames(), name):
		p.fail(l.at, "%s must begin a statement; it cannot be part of a selector", name)
	default:
		l.tag = tag
	}
}

func (p *parser) attrTest() attrTest {
	switch {
	case p.accept("."):
		return attrTest{"class", "~=", p.requiredName("a class")}
	case p.accept("#"):
		return attrTest{"id", "=", p.requiredName("an id")}
	}
	p.accept("[")
	p.space()
	test := attrTest{name: p.while(isName)}
	if test.name == "" {
		p.unexpected("an attribute's name")
	}
	for _, operator := range []string{"=", "~=", "|=", "^=", "$=", "*="} {
		if p.acceptToken(operator) {
			test.operator = operator
			test.value = p.stringOrName()
			break
		}
	}
	p.expect("]")
	return test
}

// scopeRange reads what follows a level's colon, such as "all", "2" or "..1-last by 2".
func (p *parser) scopeRange(l *level) {
	if l.kind > patternLevel {
		p.fail(p.at-1, "a positional scope has no range")
	}
	l.deep = p.acceptToken("..") || l.deep
	start := p.at
	switch {
	case p.acceptToken("all"):
		l.last = literal("-1")
	case p.acceptToken("any"):
		if l.kind == patternLevel {
			p.fail(start, `"any" is for tags; a pattern takes "all"`)
		}
		l.last = literal("-1")
		l.deep = true
		l.optional = true
	default:
		l.first = p.number()
		if p.acceptToken("-") || p.acceptToken("thru") {
			l.last = p.number()
			if p.acceptToken("by") {
				l.by = p.number()
			}
		}
	}
}

// pattern reads the brackets after "pattern" or "separator".
func (p *parser) pattern(name, kind string) *pattern {
	found := &pattern{name: name, separates: kind == "separator"}
	p.expect("(")
	p.space()
	start := p.at
	if p.sees("/") {
		found.source = p.regexp()
	} else {
		found.source = p.literalPattern()
	}
	p.expect(")")
	if p.err != nil {
		return found
	}
	compiled, err := compilePattern(strings.Join(found.source.shape.Parts, quoteValue("")))
	if err != nil {
		p.fail(start, "%s", exc.From(err).Info)
	} else if len(found.source.refs) == 0 {
		found.compiled = compiled
	}
	return found
}

// literalPattern reads a string or a name, and returns the regular expression that matches just that.
func (p *parser) literalPattern() *phrase {
	source := p.stringOrName()
	if source == nil {
		return nil
	}
	for i, part := range source.shape.Parts {
		source.shape.Parts[i] = regexp.QuoteMeta(part)
	}
	return source
}

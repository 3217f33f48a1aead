package syntax

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

const maxErrors = 20

// Parse reads a program. After a mistake it carries on at the next tag, to
// report as many as it can.
func Parse(source *Source, maxDepth int) (*Document, []*Error) {
	doc, p := parse(source, maxDepth, &Element{})
	var root *Element
	for _, n := range doc.Root.Children {
		if e, ok := n.(*Element); ok && e.Tag == "hvml" && root == nil {
			root = e
		} else if !ok && root != nil {
			p.tolerate(n.Offset(), "this comes after </hvml>, and is left out")
			doc.Notes = p.notes
		} else if len(p.errors) == 0 {
			p.report(n.Offset(), "a program is one <hvml> element, and this is outside it")
		}
	}
	if root != nil {
		doc.Root = root
	} else if len(p.errors) == 0 {
		p.report(len(p.text), "there is no <hvml> element")
	}
	return doc, p.errors
}

// ParseFragment reads the elements that `define from` loads.
func ParseFragment(source *Source, maxDepth int) (*Document, []*Error) {
	doc, p := parse(source, maxDepth, &Element{})
	return doc, p.errors
}

// ParseComponent reads a component's file, which is the content of an element. The root is that element, and has the
// file's name as its tag.
func ParseComponent(source *Source, maxDepth int) (*Document, []*Error) {
	tag := strings.TrimSuffix(filepath.Base(source.Name), ".hvml")
	doc, p := parse(source, maxDepth, &Element{Tag: tag, Foreign: true})
	p.finish(doc.Root)
	for _, n := range doc.Root.Children {
		if e, ok := n.(*Element); ok && !e.Foreign && among(e.Tag, frameTags) {
			p.report(e.Offset(), "a component has no <%s>; its file is only what goes inside <%s>", e.Tag, tag)
		}
	}
	return doc, p.errors
}

// parse reads a source's nodes into root. The parser that it returns has the mistakes.
func parse(source *Source, maxDepth int, root *Element) (*Document, *parser) {
	p := newParser(source, maxDepth)
	doc := &Document{Source: source, Root: root}
	p.open = []*Element{doc.Root}
	p.blame = exc.BadHVMLTag
	if mistake := p.try(func() { p.prologue(doc) }); mistake != nil {
		p.errors = append(p.errors, mistake)
		return doc, p
	}
	for !p.done() && len(p.errors) < maxErrors {
		if mistake := p.try(p.node); mistake != nil {
			p.errors = append(p.errors, mistake)
			if mistake.Name == exc.MaxRecursionDepth {
				break
			}
			p.skipMistake(mistake.Offset)
		}
	}
	p.closeFrom(1, false)
	doc.Notes = p.notes
	return doc, p
}

// report records a mistake in the structure of tags, after which reading can go on.
func (p *parser) report(at int, format string, args ...any) {
	p.blame = exc.BadHVMLTag
	p.errors = append(p.errors, p.errorAt(at, format, args...))
}

// skipMistake skips to the first tag after a mistake. If the mistake was in a start tag, its element is opened so that
// its end tag is no second mistake.
func (p *parser) skipMistake(mistake int) {
	start := p.at
	var e *Element
	if p.seesTag() && isLetter(rune(p.peek(1))) {
		p.at++
		e = p.newElement(start)
	}
	for p.at = max(mistake, start+1); !p.done() && !p.seesTag(); {
		p.at++
	}
	if e != nil && !strings.Contains(p.text[start:p.at], "/>") && !IsVoid(e.Tag) {
		p.add(e)
		p.open = append(p.open, e)
	}
}

// prologue reads the DOCTYPE, if there is one.
func (p *parser) prologue(doc *Document) {
	p.skipBlank()
	const doctype = "<!DOCTYPE"
	if !p.acceptAnyCase(doctype) {
		return
	}
	p.skipSpace()
	switch {
	case p.acceptWord("hvml"):
	case p.acceptAnyCase("hvml"), p.acceptAnyCase("html"):
		p.tolerate(p.at-len("hvml"), `the document type is "hvml"`)
	default:
		p.unexpected(`"hvml" as the document type`)
	}
	p.skipSpace()
	if p.acceptAnyCase("PUBLIC") {
		p.tolerate(p.at-len("PUBLIC"), "a public identifier means nothing in HVML")
		p.while(func(r rune) bool { return r != '>' })
	}
	if p.acceptAnyCase("SYSTEM") {
		p.skipSpace()
		if !p.sees(`"`) && !p.sees("'") {
			p.unexpected(`a prefix and modules in quotes, such as "f: MATH"`)
		}
		start := p.at
		for word := range strings.FieldsSeq(p.quoted(0).Parts[0]) {
			if strings.HasSuffix(word, ":") {
				p.prefix = word
				continue
			}
			if len(word) > 2 && word[1] == ':' { // No module has a name of one letter, so this is "v:MATH".
				p.prefix, word = word[:2], word[2:]
			}
			doc.Modules = append(doc.Modules, parseModule(Pos(start+strings.Index(p.text[start:], word)), word))
		}
	}
	p.skipSpace()
	p.expect(">")
}

// parseModule reads "package.object:variable", where all but the package may be left out.
func parseModule(at Pos, word string) Module {
	name, variable, renamed := strings.Cut(word, ":")
	object := name[strings.LastIndexByte(name, '.')+1:]
	if !renamed {
		variable = object
	}
	return Module{at, object, variable}
}

func (p *parser) parent() *Element { return p.open[len(p.open)-1] }

func (p *parser) add(n Node) { p.parent().Children = append(p.parent().Children, n) }

// node reads one tag, comment or stretch of content.
func (p *parser) node() {
	p.blame = exc.BadHVMLTag
	start := p.at
	switch {
	case p.isInTextElement() && !p.seesEndOfText():
		p.textContent()
	case p.accept("<!--"):
		p.until("-->", "comment")
	case p.accept("<![CDATA["):
		p.add(&Content{Pos(start), constant(start, p.until("]]>", "CDATA section"))})
		p.refuseMarks(start, "a CDATA section")
	case p.sees("<!"):
		p.fail(start, `"<!" must open a comment or a CDATA section here`)
	case p.seesTag() && p.accept("</"):
		p.endTag(start)
	case p.seesTag():
		p.startTag()
	default:
		p.blame = exc.BadHVMLContent
		p.content()
	}
}

// newElement reads a tag's name. The DOCTYPE's prefix makes it foreign, and
// "v:" before one of HVML's tags is allowed.
func (p *parser) newElement(start int) *Element {
	name := p.while(func(r rune) bool { return isKey(r) || r == ':' || r == '.' })
	e := &Element{Pos: Pos(start)}
	if tag, ok := strings.CutPrefix(name, "v:"); ok && isHVMLTag(tag) {
		e.Tag = tag
	} else if tag, ok := strings.CutPrefix(name, p.prefix); ok && tag != "" {
		e.Tag = tag
		e.Foreign = true
	} else {
		e.Tag = name
		e.Foreign = !isHVMLTag(name)
	}
	return e
}

func (p *parser) startTag() {
	start := p.at
	p.at++
	e := p.newElement(start)
	written := p.text[start+1 : p.at]
	// Check how deeply the elements nest. The expressions in this one then count from 0.
	p.depth = len(p.open) - 1
	p.descend()
	p.depth = 0
	closed := p.attributes(e)
	if target := e.Attr("target"); e.Tag == "hvml" && target != nil {
		name, _ := Constant(target.Value)
		p.xml = name == "xml"
	}
	p.blame = exc.BadHVMLContent
	if mode, raw := p.rawMode(e); !closed && raw {
		p.rawContent(e, written, mode)
		closed = true
	}
	p.add(e)
	if !closed && !p.standsAlone(e) {
		p.open = append(p.open, e)
		if p.holdsOnlyText(e, written) {
			p.textElement = e
			p.skipFirstNewline(e)
		}
	}
}

// standsAlone reports whether e is one of HTML's void elements, written as
// HTML allows: with neither a slash nor an end tag.
func (p *parser) standsAlone(e *Element) bool {
	if p.xml || !e.Foreign || !IsVoid(strings.ToLower(e.Tag)) {
		return false
	}
	untilNext, _, _ := strings.Cut(p.rest(), "<"+e.Tag)
	return !strings.Contains(untilNext, "</"+e.Tag+">")
}

func (p *parser) endTag(start int) {
	closing := p.newElement(start)
	p.skipSpace()
	p.skipRestOfEndTag()
	p.expect(">")
	for i, e := range slices.Backward(p.open[1:]) {
		if e.Tag == closing.Tag && e.Foreign == closing.Foreign {
			level := i + 1 // its index in p.open
			p.closeFrom(level+1, !e.Foreign && among(e.Tag, "body hvml"))
			p.finish(e)
			p.open = p.open[:level]
			return
		}
	}
	p.report(start, "</%s> closes nothing: no <%[1]s> is open here", closing.Tag)
}

// closeFrom closes p.open[level] and the elements inside it, which have no end tags. For an action that is a mistake,
// but one that may pass at the end of the program or of a body.
func (p *parser) closeFrom(level int, atEnd bool) {
	const neverClosed = `<%s> is never closed; end it with "/>" or </%[1]s>`
	for _, e := range p.open[level:] {
		switch {
		case !isVerb(e) || len(p.errors) > 0:
		case atEnd && !p.swallowsSiblings(e):
			p.tolerate(e.Offset(), neverClosed, e.Tag)
		default:
			p.report(e.Offset(), neverClosed, e.Tag)
		}
		p.noteUnclosed(e)
		p.finish(e)
	}
	p.open = p.open[:level]
}

// finish tidies an element whose content has all been read.
func (p *parser) finish(e *Element) {
	preformatted := func(e *Element) bool { return e.Foreign && (e.Tag == "pre" || e.Tag == "textarea") }
	if showsText(e) && !slices.ContainsFunc(p.open, preformatted) {
		e.Children = dropLayoutSpace(e.Children)
	}
}

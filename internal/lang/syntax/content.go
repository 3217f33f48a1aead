package syntax

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// showsText reports whether e's content is the page's text, rather than data.
func showsText(e *Element) bool { return e.Foreign || e.Tag == "body" }

// content reads what stands between two tags: text in the page's elements, and data in the others.
func (p *parser) content() {
	if showsText(p.parent()) {
		start := p.at
		const mode = holes | signs | references | inPage
		var text *Text
		if len(p.parent().Children) == 0 {
			text = p.wholeString(mode, func() bool { return p.sees("</") })
		}
		if text == nil {
			text = p.run(mode, p.seesTag)
		}
		p.add(&Content{Pos(start), text})
		return
	}
	p.actionContent()
}

// actionContent reads content as data. What does not parse as data is taken for a string without quotes, unless it
// starts as only data would.
func (p *parser) actionContent() {
	start := p.at
	p.skipSpace()
	if p.done() || p.seesTag() {
		return
	}
	first := p.at
	onTagsLine := !strings.Contains(p.text[start:first], "\n")
	// A comment would hide an end tag on the same line, so `<init>#fff</init>` is text.
	isNoComment := p.seesAny("#/") && onTagsLine
	startsAsData := p.seesAny(`[{"'(`) || p.sees("$") && !onTagsLine
	var data Expr
	mistake := p.try(func() {
		p.skipBlank()
		if !p.done() && !p.seesTag() {
			p.refuseLooseText()
			data = p.compound(first, p.seesTag)
		}
	})
	switch {
	case mistake != nil && startsAsData:
		text := p.textAfterExpression()
		if text == nil {
			panic(mistake)
		}
		data = text
	case mistake != nil || isNoComment:
		p.at = first
		data = p.unquotedContent()
	case p.text[first] == '$' && hasDottedKey(data):
		data = p.dottedContent(first, data)
	}
	if data != nil {
		p.add(&Content{Pos(first), data})
	}
}

// unquotedContent reads an action's content as a string, without the space at its end.
func (p *parser) unquotedContent() *Text {
	text := p.run(holes|signs|references, p.seesTag)
	last := len(text.Parts) - 1
	text.Parts[last] = strings.TrimRightFunc(text.Parts[last], isSpace)
	return text
}

// holdsOnlyText reports whether e, which has just been opened, is HTML's `textarea` or `title`.
// SVG's `title` is an ordinary element, and so is one without an end tag.
func (p *parser) holdsOnlyText(e *Element, written string) bool {
	if p.xml || !e.Foreign || !among(strings.ToLower(e.Tag), "textarea title") {
		return false
	}
	isSVG := func(outer *Element) bool { return outer.Tag == "svg" }
	inSVG := e.Tag == "title" && slices.ContainsFunc(p.open, isSVG)
	return !inSVG && strings.Contains(p.rest(), "</"+written)
}

// skipFirstNewline drops a line break straight after <textarea>, as a browser does.
func (p *parser) skipFirstNewline(e *Element) {
	if strings.EqualFold(e.Tag, "textarea") && !p.accept("\r\n") {
		p.accept("\n")
	}
}

func (p *parser) isInTextElement() bool { return p.parent() == p.textElement }

// textContent reads text in a `textarea` or `title`, where HTML's tags and comments are text too.
func (p *parser) textContent() {
	p.blame = exc.BadHVMLContent
	p.add(&Content{Pos(p.at), p.run(holes|signs|references|inPage, p.seesEndOfText)})
}

// seesEndOfText reports whether the parser is at the end tag of the text element, at a CDATA
// section, or at an action, which runs there as it does anywhere.
func (p *parser) seesEndOfText() bool {
	if !p.seesTag() || p.sees("<!") {
		return p.sees("<![CDATA[")
	}
	start := p.at
	defer func() { p.at = start }()
	isEndTag := p.accept("</")
	p.accept("<")
	e := p.newElement(start)
	if isEndTag {
		return e.Tag == p.textElement.Tag
	}
	return !e.Foreign && !among(e.Tag, frameTags)
}

// rawMode reports whether e holds only text, in which tags are not elements, and what is special in that text. Scripts,
// styles, templates and elements with `hvml:raw` do.
func (p *parser) rawMode(e *Element) (mode textMode, raw bool) {
	code := e.Foreign && !p.xml && (e.Tag == "script" || e.Tag == "style")
	switch {
	case e.Foreign && e.Attr("hvml:raw") != nil && !code:
		return references, true
	case e.Foreign && e.Attr("hvml:raw") != nil:
		return 0, true
	case code:
		return holes | signs | inCode | inPage, true
	case e.Foreign || !among(e.Tag, templateTags):
		return 0, false
	case e.Attr("raw") != nil:
		return 0, true
	}
	if e.Tag == "archedata" || isPlainTemplate(e) {
		return holes | signs, true
	}
	return holes | signs | inTemplate | inPage, true
}

func isPlainTemplate(e *Element) bool {
	kind := e.Attr("type")
	if kind == nil {
		return false
	}
	name, _ := Constant(kind.Value)
	return name == "plain"
}

// rawContent reads e's content and its end tag. Written is the tag as the start tag has it, with any prefix.
func (p *parser) rawContent(e *Element, written string, mode textMode) {
	start := p.at
	ends := func() bool {
		return p.sees("</") && strings.HasPrefix(p.rest()[2:], written) && !isKey(rune(p.peek(2+len(written))))
	}
	var content Expr
	if !e.Foreign && e.Tag == "archedata" {
		content = p.dataTemplate(mode, ends)
	} else {
		content = p.rawText(mode, ends)
	}
	if !p.accept("</" + written) {
		p.fail(e.Offset(), "<%s> is never closed", written)
	}
	p.skipSpace()
	p.expect(">")
	if content != nil && !isBlank(content) {
		e.Children = []Node{&Content{Pos(start), content}}
	}
}

// rawText reads a script, a style sheet or a template. A template of markup may stand in triple quotes.
func (p *parser) rawText(mode textMode, ends func() bool) *Text {
	if mode&inTemplate != 0 {
		if text := p.wholeString(mode, ends); text != nil {
			return text
		}
	}
	return p.run(mode, ends)
}

// dataTemplate reads the content of an `archedata`, which is plain data if mode allows no holes. It is nil if empty.
func (p *parser) dataTemplate(mode textMode, ends func() bool) Expr {
	p.skipBlank()
	if ends() {
		return nil
	}
	if mode&holes != 0 {
		return p.compound(p.at, ends)
	}
	data := &Literal{Pos: Pos(p.at)}
	data.Value = p.datum()
	p.refuseMarks(data.Offset(), "raw data")
	p.skipBlank()
	p.accept(",")
	p.skipBlank()
	return data
}

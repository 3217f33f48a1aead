package syntax

import (
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// A tagTracker follows a template's markup far enough to know where an attribute's value starts.
// The template itself is parsed as HTML only when it is used.
type tagTracker struct {
	inTag      bool // between the "<" and the ">" of a start tag
	quote      byte // of the attribute's value that is open, or 0
	afterEqual bool // nothing but space has come since an attribute's "="
	// textEnd is what ends the open comment, or the open element whose content has no tags.
	textEnd string
}

// trackTag updates t with the character that the parser is at, and does not consume it.
func (p *parser) trackTag(t *tagTracker) {
	c := p.peek(0)
	switch {
	case !t.inTag && t.textEnd != "":
		if p.sees(t.textEnd) {
			t.textEnd = ""
		}
	case !t.inTag && p.sees("<!--"):
		t.textEnd = "-->"
	case !t.inTag:
		t.inTag = c == '<' && isLetter(rune(p.peek(1)))
		if t.inTag {
			t.textEnd = endOfText(p.rest())
		}
	case t.quote != 0:
		if c == t.quote {
			t.quote = 0
		}
	case isSpace(rune(c)): // it may stand between "=" and the value
	case c == '>':
		*t = tagTracker{textEnd: t.textEnd}
	case p.sees("&="), p.sees("hvml:resp"):
		p.note(p.at, exc.BadHVMLAttrName,
			`"&=" and hvml:responsively do not work in a template, which is filled in once; use <define> and <execute>`)
	default:
		if t.afterEqual && (c == '"' || c == '\'') {
			t.quote = c
		}
		t.afterEqual = c == '='
	}
}

// endOfText returns the start of the end tag if markup starts with an element that holds only text.
func endOfText(markup string) string {
	name := markup[1:]
	if end := strings.IndexFunc(name, func(r rune) bool { return !isKey(r) }); end >= 0 {
		name = name[:end]
	}
	if among(strings.ToLower(name), "script style textarea title") {
		return "</" + name
	}
	return ""
}

// ParseTemplate reads a source that is the content of an `archetype`, which is markup unless its
// type is "plain". The notes are as those of a [Document].
func ParseTemplate(source *Source, maxDepth int, plain bool) (t *Text, notes []*Error, mistake *Error) {
	p := newParser(source, maxDepth)
	mode := holes | signs
	if !plain {
		mode |= inTemplate | inPage
	}
	mistake = p.try(func() { t = p.run(mode, p.done) })
	return t, p.notes, mistake
}

package syntax

import (
	"regexp"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// HTML that is pasted into a program is mostly read as a browser reads it. This file notes the
// places where it cannot be, and where no error would tell the author so.

// note records something that is valid, but is probably not what its author meant.
func (p *parser) note(at int, name exc.Name, format string, args ...any) {
	most := 100
	if name == Note {
		most = 20 // so that these leave room for what needs mending
	}
	isSamePlace := func(other *Error) bool { return other.Offset == at }
	if len(p.notes) < most && !slices.ContainsFunc(p.notes, isSamePlace) { // The parser may read a place twice.
		e := p.errorAt(at, format, args...)
		e.Name = name
		p.notes = append(p.notes, e)
	}
}

// noteUnclosed looks at an element without an end tag. Here it runs to the end of its parent,
// whereas a browser ends some elements at the next of their kind.
func (p *parser) noteUnclosed(e *Element) {
	if p.xml {
		return
	}
	enders := endedBy(strings.ToLower(e.Tag))
	for _, child := range e.Children {
		if next, ok := child.(*Element); ok && among(strings.ToLower(next.Tag), enders) {
			p.note(e.Offset(), exc.BadHVMLTag,
				"<%s> has no end tag, so the next <%s> goes inside it, not after it as in a browser; write </%[1]s>",
				e.Tag, next.Tag)
			return
		}
	}
}

// endedBy lists the start tags that end an open element in HTML.
func endedBy(tag string) string {
	switch tag {
	case "li":
		return "li"
	case "dt", "dd":
		return "dt dd"
	case "rt", "rp":
		return "rt rp"
	case "option":
		return "option optgroup hr"
	case "optgroup":
		return "optgroup hr"
	case "td", "th":
		return "td th tr tbody tfoot"
	case "tr":
		return "tr tbody tfoot"
	case "caption", "colgroup", "thead", "tbody":
		return "colgroup thead tbody tfoot"
	case "head":
		return "body"
	case "p":
		return "address article aside blockquote dd details dialog div dl dt fieldset figcaption figure footer form " +
			"h1 h2 h3 h4 h5 h6 header hgroup hr li main menu nav ol p pre search section table td th tr ul"
	}
	return ""
}

// noteBackslash looks at a backslash that is about to be dropped from a page's text. kept is the
// text since the last expression, and afterHole says whether there was one.
//
// An escape that keeps a sign from starting an expression is deliberate. Any other is more likely
// meant for the browser, as in a regular expression.
func (p *parser) noteBackslash(mode textMode, kept string, afterHole bool) {
	if mode&inCode != 0 {
		p.noteBackslashInScript()
		return
	}
	sign := p.peek(1)
	next := p.peek(2)
	var escapeIsNeeded bool
	switch sign {
	case '$':
		// `\$5` needs no escape, but it is a natural way to write a price.
		escapeIsNeeded = mode&inPattern == 0
	case '{':
		escapeIsNeeded = next == '{' || next == '$' || p.sees(`\{\{`) || p.sees(`\{\$`) ||
			strings.HasSuffix(kept, "{") || strings.HasSuffix(kept, "$")
	case '(', '[':
		escapeIsNeeded = afterHole && kept == "" || mode&inPattern == 0 && strings.HasSuffix(kept, "$")
	case '\\':
		escapeIsNeeded = !p.seesPastedDoubleBackslash(mode)
	default:
		// A closing bracket is noted with its opening one, but may stand alone in a pattern.
		escapeIsNeeded = mode&inPattern == 0
	}
	if escapeIsNeeded || strings.HasSuffix(kept, `\`) {
		return
	}
	cure := `\\` + string(sign)
	if sign == '\\' || sign == '$' {
		cure = `\\\` + string(sign)
	}
	p.note(p.at, exc.BadHVMLContent,
		`HVML drops this backslash, so the browser gets %c, not \%[1]c; write %s to keep it, or remove it`, sign, cure)
}

// seesPastedDoubleBackslash tells JavaScript's or a pattern's own `\\` from the way to write one backslash here.
func (p *parser) seesPastedDoubleBackslash(mode textMode) bool {
	next := p.peek(2)
	switch {
	case mode&inPattern != 0 && next == ']':
		// In [/\\] the bracket closes a character class, so the backslashes are the pattern's own.
		value, _, _ := strings.Cut(p.rest()[len(`\\]`):], `"`)
		before := p.text[strings.LastIndexAny(p.text[:p.at], `"'`)+1 : p.at]
		return !strings.Contains(value, "]") && strings.Contains(before, "[") && !strings.Contains(before, `\[`)
	case mode&inPattern != 0:
		return strings.IndexByte(`"'/:`, next) >= 0
	case mode&inHandler != 0:
		return strings.IndexByte(escapedSigns, next) < 0
	}
	return false
}

// openRegexp matches a line of JavaScript that ends inside a regular expression's slashes.
var openRegexp = regexp.MustCompile(`(?:[(,=:\[!&|?;]|=>|return|^)\s*/(?:[^/*\\]|\\.|\\$)?(?:[^/\\]|\\.|\\$)*$`)

// noteBackslashInScript looks at `\$`, the only escape in a script. It is how a script gets a name
// such as $el, so it is noted only where JavaScript needs the backslash too.
func (p *parser) noteBackslashInScript() {
	const longest = 200 // A minified script is one long line.
	line := p.text[max(0, p.at-longest):p.at]
	line = line[strings.LastIndexAny(line, "\n")+1:]
	backslashes := len(line) - len(strings.TrimRight(line, `\`))
	inRegexp := openRegexp.MatchString(line)
	if inRegexp && backslashes == 0 || !inRegexp && backslashes == 1 {
		p.note(p.at, exc.BadHVMLContent,
			`HVML drops the backslash before this $; `+
				`write one more, or give the element hvml:raw if it has no expressions`)
	}
}

// sequenceInPage reads `{{ … }}`, which in pasted HTML is more likely another template language's.
func (p *parser) sequenceInPage() (e Expr) {
	if mistake := p.try(func() { e = p.evaluation(true) }); mistake != nil {
		mistake.Message += `; or write \{{ if the braces are text`
		panic(mistake)
	}
	return e
}

// noteBareReference looks at an ampersand that starts no character reference here.
func (p *parser) noteBareReference() {
	for _, name := range [...]string{"&nbsp", "&amp", "&lt", "&gt", "&quot", "&copy", "&reg"} {
		next := rune(p.peek(len(name)))
		if p.sees(name) && (isSpace(next) || next == '<' || next == '&') {
			p.note(p.at, exc.BadHVMLContent, "%s has no semicolon, so it shows as it is written; write %[1]s;", name)
		}
	}
}

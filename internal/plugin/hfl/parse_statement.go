package hfl

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/interp/value"
)

// A parser reads the statements and selectors of one string or file.
type parser struct {
	scanner
	patterns map[string]*pattern // those that have been defined so far
	depth    int                 // how many blocks are open
}

func newParser(source *value.Source, parts []string) *parser {
	return &parser{
		scanner:  newScanner(source, parts),
		patterns: map[string]*pattern{"word": wordPattern(), "line": linePattern()},
	}
}

func modeNames() []string {
	return []string{"create", "insert", "append", "cut", "copy", "paste", "paste_contents", "paste_copy", "normal"}
}

func functionNames() []string {
	return []string{"scope", "enclose", "enclose_contents", "unwrap", "escapeHtml"}
}

// statements reads up to the end of a block. Directly within a mode, a selector
// needs no block of its own.
func (p *parser) statements(inMode bool) (list []statement) {
	for p.space(); !p.done() && !p.sees("}") && !p.sees(blockClose); p.space() {
		switch {
		case p.accept(";"): // an empty statement
		case p.acceptToken("define"):
			p.definition()
		default:
			list = append(list, p.statement(inMode))
		}
	}
	return list
}

func (p *parser) body(inMode bool) []statement {
	p.expect("{")
	start := p.at - 1
	p.depth++
	if p.depth > p.source.MaxNesting {
		p.fail(start, "blocks nest deeper than %d", p.source.MaxNesting)
	}
	list := p.statements(inMode)
	p.depth--
	if !p.accept("}") {
		p.fail(start, `this block has no closing "}"`)
	}
	return list
}

func (p *parser) optionalBody() []statement {
	p.space()
	if p.sees("{") {
		return p.body(false)
	}
	return nil
}

func (p *parser) statement(inMode bool) statement {
	st := statement{at: p.at}
	head := p.name()
	st.name = head.constant()
	property, text := shorthand(st.name)
	switch {
	case head.variable() != "" && p.acceptToken("="):
		st.kind = assignment
		st.name = head.variable()
		if p.acceptToken("scope") {
			st.selectors = p.scopeList()
		} else {
			st.text = p.stringOrName()
		}
	case st.name == "":
		p.scoped(&st, inMode)
	case p.acceptToken("="):
		st.kind = attrStatement
		st.text = p.stringOrName()
	case slices.Contains(modeNames(), st.name):
		p.mode(&st)
	case slices.Contains(functionNames(), st.name):
		p.function(&st)
	case p.sees("(") && st.name != "pattern" && st.name != "separator":
		p.fail(st.at, "there is no function %.40s%s", st.name, suggest.Hint(st.name, functionNames()))
	case property != "" && !p.seesAny(":.#[?{"):
		st.kind = styleStatement
		st.name = property
		st.text = literal(text)
	case inMode:
		p.scoped(&st, inMode)
	default:
		if isStyle := p.style(&st); !isStyle {
			p.scoped(&st, inMode)
		}
	}
	return st
}

// style reads the rest of "name: value", and reports whether that was there. It reads nothing if a block follows,
// because "p:2 {" is a selector.
func (p *parser) style(st *statement) bool {
	ahead := p.scanner
	if !ahead.acceptToken(":") {
		return false
	}
	ahead.space()
	start := ahead.at
	text := ahead.css()
	if ahead.sees("{") {
		return false
	}
	p.scanner = ahead
	if p.at == start {
		p.unexpected("a value")
	}
	st.kind = styleStatement
	st.text = text
	if first := text.shape.Parts[0]; st.name == "font" && strings.IndexAny(first, `"'`) == 0 {
		st.name = "font-family" // CSS wants a size before the family
	}
	return true
}

// scoped reads a statement again from its start, as selectors and their block.
func (p *parser) scoped(st *statement, inMode bool) {
	p.at = st.at
	st.selectors = p.selectors()
	if hint := suggest.Hint(st.name, shorthandNames()); !inMode && hint != "" && !p.sees("{") {
		p.fail(st.at, "there is no style %.40s%s", st.name, hint)
	}
	if !inMode || p.sees("{") {
		st.body = p.body(false)
	}
}

// mode reads the rest of a mode, such as "paste.notes:before { … }".
func (p *parser) mode(st *statement) {
	st.kind = modeBlock
	st.point = "append"
	clips := st.name == "cut" || st.name == "copy"
	plain := st.name == "insert" || st.name == "append" || st.name == "normal"
	if st.name == "insert" {
		st.point = "insert"
	}
	if !plain && (p.acceptToken(".") || p.acceptToken("#")) {
		st.text = p.requiredName("the name of a clip pool")
	}
	if !plain && !clips && p.acceptToken(":") {
		p.space()
		start := p.at
		st.point = p.while(isName)
		if !slices.Contains([]string{"before", "after", "insert", "append"}, st.point) {
			p.fail(start, "expected before, after, insert or append")
		}
	}
	st.body = p.body(st.name != "normal")
}

func (p *parser) function(st *statement) {
	switch st.name {
	case "scope":
		st.selectors = p.scopeList()
		st.body = p.optionalBody()
	case "enclose", "enclose_contents":
		p.enclosure(st)
	default:
		st.kind = unwrapCall
		if st.name == "escapeHtml" {
			st.kind = escapeCall
		}
		p.expect("(")
		p.expect(")")
	}
}

func (p *parser) scopeList() []selector {
	p.expect("(")
	list := p.selectors()
	p.expect(")")
	return list
}

// enclosure reads the rest of "enclose(tags, selectors)" or "enclose_contents(tags, withCell)", and any block.
func (p *parser) enclosure(st *statement) {
	st.kind = encloseBlock
	if st.name == "enclose_contents" {
		st.kind = encloseContentsBlock
	}
	st.tags = selector{{at: st.at, tag: literal("span")}}
	if p.acceptToken("(") {
		p.space()
		if !p.seesAny(",)") {
			st.tags = p.selector()
		}
		if p.acceptToken(",") {
			p.secondArgument(st)
		}
		p.expect(")")
	}
	st.body = p.optionalBody()
}

func (p *parser) secondArgument(st *statement) {
	switch {
	case st.kind == encloseBlock:
		st.selectors = p.selectors()
	case p.acceptToken("true"), p.acceptToken("1"):
		st.kind = encloseBlock // the cell's tag and attributes go inside too
	case !p.acceptToken("false") && !p.acceptToken("0"):
		p.space()
		p.unexpected("true or false")
	}
}

// definition reads the rest of "define price pattern(/\d+/)".
func (p *parser) definition() {
	p.space()
	name := p.while(isName)
	if name == "" {
		p.unexpected("a name")
	}
	p.space()
	start := p.at
	kind := p.while(isName)
	if kind != "pattern" && kind != "separator" {
		p.fail(start, "expected pattern(…) or separator(…)")
	}
	p.patterns[name] = p.pattern(name, kind)
}

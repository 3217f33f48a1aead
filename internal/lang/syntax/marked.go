package syntax

import (
	"strconv"
	"strings"
)

// A mark stands in a source for a value that was put into a program's code, as in the `on` of `load`. The value so
// never meets the parser. A mark is the value's number between two Unicode noncharacters.
const (
	markOpen  = "\uFDD0"
	markClose = "\uFDD1"
)

// ValueMark returns what stands for value i in the source of [ParseMarked].
func ValueMark(i int) string { return markOpen + strconv.Itoa(i) + markClose }

// ValueName returns the variable that must hold value i.
func ValueName(i int) string { return "_VALUE" + strconv.Itoa(i) }

// ParseMarked is [Parse] for a source with marks. Each becomes a variable,
// whether it stands in data, in text or in any kind of quotes.
func ParseMarked(source *Source, maxDepth int) (*Document, []*Error) {
	source.marked = true
	return Parse(source, maxDepth)
}

func (p *parser) seesMark() bool { return p.source.marked && p.sees(markOpen) }

func (p *parser) mark() Expr {
	start := p.at
	p.expect(markOpen)
	i, _ := strconv.Atoi(p.while(isDigit))
	p.expect(markClose)
	return &Variable{Pos(start), constant(start, ValueName(i))}
}

// refuseMarks fails if what has been read since start, which cannot hold an
// expression, has a mark.
func (p *parser) refuseMarks(start int, what string) {
	if i := strings.Index(p.text[start:p.at], markOpen); i >= 0 && p.source.marked {
		p.fail(start+i, "a value that is put into code cannot be part of %s", what)
	}
}

package interp

import (
	"regexp"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
)

// scriptDeclaration matches JavaScript that is about to name a variable of its own.
var scriptDeclaration = regexp.MustCompile(`\b(const|let|var|function)\s+$`)

// checkPageText looks for dollar signs that were meant for the page, such as those of prices and
// of jQuery, in a text or attribute of e. They are expressions here, and most raise no exception.
func (c *compiler) checkPageText(e *element, text *syntax.Text, isScript bool) {
	for i, hole := range text.Holes {
		var meaning string
		switch hole := hole.(type) {
		case *syntax.Context:
			if !mayBeMeant(hole, e) {
				meaning = "a context variable, which has nothing to show here"
			}
		case *syntax.Text:
			if _, isConstant := syntax.Constant(hole); isConstant && isScript {
				meaning = "an expression in parentheses, so the browser gets only what is inside"
			}
		case *syntax.Variable:
			if isScript && scriptDeclaration.MatchString(lastBytes(text.Parts[i], 20)) {
				meaning = "a variable of the program, not of the script"
			}
		}
		if meaning == "" {
			continue
		}
		start := strings.LastIndexByte(c.source.Text[:hole.Offset()+1], '$')
		written := c.source.Text[start:text.Starts[i+1].Offset()]
		err := exc.BadExpression.New(`%.40s is %s; write \$ for a dollar sign`, written, meaning)
		c.warn(syntax.Pos(start), err)
	}
}

func lastBytes(text string, count int) string { return text[max(0, len(text)-count):] }

// mayBeMeant reports whether a context variable, which stands alone in a text of e, can have a
// value that is worth showing.
func mayBeMeant(variable *syntax.Context, e *element) bool {
	level := constantOf(variable.Level)
	if variable.Anchor != "" || level == nil {
		return true
	}
	if variable.Symbol == '!' || variable.Symbol == '@' {
		return false // These are an object of variables and a collection of elements.
	}
	needsLoop := variable.Symbol == '%' || variable.Symbol == '<'
	levelsLeft := lib.Int(level)
	isPlainResult := variable.Symbol == '?' && levelsLeft <= 1
	// A frame inherits its context, so the element at that level or any above it may give the value.
	for ; e != nil; e = e.parent {
		if e.runsElsewhere() {
			return true
		}
		givesResult := e.page == nil || e.hasData || e.tag == "hvml" && isPlainResult
		if levelsLeft <= 0 && (e.tag == "iterate" || givesResult && !needsLoop) {
			return true
		}
		levelsLeft--
	}
	return false
}

// runsElsewhere reports whether what e holds runs on a stack that the source does not show.
func (e *element) runsElsewhere() bool {
	if e.page != nil {
		return false
	}
	return e.tag == "" || e.tag == "define" || e.tag == "archetype" || e.tag == "observe" || e.is(handler)
}

package interp

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// checkElement notes the mistakes in an element that show without running it.
func (c *compiler) checkElement(e *element, n *syntax.Element) {
	c.noteElement(e, n)
	if n.Foreign {
		isPreposition := func(a *syntax.Attr) bool {
			return a.Name == "on" || a.Name == "with" || a.Name == "as" && n.Tag != "link"
		}
		if !slices.ContainsFunc(n.Attrs, isPreposition) {
			return
		}
		if hint := suggest.Hint(n.Tag, syntax.Tags()); hint != "" {
			c.warn(n, exc.BadHVMLTag.New("<%s> is not one of HVML's tags%s", n.Tag, hint))
		}
		return
	}
	if c.damaged && len(n.Attrs) == 0 {
		return // its start tag may be what could not be read
	}
	if need := requiredAttributes(n.Tag); need != nil && !slices.ContainsFunc(need, func(name string) bool { return n.Attr(name) != nil }) {
		c.warn(n, exc.ArgumentMissed.New(`<%s> needs "%s"`, n.Tag, strings.Join(need, `" or "`)))
	}
	if (n.Tag == "match" || n.Tag == "differ") && e.parent != nil && e.parent.tag != "test" && !c.damaged {
		c.warn(n, exc.EntityNotFound.New("<%s> must be a child of <test>", n.Tag))
	}
	if e.tag == "update" && e.to != nil && e.to.constant != nil {
		if _, err := parseAction(value.Stringify(e.to.constant)); err != nil {
			c.warn(n.Attr("to").Value, err)
		}
	}
	if e.is(handler) && e.forWhat != nil && e.forWhat.constant != nil {
		known := []string{anyException}
		for _, name := range exc.Names() {
			known = append(known, string(name))
		}
		for name := range strings.FieldsSeq(value.Stringify(e.forWhat.constant)) {
			if !slices.Contains(known, name) && name != "*" {
				c.warn(n, exc.BadName.New("there is no exception %q%s", name, suggest.Hint(name, known)))
			}
		}
	}
}

// requiredAttributes lists attributes of which a tag needs at least one.
func requiredAttributes(tag string) []string {
	switch tag {
	case "update", "erase", "clear", "choose", "reduce", "sort", "adapt", "call", "fire", "request":
		return []string{"on"}
	case "test", "iterate":
		return []string{"on", "with"}
	case "observe", "forget":
		return []string{"on", "against", "at"}
	case "define", "bind":
		return []string{"as"}
	case "execute", "include":
		return []string{"with"}
	case "archetype", "archedata":
		return []string{"name"}
	case "back":
		return []string{"to"}
	}
	return nil
}

// checkCode notes the mistakes in code that a method of the library is to run.
func (c *compiler) checkCode(callee *syntax.Member, args []syntax.Expr) {
	variable, ok := callee.Of.(*syntax.Variable)
	if !ok || len(args) == 0 {
		return
	}
	table, isTable := c.engine.predefined[variable.Name.Parts[0]].(*lib.Table)
	code, isText := args[0].(*syntax.Text)
	if !isTable || !isText || isOneHole(code) {
		return
	}
	name, _ := syntax.Constant(callee.Key)
	found, _ := table.Property(name)
	if p, ok := found.(*lib.Property); ok && p.Get != nil && p.Get.Check != nil {
		if err := p.Get.Check(code.Parts); err != nil {
			c.warn(syntax.Pos(c.offsetIn(code, err)), exc.BadExpression.New("%v", err))
		}
	}
}

// warnOfDoubts passes on what compiling found, which might otherwise never raise an exception.
func (s *session) reportWarnings(p *Program) {
	if warn := s.config.Warn; warn != nil && p != nil {
		for _, doubt := range p.warnings {
			warn(fmt.Sprintf("%s:%d:%d", doubt.File, doubt.Line, doubt.Column), doubt.Info)
		}
	}
}

func noSuchProperty(of value.Value, key string) error {
	var known []string
	what := "this " + lib.TypeName(of) + " has no key"
	switch of := of.(type) {
	case *lib.Table:
		known, what = of.PropertyNames(), "$"+of.Name+" has no method"
		if of.Name != strings.ToUpper(of.Name) {
			what = "this " + of.Name + " has no method"
		}
	case *value.Object:
		if of.Len() <= 1000 {
			known = of.Keys()
		}
	case interface{ PropertyNames() []string }:
		known, what = of.PropertyNames(), "this entity has no method"
	}
	return exc.NoSuchKey.New("%s %.60q%s", what, key, suggest.Hint(key, known))
}

package interp

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// The check_*.go files find likely mistakes while a source is compiled. What they find is a warning,
// because the element may never run. This file has the checks that need only one element.

// checkElement notes the mistakes in an element that show without running it.
func (c *compiler) checkElement(e *element, n *syntax.Element) {
	c.noteElement(e, n)
	c.checkResponsiveMark(e, n)
	if n.Foreign {
		c.checkForeignTag(n)
		return
	}
	if c.damaged && len(n.Attrs) == 0 {
		return // Its start tag may be what could not be read.
	}
	needed := requiredAttributes(n.Tag)
	isPresent := func(name string) bool { return n.Attr(name) != nil }
	if needed != nil && !slices.ContainsFunc(needed, isPresent) {
		c.warn(n, exc.ArgumentMissed.New(`<%s> needs "%s"`, n.Tag, strings.Join(needed, `" or "`)))
	}
	isBranch := n.Tag == "match" || n.Tag == "differ"
	if isBranch && e.parent != nil && e.parent.tag != "test" && !c.damaged {
		c.warn(n, exc.EntityNotFound.New("<%s> must be a child of <test>", n.Tag))
	}
	if n.Tag == "init" && e.with == nil && e.on == nil && e.from == nil && e.content == nil && !c.damaged {
		c.warn(n, syntax.Note.New(`<init> has no "with", "from" or content, so it does nothing`))
	}
	if e.as.isConstant() && !syntax.IsName(value.Stringify(e.as.constant)) {
		c.warn(n, syntax.Note.New("no expression can read a variable named %.40q", value.Stringify(e.as.constant)))
	}
	if n.Tag == "test" {
		c.checkTestChildren(e)
	}
	if e.tag == "update" && e.to.isConstant() {
		if _, err := edit.ParseAction(value.Stringify(e.to.constant)); err != nil {
			c.warn(n.Attr("to").Value, err)
		}
	}
	if e.is(handler) && e.forWhat.isConstant() {
		c.checkExceptionNames(n, value.Stringify(e.forWhat.constant))
	}
}

// checkTestChildren notes the first child of a `test on` that is no branch. Section 2.5.5 has such a child
// ignored, but it runs. Without any `match`, its author most likely took `on` for the condition.
func (c *compiler) checkTestChildren(test *element) {
	if test.on == nil || test.with != nil && test.by == nil || c.damaged {
		return
	}
	isMatch := func(e *element) bool { return e.tag == "match" }
	isNoBranch := func(e *element) bool { return !isMatch(e) && e.tag != "differ" && !e.is(handler) }
	i := slices.IndexFunc(test.children, isNoBranch)
	if i < 0 {
		return
	}
	message := "this is outside the branches of <test on>, so it runs whatever the value is"
	if !slices.ContainsFunc(test.children, isMatch) {
		message += `; for a condition, write "with"`
	}
	c.warn(syntax.Pos(test.children[i].offset), syntax.Note.New("%s", message))
}

// checkForeignTag finds a misspelt verb, such as <iterat on=$rows>, which would go into the page.
func (c *compiler) checkForeignTag(n *syntax.Element) {
	isPreposition := func(a *syntax.Attr) bool {
		return a.Name == "on" || a.Name == "with" || a.Name == "as" && n.Tag != "link"
	}
	if !slices.ContainsFunc(n.Attrs, isPreposition) {
		return
	}
	if hint := suggest.Hint(n.Tag, syntax.Tags()); hint != "" {
		c.warn(n, exc.BadHVMLTag.New("<%s> is not one of HVML's tags%s", n.Tag, hint))
	}
}

func (c *compiler) checkExceptionNames(n *syntax.Element, names string) {
	known := []string{anyException}
	for _, name := range exc.Names() {
		known = append(known, string(name))
	}
	for name := range strings.FieldsSeq(names) {
		if !slices.Contains(known, name) && name != "*" {
			c.warn(n, exc.BadName.New("there is no exception %q%s", name, suggest.Hint(name, known)))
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
	method := getterOf(table, name)
	if method == nil || method.Check == nil {
		return
	}
	if err := method.Check(code.Parts); err != nil {
		c.warn(syntax.Pos(c.offsetIn(code, err)), exc.BadExpression.New("%v", err))
	}
}

// getterOf returns the getter that a table has under a name, or nil.
func getterOf(table *lib.Table, name string) *lib.Method {
	found, _ := table.Property(name)
	if property, ok := found.(*lib.Property); ok {
		return property.Get
	}
	return nil
}

// noteProgram records the events that p fires, and tells the session's Warn what compiling it found. P may be nil.
func (s *session) noteProgram(p *Program) {
	if p == nil {
		return
	}
	s.noteFires(p)
	if s.config.Warn == nil {
		return
	}
	for _, w := range p.warnings {
		s.config.Warn(fmt.Sprintf("%s:%d:%d", w.File, w.Line, w.Column), w.Info)
	}
}

// noSuchProperty returns the exception for a missing key or method, which suggests a near one.
func noSuchProperty(of value.Value, key string) error {
	var known []string
	what := "this " + lib.TypeName(of) + " has no key"
	switch of := of.(type) {
	case *lib.Table:
		known = of.PropertyNames()
		what = "$" + of.Name + " has no method"
		if of.Name != strings.ToUpper(of.Name) {
			what = "this " + of.Name + " has no method"
		}
	case *value.Object:
		return edit.NoSuchKey(of, key)
	case interface{ PropertyNames() []string }:
		known = of.PropertyNames()
		what = "this entity has no method"
	}
	return exc.NoSuchKey.New("%s %.60q%s", what, key, suggest.Hint(key, known))
}

package interp

import (
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/suggest"
	"github.com/hvml-live/hvml/internal/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// nameUses gathers what a source says about variables, to find misspelt ones.
type nameUses struct {
	declared []string
	read     []*syntax.Variable
}

// checkElement notes the mistakes in an element that show without running it.
func (c *compiler) checkElement(e *element, n *syntax.Element) {
	if e.as != nil && e.as.constant != nil {
		c.names.declared = append(c.names.declared, value.Stringify(e.as.constant))
	}
	if n.Foreign {
		isPreposition := func(a *syntax.Attr) bool {
			return a.Name == "on" || a.Name == "with" || a.Name == "as" && n.Tag != "link"
		}
		if hint := suggest.Hint(n.Tag, syntax.Tags()); hint != "" && slices.ContainsFunc(n.Attrs, isPreposition) {
			c.doubt(n, exc.BadHVMLTag.New("<%s> is not one of HVML's tags%s", n.Tag, hint))
		}
		return
	}
	if need := requiredAttributes(n.Tag); need != nil && !slices.ContainsFunc(need, func(name string) bool { return n.Attr(name) != nil }) {
		c.doubt(n, exc.ArgumentMissed.New(`<%s> needs "%s"`, n.Tag, strings.Join(need, `" or "`)))
	}
	if (n.Tag == "match" || n.Tag == "differ") && e.parent != nil && e.parent.tag != "test" {
		c.doubt(n, exc.EntityNotFound.New("<%s> must be a child of <test>", n.Tag))
	}
	if e.tag == "update" && e.to != nil && e.to.constant != nil {
		if _, err := parseAction(value.Stringify(e.to.constant)); err != nil {
			c.doubt(n.Attr("to").Value, err)
		}
	}
	if e.is(handler) && e.forWhat != nil && e.forWhat.constant != nil {
		known := []string{anyException}
		for _, name := range exc.Names() {
			known = append(known, string(name))
		}
		for name := range strings.FieldsSeq(value.Stringify(e.forWhat.constant)) {
			if !slices.Contains(known, name) && name != "*" {
				c.doubt(n, exc.BadName.New("there is no exception %q%s", name, suggest.Hint(name, known)))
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

// checkVariables finds names in capitals that are close to a predefined one.
// Other names may come from a caller or an object's keys, so they cannot be checked.
func (c *compiler) checkVariables(modules []syntax.Module) {
	known := slices.Concat(c.names.declared, keysOf(c.engine.predefined), coroutineVariables())
	for _, m := range modules {
		known = append(known, m.Variable)
	}
	for _, v := range c.names.read {
		if name := v.Name.Parts[0]; !slices.Contains(known, name) {
			if hint := suggest.Hint(name, known); hint != "" {
				c.doubt(v, exc.NoData.New("there is no variable $%s%s", name, hint))
			}
		}
	}
}

func (c *compiler) noteRead(v *syntax.Variable) {
	if name := v.Name.Parts[0]; c.engine.predefined[name] == nil && len(name) > 2 && 'A' <= name[0] && name[0] <= 'Z' && name == strings.ToUpper(name) {
		c.names.read = append(c.names.read, v)
	}
}

func noSuchProperty(of value.Value, key string) error {
	var known []string
	what := "this " + lib.TypeName(of) + " has no key"
	switch of := of.(type) {
	case *lib.Table:
		known, what = of.PropertyNames(), "$"+of.Name+" has no method"
	case *value.Object:
		if of.Len() <= 1000 {
			known = of.Keys()
		}
	case interface{ PropertyNames() []string }:
		known, what = of.PropertyNames(), "this entity has no method"
	}
	return exc.NoSuchKey.New("%s %.60q%s", what, key, suggest.Hint(key, known))
}

package interp

import (
	"slices"
	"strings"
	"unicode"

	"github.com/hvml-live/hvml/internal/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/suggest"
	"github.com/hvml-live/hvml/internal/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// nameUses gathers what a source says about variables and methods, to find misspelt ones.
type nameUses struct {
	// declared has the expression that a name is bound to, or nil if that is
	// not known, or there are several.
	declared  map[string]syntax.Expr
	read      []nameRead
	members   []*syntax.Member
	movesBase bool // it sets $CRTN.base, so what its URLs name is not known
}

type nameRead struct {
	*syntax.Variable
	serial int // of the element that was being compiled
}

func (u *nameUses) declare(name string, as syntax.Expr) {
	if _, again := u.declared[name]; again {
		as = nil
	} else if u.declared == nil {
		u.declared = map[string]syntax.Expr{}
	}
	u.declared[name] = as
}

func (c *compiler) noteElement(e *element, n *syntax.Element) {
	if e.as == nil || e.as.constant == nil {
		return
	}
	var as syntax.Expr
	if with := n.Attr("with"); e.tag == "init" && e.from == nil && with != nil {
		as = with.Value
	}
	c.names.declare(value.Stringify(e.as.constant), as)
}

func (c *compiler) noteRead(v *syntax.Variable) {
	if c.engine.predefined[v.Name.Parts[0]] == nil {
		c.names.read = append(c.names.read, nameRead{v, c.serial})
	}
}

func (c *compiler) noteMember(m *syntax.Member, site *callSite) {
	if key, named := syntax.Constant(m.Key); named {
		c.names.members = append(c.names.members, m)
		c.names.movesBase = c.names.movesBase || key == "base" && site != nil && site.setter
	}
}

func (c *compiler) checkNames(d *syntax.Document, root *element) {
	for _, m := range d.Modules {
		if _, err := c.engine.module(m.Object); err != nil {
			c.doubt(m, err)
		} else if m.Variable != m.Object || c.engine.predefined[m.Variable] == nil {
			c.names.declare(m.Variable, nil)
		}
	}
	c.checkMethods()
	c.checkVariables(root)
}

// checkMethods looks at the members of predefined variables, and of the entities that they return.
func (c *compiler) checkMethods() {
	for _, m := range c.names.members {
		key, _ := syntax.Constant(m.Key)
		table, variable := c.tableOf(m.Of, 0)
		if table == nil {
			continue
		}
		// An entity may have properties beside its table, so only a near miss counts.
		if _, found := table.Property(key); !found && (table == variable || suggest.Nearest(key, table.PropertyNames()) != "") {
			c.doubt(m, noSuchProperty(table, key))
		}
	}
}

// tableOf returns the methods of what e gives, and the predefined variable that
// it comes from, or nil if that is not known.
func (c *compiler) tableOf(e syntax.Expr, depth int) (table, variable *lib.Table) {
	const deepest = 8 // a variable may be bound to itself
	if depth > deepest {
		return nil, nil
	}
	switch e := unwrapped(e).(type) {
	case *syntax.Variable:
		name, _ := syntax.Constant(e.Name)
		if as, declared := c.names.declared[name]; declared {
			return c.tableOf(as, depth+1)
		}
		table, _ = c.engine.predefined[name].(*lib.Table)
		return table, table
	case *syntax.Call:
		if m, ok := e.Of.(*syntax.Member); ok && !e.Setter {
			table, variable = c.tableOf(m.Of, depth+1)
			return returnedBy(table, m, variable), variable
		}
	}
	return nil, nil
}

func returnedBy(table *lib.Table, m *syntax.Member, variable *lib.Table) *lib.Table {
	if table == nil {
		return nil
	}
	key, _ := syntax.Constant(m.Key)
	found, _ := table.Property(key)
	if p, ok := found.(*lib.Property); ok && p.Get != nil {
		if i := slices.IndexFunc(variable.Entities, func(t *lib.Table) bool { return t.Name == p.Get.Returns }); i >= 0 {
			return variable.Entities[i]
		}
	}
	return nil
}

// checkVariables finds names that nothing declares and that are close to a
// known one. Only those in capitals can be judged where a caller, or an
// object's keys, may supply the name.
func (c *compiler) checkVariables(root *element) {
	const most = 200 // each is compared with every known name
	reads := map[string]int{}
	for _, v := range c.names.read {
		name := v.Name.Parts[0]
		if _, declared := c.names.declared[name]; !declared && !slices.Contains(coroutineVariables(), name) && len(name) > 2 && len(reads) < most {
			reads[name]++
		}
	}
	if len(reads) == 0 {
		return
	}
	// A name that is also written otherwise may be a key, or be assigned to.
	for word := range strings.FieldsFuncSeq(c.source.Text, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		if _, ok := reads[word]; ok {
			reads[word]--
		}
	}
	known := slices.Concat(keysOf(c.names.declared), keysOf(c.engine.predefined), coroutineVariables())
	hints := map[string]string{}
	for name, left := range reads {
		if name == strings.ToUpper(name) {
			hints[name] = suggest.Hint(name, known)
		} else if left == 0 {
			hints[name] = suggest.Hint(name, keysOf(c.names.declared))
		}
	}
	for _, v := range c.names.read {
		if name := v.Name.Parts[0]; hints[name] != "" && (name == strings.ToUpper(name) || !root.mayGetNames(v.serial)) {
			c.doubt(v, exc.NoData.New("there is no variable $%s%s", name, hints[name]))
		}
	}
}

// mayGetNames reports whether the element with that serial is in a fragment, a
// group or a template, or does not mind a missing variable.
func (e *element) mayGetNames(serial int) bool {
	for {
		if e.tag == "" || e.page == nil && slices.Contains([]string{"define", "archetype", "archedata", "bind"}, e.tag) || e.is(handler) || e.has(silently) {
			return true
		}
		i, _ := slices.BinarySearchFunc(e.children, serial, func(child *element, serial int) int { return child.last - serial })
		if e.serial == serial || i == len(e.children) {
			return false
		}
		e = e.children[i]
	}
}

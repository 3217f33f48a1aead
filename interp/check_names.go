package interp

import (
	"slices"
	"strings"
	"unicode"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// nameUses gathers what a source says about variables and methods, to find misspelt ones.
type nameUses struct {
	// declared has the expression that a name is bound to, or nil if that is
	// not known, or there are several.
	declared      map[string]syntax.Expr
	read          []nameRead
	members       []*syntax.Member
	statements    []*syntax.Call  // that may run SQL
	changed       map[string]bool // variables that are assigned to or updated, or whose members are
	loadsGroups   bool            // it runs elements of other files, which may declare variables
	computesNames bool            // it has an `as` that is not constant
	movesBase     bool            // it sets $CRTN.base, so what its URLs name is not known
}

// An unknownName is a read of a variable that its own file does not declare.
type unknownName struct {
	name    string
	mistake *Error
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

func (u *nameUses) noteChange(target syntax.Expr) {
	switch target := target.(type) {
	case *syntax.Member:
		u.noteChange(target.Of)
	case *syntax.Variable:
		if u.changed == nil {
			u.changed = map[string]bool{}
		}
		name, _ := syntax.Constant(target.Name)
		u.changed[name] = true
	}
}

// valueOf returns the one expression that a variable is ever bound to, or nil.
func (u *nameUses) valueOf(v *syntax.Variable) syntax.Expr {
	name, _ := syntax.Constant(v.Name)
	if u.changed[name] {
		return nil
	}
	return u.declared[name]
}

func (c *compiler) noteElement(e *element, n *syntax.Element) {
	if e.tag == "define" && e.from != nil {
		c.names.loadsGroups = true
	}
	if e.as == nil {
		return
	}
	if e.as.constant == nil {
		c.names.computesNames = true
		return
	}
	var as syntax.Expr
	if with := n.Attr("with"); e.tag == "init" && e.from == nil && with != nil {
		as = with.Value
	} else if e.tag == "init" && e.from == nil && e.content != nil {
		as = n.Children[0].(*syntax.Content).Value
	}
	c.names.declare(value.Stringify(e.as.constant), as)
}

func (c *compiler) noteRead(v *syntax.Variable) {
	if c.engine.predefined[v.Name.Parts[0]] == nil {
		c.names.read = append(c.names.read, nameRead{v, c.serial})
	}
}

func (c *compiler) noteMember(m *syntax.Member, site *argumentList) {
	if key, named := syntax.Constant(m.Key); named {
		c.names.members = append(c.names.members, m)
		c.names.movesBase = c.names.movesBase || key == "base" && site != nil && site.setter
	}
}

func (c *compiler) checkNames(d *syntax.Document, root *element) {
	for _, m := range d.Modules {
		if _, err := c.engine.module(m.Object); err != nil {
			c.warn(m, err)
		} else if m.Variable != m.Object || c.engine.predefined[m.Variable] == nil {
			c.names.declare(m.Variable, nil)
		}
	}
	c.checkMethods()
	c.checkSQL()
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
			c.warn(m, noSuchProperty(table, key))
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
		if _, declared := c.names.declared[name]; !declared && !slices.Contains(suppliedNames(), name) && len(name) > 2 && len(reads) < most {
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
	known := slices.Concat(keysOf(c.names.declared), keysOf(c.engine.predefined), suppliedNames())
	hints := map[string]string{}
	for name, left := range reads {
		switch {
		case left != 0 || c.names.computesNames:
		case name == strings.ToUpper(name) || name[0] == '_':
			hints[name] = suggest.Hint(name, withSameCase(name, known))
		default:
			hints[name] = suggest.Hint(name, keysOf(c.names.declared))
		}
	}
	for _, v := range c.names.read {
		name := v.Name.Parts[0]
		if hints[name] == "" || name != strings.ToUpper(name) && root.mayGetNames(v.serial) {
			continue
		}
		err := exc.NoData.New("there is no variable $%s%s", name, hints[name])
		if c.names.loadsGroups {
			c.unlessDeclared = append(c.unlessDeclared, unknownName{name, c.placeOf(v).diagnose(err)})
		} else {
			c.warn(v, err)
		}
	}
}

// suppliedNames are the variables that a coroutine, a served page or a handler has without declaring them.
func suppliedNames() []string {
	return append(coroutineVariables(), "_GET", "_POST", "_FILES", "_COOKIE", "_SERVER", "_SESSION", "_PAGE",
		"_ARGS", "_eventName", "_eventSubName", "_eventSource",
		"_observedOn", "_observedAgainst", "_observedFor", "_observedIn", "_observedWith", "_observedContent")
}

// withSameCase keeps a name in capitals, which an embedding program may supply, from being taken
// for a misspelling of one of the program's own in lower case.
func withSameCase(name string, names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(other string) bool {
		return name == strings.ToUpper(name) && other != strings.ToUpper(other)
	})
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

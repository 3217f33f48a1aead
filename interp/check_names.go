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
	// declared has each name that the source binds, with its expression. That is nil if it is not
	// known, or if the name is bound more than once.
	declared      map[string]syntax.Expr
	read          []nameRead       // each use of a variable that is not predefined
	assigned      []string         // the variables that an operator sets
	members       []*syntax.Member // each use of a constant key
	statements    []sqlCall        // the calls that may run SQL
	named         []*namedVariable // each `$$name` in a text
	fired         []string         // see noteFire
	loadsGroups   bool             // it runs elements of other files, which may declare variables
	computesNames bool             // it has an `as` that is not constant
	movesBase     bool             // it sets $CRTN.base, so what its URLs name is not known
}

// An unknownName is a read of a variable that its own file does not declare.
type unknownName struct {
	name    string
	mistake *Error
}

// A nameRead is one place where a variable is read.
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
	c.names.declare(value.Stringify(e.as.constant), initialValue(e, n))
}

// initialValue returns the expression that an `init` binds, or nil if e is none or loads its value.
func initialValue(e *element, n *syntax.Element) syntax.Expr {
	if e.tag != "init" {
		return nil
	}
	return storedBy(n)
}

func (c *compiler) noteRead(v *syntax.Variable) {
	if c.engine.predefined[v.Name.Parts[0]] == nil {
		c.names.read = append(c.names.read, nameRead{v, c.serial})
	}
}

// noteMember takes the arguments that follow the member, or nil.
func (c *compiler) noteMember(m *syntax.Member, arguments *argumentList) {
	key, named := syntax.Constant(m.Key)
	if !named {
		return
	}
	c.names.members = append(c.names.members, m)
	if key == "base" && arguments != nil && arguments.setter {
		c.names.movesBase = true
	}
}

// checkNames runs the checks that must wait until the whole source has been seen.
func (c *compiler) checkNames(d *syntax.Document, root *element) {
	for _, m := range d.Modules {
		if _, err := c.engine.module(m.Object); err != nil {
			c.warn(m, err)
		} else if m.Variable != m.Object || c.engine.predefined[m.Variable] == nil {
			c.names.declare(m.Variable, nil)
		}
	}
	for _, n := range c.names.named {
		n.allowed = c.namesFor(n.written.Name)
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
		if _, found := table.Property(key); found {
			continue
		}
		// An entity may have properties beside those of its table, so for one only a near miss counts.
		if table == variable || suggest.Nearest(key, table.PropertyNames()) != "" {
			c.warn(m, noSuchProperty(table, key))
		}
	}
}

// tableOf returns the methods of the value that e gives, and the predefined variable that it comes
// from. For $STREAM.open(…) those are the table of a stream, and $STREAM. Each is nil if it is not known.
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

// returnedBy returns the table of the entity that method m of table returns, or nil.
func returnedBy(table *lib.Table, m *syntax.Member, variable *lib.Table) *lib.Table {
	if table == nil {
		return nil
	}
	key, _ := syntax.Constant(m.Key)
	method := getterOf(table, key)
	if method == nil {
		return nil
	}
	for _, entity := range variable.Entities {
		if entity.Name == method.Returns {
			return entity
		}
	}
	return nil
}

// checkVariables finds names that nothing declares and that are close to a known one.
func (c *compiler) checkVariables(root *element) {
	if c.names.computesNames {
		return
	}
	hints := map[string]string{}
	for _, name := range c.namesOnlyRead() {
		hints[name] = c.hintFor(name)
	}
	for _, v := range c.names.read {
		name := v.Name.Parts[0]
		if hints[name] == "" {
			continue
		}
		// A caller, or the keys of an object, may supply a name, but hardly one in capitals.
		if !isInCapitals(name) && (c.component != nil || root.mayGetNames(v.serial)) {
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

// namesOnlyRead returns the undeclared names that the source mentions only to read them. One that it
// also mentions in some other way may be the key of a group's argument, or be assigned to.
func (c *compiler) namesOnlyRead() (names []string) {
	const most = 200 // Each is compared with every known name.
	reads := map[string]int{}
	supplied := suppliedNames()
	for _, v := range c.names.read {
		name := v.Name.Parts[0]
		_, declared := c.names.declared[name]
		if !declared && !slices.Contains(supplied, name) && len(name) > 2 && len(reads) < most {
			reads[name]++
		}
	}
	if len(reads) == 0 {
		return nil
	}
	mentions := map[string]int{}
	endsWord := func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	for word := range strings.FieldsFuncSeq(c.source.Text, endsWord) {
		if reads[word] > 0 {
			mentions[word]++
		}
	}
	for name, count := range reads {
		if mentions[name] == count {
			names = append(names, name)
		}
	}
	return names
}

// hintFor suggests the variable that name may be a misspelling of, or returns "".
func (c *compiler) hintFor(name string) string {
	known := keysOf(c.names.declared)
	if isInCapitals(name) || name[0] == '_' {
		known = slices.Concat(known, keysOf(c.engine.predefined), suppliedNames())
	}
	// An embedding program may supply $USER, which is then no misspelling of the program's $user.
	if isInCapitals(name) {
		known = slices.DeleteFunc(known, func(other string) bool { return !isInCapitals(other) })
	}
	return suggest.Hint(name, known)
}

func isInCapitals(name string) bool { return name == strings.ToUpper(name) }

// suppliedNames are the variables that a coroutine, a served page or a handler has without declaring them.
func suppliedNames() []string {
	return append(coroutineVariables(), "_GET", "_POST", "_FILES", "_COOKIE", "_SERVER", "_SESSION", "_PAGE",
		"_HOST", "_ARGS", "_eventName", "_eventSubName", "_eventSource",
		"_observedOn", "_observedAgainst", "_observedFor", "_observedIn", "_observedWith", "_observedContent")
}

// mayGetNames reports whether the descendant of e with that serial may read a variable that its source
// does not declare. It looks at each element on the way down to that one.
func (e *element) mayGetNames(serial int) bool {
	compareLast := func(child *element, serial int) int { return child.last - serial }
	for !e.seesCallersNames() && !e.has(silently) {
		i, _ := slices.BinarySearchFunc(e.children, serial, compareLast)
		if e.serial == serial || i == len(e.children) {
			return false
		}
		e = e.children[i]
	}
	return true
}

// seesCallersNames reports whether e is a fragment, a group, a template or a bound expression. What
// those hold has the variables of the place where it is used.
func (e *element) seesCallersNames() bool {
	switch e.tag {
	case "":
		return true
	case "define", "archetype", "archedata", "bind":
		return e.page == nil
	}
	return e.is(handler)
}

// Package lib is what the predefined variables are built from: tables of
// methods, and the one unpacker that checks their arguments. Each variable is
// a package below this one.
package lib

//go:generate go test -run TestManualIsCurrent -update

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/interp/value"
)

// Method is one row of a table. Documentation and tests are made from it.
type Method struct {
	// Name ends in "!" for a setter.
	Name string
	// Aliases are the names of other revisions, without the "!".
	Aliases []string
	// Params is a list such as "text string, count? real|null, rest... any",
	// with the types that parseTypes knows. Extra arguments are ignored.
	Params string
	// Returns is the result's type, for the documentation.
	Returns string
	// Silent is the result under `silently` after an exception; nil means
	// false. A container is copied.
	Silent value.Value
	// Volatile marks a getter whose result changes unannounced, as the clock's
	// does. A responsive expression that calls one is polled.
	Volatile bool
	// Doc is a sentence or two of Markdown.
	Doc string
	// Example is "expression => result in eJSON". Tests run it.
	Example string
	// Func does the work. Its arguments have been checked against Params.
	Func func(c *Call) (value.Value, error)
	// Check, if the first argument is code, finds the mistakes in its literal
	// parts before the program runs.
	Check func(parts []string) error
	// Shortcut, if set, is tried before Func for a call with two arguments. It
	// must give the same result, or nil.
	Shortcut operator.Shortcut

	table     *Table
	signature signature // Params, parsed when the table is first used
}

// Table is a predefined variable, or the methods of one kind of entity. It is
// immutable and shared by all sessions; state lives in [State] or in entities.
type Table struct {
	Name    string // "STR" for a variable, "stream" for an entity
	Doc     string
	Methods []Method
	// Entities are the tables of the entities that the methods return.
	Entities []*Table

	properties func() map[string]*Property // the methods by name; any goroutine may call it
}

// NewTable returns a table of methods. It is indexed on first use, as most
// programs need few tables.
func NewTable(name, doc string, methods []Method, entities ...*Table) *Table {
	t := &Table{Name: name, Doc: doc, Methods: methods, Entities: entities}
	for i := range methods {
		methods[i].table = t
	}
	t.properties = sync.OnceValue(t.index)
	return t
}

// index pairs each getter with its setter, under all their names. It panics on a malformed row, which is
// a mistake in the library rather than in a program.
func (t *Table) index() map[string]*Property {
	properties := make(map[string]*Property, len(t.Methods))
	for i := range t.Methods {
		m := &t.Methods[i]
		m.signature = parseSignature(m.Params)
		base, setter := strings.CutSuffix(m.Name, "!")
		for _, name := range append([]string{base}, m.Aliases...) {
			p := properties[name]
			if p == nil {
				p = &Property{}
				properties[name] = p
			}
			if setter {
				p.Set = m
			} else {
				p.Get = m
			}
		}
	}
	return properties
}

func (*Table) Kind() value.Kind { return value.KindNative }

// Property returns the [*Property] of that name.
func (t *Table) Property(name string) (value.Value, bool) {
	if p := t.properties()[name]; p != nil {
		return p, true
	}
	if name == "__boolean" { // This is how an entity is cast to a Boolean.
		return value.True, true
	}
	return value.Undefined, false
}

// PropertyNames lists the names to suggest for a misspelt one.
func (t *Table) PropertyNames() []string {
	return slices.Collect(maps.Keys(t.properties()))
}

// Entity is embedded by a Go type to make its pointer a native entity with the
// methods of a table. They find the pointer in [Call.Self].
type Entity struct{ *Table }

// Property is a getter and a setter, either of which may be nil.
type Property struct{ Get, Set *Method }

func (*Property) Kind() value.Kind { return value.KindDynamic }

// Function is a getter that a program made. It belongs to its runner.
type Function interface {
	value.Value
	Call(env Env, args []value.Value) (value.Value, error)
	// Captured returns the data that it keeps alive.
	Captured() []value.Value
}

// Table returns the table that m is a row of.
func (m *Method) Table() *Table { return m.table }

// FullName is the method's name in messages, such as "$STR.join".
func (m *Method) FullName() string {
	if m.table.Name == strings.ToUpper(m.table.Name) {
		return "$" + m.table.Name + "." + m.Name
	}
	return m.table.Name + "." + m.Name
}

// TypeName returns the type that programs see: to them a predefined variable
// is an object with dynamic properties.
func TypeName(v value.Value) string {
	if _, ok := v.(*Table); ok {
		return value.KindObject.String()
	}
	return v.Kind().String()
}

package interp

import (
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// libraryVariable returns the name and the table of the predefined variable that e names, or a nil
// table. A variable of the program may still hide it when e runs.
func (c *compiler) libraryVariable(e syntax.Expr) (name string, table *lib.Table) {
	variable, ok := e.(*syntax.Variable)
	if !ok || len(variable.Name.Holes) > 0 {
		return "", nil
	}
	name = variable.Name.Parts[0]
	table, _ = c.engine.predefined[name].(*lib.Table)
	return name, table
}

// propertyOfMethod compiles a member such as $SYS.time.iso8601, or returns nil if e is not one. The
// table has it as one row with a dot in its name, so it cannot be found one key at a time. If the
// program has its own $SYS, ordinary runs instead.
func (c *compiler) propertyOfMethod(e *syntax.Member, arguments *argumentList, ordinary expr) expr {
	method, ok := e.Of.(*syntax.Member)
	if !ok {
		return nil
	}
	_, table := c.libraryVariable(method.Of)
	name, isNamed := syntax.Constant(e.Key)
	if table == nil || !isNamed {
		return nil
	}
	methodName, _ := syntax.Constant(method.Key)
	property, ok := table.Property(methodName + "." + name)
	if !ok {
		return nil
	}
	variable := c.expr(method.Of)
	at := c.placeOf(e)
	return func(f *frame) (value.Value, error) {
		v, err := variable(f)
		if err != nil || v != value.Value(table) {
			return ordinary(f)
		}
		return f.invoke(at, table, property, arguments)
	}
}

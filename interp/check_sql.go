package interp

import (
	"regexp"
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
)

// sqlStatement matches the start of a text that is plainly SQL.
var sqlStatement = regexp.MustCompile(
	`(?is)^\s*(select\s.*\bfrom|(insert|replace)\s.*\binto|update\s.*\bset|delete\s+from)\b`)

// An sqlCall is a call that may run SQL, with the conditions of the `test` elements round it.
type sqlCall struct {
	*syntax.Call
	conditions []syntax.Expr
}

// noteSQL keeps a call for checkSQL, which must wait until all variables are known.
func (c *compiler) noteSQL(call *syntax.Call, method *syntax.Member) {
	name, _ := syntax.Constant(method.Key)
	if len(call.Args) > 0 && (name == "execute" || name == "executemany" || name == "query") {
		c.names.statements = append(c.names.statements, sqlCall{call, c.sources.conditions()})
	}
}

// checkSQL finds values that are put into the text of a statement, where they become SQL.
func (c *compiler) checkSQL() {
	for _, call := range c.names.statements {
		pieces := c.piecesOf(call.Args[0], map[syntax.Expr]bool{})
		if !slices.ContainsFunc(pieces, isConstantText) || !c.runsSQL(call.Call, pieces) {
			continue
		}
		i := slices.IndexFunc(pieces, func(piece syntax.Expr) bool {
			isChecked := slices.ContainsFunc(call.conditions, func(test syntax.Expr) bool {
				return c.isListedBy(test, piece, map[syntax.Expr]bool{})
			})
			return !isChecked && !c.isAuthored(piece, map[syntax.Expr]bool{})
		})
		if i >= 0 {
			c.warn(pieces[i], exc.InvalidValue.New(
				"this value becomes part of the SQL, so a visitor's text could change the statement; "+
					"write ? in its place and pass it in the parameters, as in query('… WHERE id = ?', [$id]), "+
					"or choose a name from a list of your own, as in (name in ['a', 'b'] ? name : 'a')"))
		}
	}
}

// runsSQL reports whether a call goes to a database. It goes by the method's owner, or if that comes
// from another file, by whether the text reads as SQL.
func (c *compiler) runsSQL(call *syntax.Call, pieces []syntax.Expr) bool {
	if _, variable := c.tableOf(call.Of.(*syntax.Member).Of, 0); variable != nil {
		return variable.Name == "SQLITE"
	}
	written := ""
	for _, piece := range pieces {
		text, _ := syntax.Constant(piece)
		written += text + " "
	}
	return sqlStatement.MatchString(written)
}

func isConstantText(e syntax.Expr) bool {
	_, ok := syntax.Constant(e)
	return ok
}

// piecesOf returns the literal texts and the values that a string may be joined from. It sees through
// holes, `+`, the joining methods of $STR, and variables. Seen has the sources that it has been through,
// as a variable may be built from itself.
func (c *compiler) piecesOf(e syntax.Expr, seen map[syntax.Expr]bool) (pieces []syntax.Expr) {
	var joined []syntax.Expr
	switch e := e.(type) {
	case *syntax.Text:
		for i, part := range e.Parts {
			if part != "" {
				pieces = append(pieces, &syntax.Text{Pos: e.Starts[i], Parts: []string{part}})
			}
			if i < len(e.Holes) {
				pieces = append(pieces, c.piecesOf(e.Holes[i], seen)...)
			}
		}
		return pieces
	case *syntax.Binary:
		if e.Operator == "+" {
			joined = []syntax.Expr{e.Left, e.Right}
		}
	case *syntax.Call:
		table, name := c.methodOf(e)
		if table == "STR" && slices.Contains([]string{"join", "format_c", "format_p", "printf"}, name) {
			joined = e.Args
		}
	case *syntax.Variable, *syntax.Context:
		sources := c.sources.of(e)
		if len(sources) == 0 || slices.Contains(sources, nil) {
			break
		}
		for _, source := range sources {
			if !seen[source] {
				seen[source] = true
				pieces = append(pieces, c.piecesOf(source, seen)...)
			}
		}
		return pieces
	}
	if joined == nil {
		return []syntax.Expr{e}
	}
	for _, part := range joined {
		pieces = append(pieces, c.piecesOf(part, seen)...)
	}
	return pieces
}

// methodOf names the predefined variable and method of a call such as $STR.join(…), or returns "".
func (c *compiler) methodOf(call *syntax.Call) (variable, method string) {
	member, ok := call.Of.(*syntax.Member)
	if !ok {
		return "", ""
	}
	table, _ := c.tableOf(member.Of, 0)
	if table == nil {
		return "", ""
	}
	method, _ = syntax.Constant(member.Key)
	return table.Name, method
}

// isAuthored reports whether e gives only a number, or a text that is written in the program.
func (c *compiler) isAuthored(e syntax.Expr, seen map[syntax.Expr]bool) bool {
	all := func(list ...syntax.Expr) bool {
		return !slices.ContainsFunc(list, func(e syntax.Expr) bool { return !c.isAuthored(e, seen) })
	}
	switch e := e.(type) {
	case *syntax.Literal, *syntax.Unary, *syntax.Chain:
		return true
	case *syntax.Text:
		return all(e.Holes...)
	case *syntax.List:
		return all(e.Items...)
	case *syntax.Object:
		return all(e.Values...)
	case *syntax.Conditional:
		return (c.isListedBy(e.Test, e.Then, seen) || all(e.Then)) && all(e.Otherwise)
	case *syntax.Binary:
		return e.Operator != "+" || all(e.Left, e.Right) // Only "+" can give a string.
	case *syntax.Member:
		if owner, _ := c.tableOf(e.Of, 0); owner != nil && owner.Name == "SYS" {
			return true // such as the data folder's path
		}
		return all(e.Of)
	case *syntax.Call:
		table, name := c.methodOf(e)
		if table == "STR" && len(e.Args) > 0 {
			return all(e.Args[0]) && (name == "repeat" || all(e.Args...))
		}
		givesNumber := slices.Contains([]string{"numerify", "count", "longint", "ulongint"}, name)
		return table == "MATH" || table == "DATA" && givesNumber
	case *syntax.Context:
		if e.Symbol == '%' {
			return true
		}
	}
	sources := c.sources.of(e)
	for _, source := range sources {
		if seen[source] {
			continue
		}
		seen[source] = true
		if source == nil || !all(source) {
			return false
		}
	}
	return len(sources) > 0
}

// isListedBy reports whether test is like (name in ['a', 'b']), which leaves e only words of the author's.
func (c *compiler) isListedBy(test, e syntax.Expr, seen map[syntax.Expr]bool) bool {
	in, ok := test.(*syntax.Binary)
	return ok && in.Operator == "in" && isSamePath(in.Left, e) && c.isAuthored(in.Right, seen)
}

// isSamePath reports whether a and b are one variable, or one member of it.
func isSamePath(a, b syntax.Expr) bool {
	switch a := a.(type) {
	case *syntax.Variable:
		b, ok := b.(*syntax.Variable)
		return ok && isSamePath(a.Name, b.Name)
	case *syntax.Member:
		b, ok := b.(*syntax.Member)
		return ok && isSamePath(a.Key, b.Key) && isSamePath(a.Of, b.Of)
	case *syntax.Context:
		b, ok := b.(*syntax.Context)
		return ok && a.Symbol == b.Symbol && a.Anchor == b.Anchor && constantOf(a.Level) == constantOf(b.Level)
	}
	first, firstIsConstant := syntax.Constant(a)
	second, secondIsConstant := syntax.Constant(b)
	return firstIsConstant && secondIsConstant && first == second
}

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

// noteSQL keeps a call for checkSQL, which must wait until all variables are known.
func (c *compiler) noteSQL(call *syntax.Call, method *syntax.Member) {
	name, _ := syntax.Constant(method.Key)
	if len(call.Args) > 0 && (name == "execute" || name == "executemany" || name == "query") {
		c.names.statements = append(c.names.statements, call)
	}
}

// checkSQL finds values that are put into the text of a statement, where they become SQL.
func (c *compiler) checkSQL() {
	for _, call := range c.names.statements {
		pieces := c.piecesOf(call.Args[0], 0)
		if len(pieces) < 2 || !c.runsSQL(call, pieces) {
			continue
		}
		i := slices.IndexFunc(pieces, func(piece syntax.Expr) bool { return !c.isAuthored(piece, 0) })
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

// deepestAlias bounds a search through variables, as one may be bound to itself.
const deepestAlias = 4

// piecesOf returns the literal texts and the values that a string is joined from, in order. It sees
// through holes, `+`, the joining methods of $STR, and variables that are bound only once.
func (c *compiler) piecesOf(e syntax.Expr, depth int) (pieces []syntax.Expr) {
	var joined []syntax.Expr
	switch e := e.(type) {
	case *syntax.Text:
		for i, part := range e.Parts {
			if part != "" {
				pieces = append(pieces, &syntax.Text{Pos: e.Starts[i], Parts: []string{part}})
			}
			if i < len(e.Holes) {
				pieces = append(pieces, c.piecesOf(e.Holes[i], depth)...)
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
	case *syntax.Variable:
		if bound := c.names.valueOf(e); bound != nil && depth < deepestAlias {
			return c.piecesOf(bound, depth+1)
		}
	}
	if joined == nil {
		return []syntax.Expr{e}
	}
	for _, part := range joined {
		pieces = append(pieces, c.piecesOf(part, depth)...)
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
func (c *compiler) isAuthored(e syntax.Expr, depth int) bool {
	all := func(list ...syntax.Expr) bool {
		return !slices.ContainsFunc(list, func(e syntax.Expr) bool { return !c.isAuthored(e, depth) })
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
		// In (name in ['a', 'b'] ? name : 'a'), the name can only be one that the author listed.
		test, ok := e.Test.(*syntax.Binary)
		isListed := ok && test.Operator == "in" && all(test.Right) && isSamePath(test.Left, e.Then)
		return (isListed || all(e.Then)) && all(e.Otherwise)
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
	case *syntax.Variable:
		bound := c.names.valueOf(e)
		return bound != nil && depth < deepestAlias && c.isAuthored(bound, depth+1)
	}
	return false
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

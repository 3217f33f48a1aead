package executor

import (
	"slices"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/suggest"
	"github.com/hvml-live/hvml/interp/value"
)

// An sqlParser reads a SELECT into its query.
type sqlParser struct {
	*parser
	*query
	clause      string // the one being parsed
	aggregates  int    // how many have been parsed
	inAggregate bool   // inside an aggregate's parentheses
}

// query parses a SELECT. Its clauses may come in any order.
func (p *parser) query() *query {
	q := &sqlParser{parser: p, query: &query{}, clause: p.expect("SELECT")}
	q.distinct = p.has("DISTINCT")
	q.columns = list(p, q.column)
	clauses := []string{"WHERE", "GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET", "TRAVEL"}
	for q.clause = p.accept(clauses...); q.clause != ""; q.clause = p.accept(clauses...) {
		clauses = slices.DeleteFunc(clauses, func(clause string) bool { return clause == q.clause })
		q.parseClause()
	}
	if p.token.is("FROM") {
		p.fail(p.token.position, "a query has no FROM: it reads the data of the `on` attribute")
	}
	q.aggregated = q.aggregates > 0 || q.groupBy != nil
	return q.query
}

func (p *sqlParser) parseClause() {
	switch p.clause {
	case "WHERE":
		p.where = p.clauseExpr()
	case "GROUP":
		p.expect("BY")
		p.groupBy = list(p.parser, p.term)
	case "HAVING":
		p.having = p.clauseExpr()
	case "ORDER":
		p.expect("BY")
		p.orderBy = list(p.parser, func() expr {
			term := p.term()
			p.descending = append(p.descending, p.accept("ASC", "DESC") == "DESC")
			return term
		})
	case "LIMIT":
		p.limit = p.formula(nil)
		if p.has(",") {
			p.offset = p.limit
			p.limit = p.formula(nil)
		}
	case "OFFSET":
		p.offset = p.formula(nil)
	case "TRAVEL":
		p.expect("IN")
		p.travel = p.route()
	}
}

// recorded parses an expression, and returns its tokens too.
func (p *sqlParser) recorded() (expr, []token) {
	p.taken = []token{}
	e := p.expr()
	tokens := p.taken
	p.taken = nil
	return e, tokens
}

// refuseLoneHole catches a hole that was meant as a field's name or a whole
// condition, and would quietly be a constant.
func (p *sqlParser) refuseLoneHole(tokens []token) {
	if len(tokens) == 1 && tokens[0].kind == holeToken {
		p.fail(tokens[0].position, "%s; the field that it names is &[$name]", misplacedHole)
	}
}

func (p *sqlParser) clauseExpr() expr {
	e, tokens := p.recorded()
	p.refuseLoneHole(tokens)
	return e
}

func (p *sqlParser) column() column {
	if p.has("*") {
		return column{}
	}
	before := p.aggregates
	e, tokens := p.recorded()
	c := column{expr: e, aggregated: p.aggregates > before}
	if p.has("AS") {
		c.aliased = true
		if p.token.kind == stringToken && len(p.token.pieces) == 1 {
			c.name = p.template().pieces[0]
		} else {
			c.name = p.name()
		}
		return c
	}
	p.refuseLoneHole(tokens)
	c.name = spelling(tokens)
	c.whole = len(tokens) == 1 && tokens[0].is("&")
	return c
}

// spelling is the name of a column without AS: its tokens, with a space where
// the rule has any.
func spelling(tokens []token) string {
	var name strings.Builder
	for i, t := range tokens {
		if i > 0 && t.spaced {
			name.WriteByte(' ')
		}
		name.WriteString(t.text)
	}
	return name.String()
}

// term parses what to group or order by: an expression, or a column's number.
func (p *sqlParser) term() expr {
	e, tokens := p.recorded()
	p.refuseLoneHole(tokens)
	if len(tokens) != 1 || tokens[0].kind != numberToken {
		return e
	}
	n, _ := strconv.Atoi(tokens[0].text)
	if n < 1 || n > len(p.columns) || p.columns[n-1].expr == nil {
		p.fail(tokens[0].position, "there is no column %.40s", tokens[0].text)
		return nil
	}
	return p.reuse(p.columns[n-1], tokens[0].position)
}

// reuse returns the expression of a column that a later clause names by its alias or number.
func (p *sqlParser) reuse(c column, at position) expr {
	if c.aggregated {
		p.allowAggregate(at)
	}
	return c.expr
}

// allowAggregate fails unless an aggregate may stand in the clause that is being parsed.
func (p *sqlParser) allowAggregate(at position) {
	if p.inAggregate || p.clause == "WHERE" || p.clause == "GROUP" {
		p.fail(at, "an aggregate cannot stand in WHERE, GROUP BY or another aggregate; HAVING tests groups")
	}
}

func (p *sqlParser) expr() expr { return p.logic(p.predicate) }

func (p *sqlParser) sum() expr { return p.arithmetic(p.operand) }

// predicate parses a value, and the comparison, IS NULL, LIKE, IN or BETWEEN after it, if there is one.
func (p *sqlParser) predicate() expr {
	left := p.sum()
	if operator := p.accept("=", "==", "!=", "<>", "<", "<=", ">", ">="); operator != "" {
		return compared(left, operator, p.sum())
	}
	var e expr
	var negated bool
	if p.has("IS") {
		negated = p.has("NOT")
		p.expect("NULL")
		e = applied(left, func(_ *scope, v value.Value) (value.Value, error) { return value.Bool(isNull(v)), nil })
	} else {
		negated = p.has("NOT")
		switch p.accept("LIKE", "IN", "BETWEEN") {
		case "LIKE":
			e = applied(left, unlessNull(p.matcher(true).matches))
		case "IN":
			e = p.membership(left)
		case "BETWEEN":
			least := p.sum()
			p.expect("AND")
			e = between(left, least, p.sum())
		default:
			if negated {
				p.unexpected()
			}
			return left
		}
	}
	if negated {
		return not(e)
	}
	return e
}

// membership parses what follows IN: values in parentheses, or an operand that
// is a container.
func (p *sqlParser) membership(left expr) expr {
	if !p.has("(") {
		return contained(left, p.operand())
	}
	return p.enclosed(func() expr { return contained(left, arrayOf(list(p.parser, p.sum))) }, ")")
}

func (p *sqlParser) operand() expr {
	t := p.token
	switch {
	case t.kind == numberToken:
		return p.numberLiteral()
	case t.kind == holeToken:
		return p.hole()
	case t.kind == stringToken:
		return filled(p.template())
	case p.has("("):
		return p.enclosed(p.expr, ")")
	case p.has("&"):
		return p.path(nil)
	case t.kind == nameToken || t.kind == wordToken && !isReserved(t.text):
		return p.named(p.next())
	}
	p.unexpected("a field", "a value")
	return nil
}

// isReserved reports whether a word cannot name a field. Only capitals are reserved, because data often has fields such
// as "order".
func isReserved(word string) bool {
	return slices.Contains([]string{
		"SELECT", "FROM", "WHERE", "GROUP", "HAVING", "ORDER", "BY", "LIMIT", "OFFSET", "TRAVEL",
		"AND", "OR", "XOR", "NOT", "AS", "IN", "IS", "LIKE", "BETWEEN", "ASC", "DESC",
	}, word)
}

// named parses what starts with a name, which has been consumed.
func (p *sqlParser) named(t token) expr {
	switch {
	case t.is("NULL"):
		return constant(value.Null)
	case t.is("TRUE"), t.is("FALSE"):
		return constant(value.Bool(t.is("TRUE")))
	case t.is("@__depth"):
		return func(s *scope) (value.Value, error) { return value.Number(s.depth), nil }
	case t.is("@__index"):
		return func(s *scope) (value.Value, error) { return value.Number(s.index), nil }
	case t.kind == wordToken && t.text[0] == '@':
		p.fail(t.position, "unknown variable %.40q; there are @__depth and @__index", t.text)
	case t.kind == wordToken && p.has("("):
		return p.enclosed(func() expr { return p.call(t) }, ")")
	case p.clause != "WHERE" && !p.inAggregate && !p.token.is(".") && !p.token.is("["):
		// Here a column's alias comes before a field of the same name.
		if i := slices.IndexFunc(p.columns, func(c column) bool { return c.aliased && c.name == t.text }); i >= 0 {
			return p.reuse(p.columns[i], t.position)
		}
	}
	return p.path([]expr{constant(value.String(t.text))})
}

// path parses further steps into the row, as in `children[0].attr.id`.
func (p *sqlParser) path(steps []expr) expr {
	for {
		switch p.accept(".", "[") {
		case ".":
			steps = append(steps, constant(value.String(p.name())))
		case "[":
			steps = append(steps, p.enclosed(p.subscript, "]"))
		default:
			return followed(steps)
		}
	}
}

// subscript takes a bare name as a key, as HVML does in `attr[data-id]`.
func (p *sqlParser) subscript() expr {
	if p.token.kind == wordToken {
		return constant(value.String(p.name()))
	}
	return p.sum()
}

func (p *sqlParser) call(name token) expr {
	function := strings.ToUpper(name.text)
	if !slices.Contains(aggregateNames(), function) {
		p.fail(name.position, "unknown function %.40q; there are %s%s",
			name.text, strings.Join(aggregateNames(), ", "), suggest.Hint(name.text, aggregateNames()))
		return nil
	}
	p.allowAggregate(name.position)
	p.aggregates++
	p.inAggregate = true
	defer func() { p.inAggregate = false }()
	if function == "COUNT" && p.has("*") {
		return func(s *scope) (value.Value, error) { return value.Number(len(s.group)), nil }
	}
	return aggregate{function: function, distinct: p.has("DISTINCT"), operand: p.expr()}.eval
}

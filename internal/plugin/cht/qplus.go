package cht

import (
	"strconv"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// A parser compiles Q+ by recursive descent, straight into closures.
type parser struct {
	cursor
	source *value.Source
	// depth is how deeply the closures that are being made will call each other. It is
	// limited, because Go cannot recover from a stack overflow.
	depth int
}

// parser returns a parser for the file's text between two offsets.
func (c *compiler) parser(start, end int) *parser {
	return &parser{cursor: cursor{text: c.source.Text[:end], pos: start}, source: c.source}
}

// accept is take, after any space.
func (p *parser) accept(sign string) bool {
	p.skipSpace()
	return p.take(sign)
}

func (p *parser) expect(sign string) {
	if !p.accept(sign) {
		p.unexpected(strconv.Quote(sign))
	}
}

func (p *parser) unsupported(at int, what string) {
	p.fail(at, exc.Unsupported.New("Q+ here does not support %s", what))
}

// unexpected reports that what is wanted does not come next. If that is a piece of
// JavaScript that Q+ here lacks, the message says so instead.
func (p *parser) unexpected(wanted string) {
	word := (&cursor{text: p.rest()}).identifier()
	switch {
	case p.sees("="):
		p.unsupported(p.pos, `assignment; to compare, write "=="`)
	case p.sees("&", "^", "~"):
		p.unsupported(p.pos, "the operator "+p.describeNext())
	case word == "in" || word == "instanceof":
		p.unsupported(p.pos, strconv.Quote(word))
	default:
		p.fail(p.pos, exc.BadExpression.New("expected %s, not %s", wanted, p.describeNext()))
	}
}

// deeper counts one more level of closures. The level lasts until a deferred
// p.restore(p.depth), in this function or one that called it.
func (p *parser) deeper() {
	p.depth++
	if limit := p.source.MaxNesting; p.depth > limit {
		p.fail(p.pos, exc.MaxRecursionDepth.New("the expression nests deeper than %d (--max-nesting)", limit))
	}
}

func (p *parser) restore(depth int) { p.depth = depth }

// query reads a pipeline, such as `users | from | expr:name`. The tags "extend" and
// "attributes" can only end one, each in one kind of place: ending is the tag that is
// allowed here, or "" for neither.
func (p *parser) query(ending string) *query {
	defer p.restore(p.depth)
	p.skipSpace()
	q := &query{source: p.source, at: p.pos}
	for {
		s := p.stage(len(q.stages) == 0, ending)
		q.stages = append(q.stages, s)
		if ending != "" && s.tag == ending {
			q.ending = ending
			return q
		}
		if !p.accept("|") {
			return q
		}
	}
}

// stage reads `tag:expression`, or a tag alone, whose value is then its input.
// The first stage may be an expression alone.
func (p *parser) stage(isFirst bool, ending string) stage {
	p.deeper()
	p.skipSpace()
	at := p.pos
	s := stage{tag: p.qualifiedName(), value: input}
	hasValue := s.tag != "" && p.accept(":")
	if isFirst && !hasValue {
		p.pos = at // what looked like a tag is the start of the expression
		s.tag = "expr"
		hasValue = true
	}
	p.checkTag(at, s.tag, ending)
	if hasValue && p.err == nil {
		s.value = p.expression()
	}
	return s
}

func (p *parser) checkTag(at int, tag, ending string) {
	switch tag {
	case "":
		p.unexpected(`a tag such as "expr:" after "|"`)
	case "expr", "from", "wait", ending:
		return
	case "extend":
		p.fail(at, exc.BadExpression.New(`"extend" can only end the value of a slot in <? scope ?>`))
	case "attributes":
		p.fail(at, exc.BadExpression.New(`"attributes" can only end a substitution in markup`))
	case "raw":
		p.unsupported(at, `the tag "raw": values stay text; pass $_PAGE.html(…) from the program`)
	default:
		p.unsupported(at, "the tag "+strconv.Quote(tag))
	}
}

func (p *parser) expression() expr {
	defer p.restore(p.depth)
	p.deeper()
	test := p.binary(orLevel)
	if !p.accept("?") {
		return test
	}
	then := p.expression()
	p.expect(":")
	return conditional(test, then, p.expression())
}

// The precedences of binary operators, loosest first.
const (
	orLevel = iota
	andLevel
	equalityLevel
	orderLevel
	sumLevel
	productLevel

	notAnOperator = -1
)

// binary reads operands joined by operators of that precedence or a tighter one.
func (p *parser) binary(loosest int) expr {
	defer p.restore(p.depth)
	left := p.unary()
	for {
		sign, level := p.nextOperator()
		switch {
		case level < loosest:
			return left
		case level == orderLevel:
			left = p.comparisons(left)
		default:
			at := p.takeOperator(sign)
			left = p.placed(at, operation(sign, left, p.binary(level+1)))
		}
	}
}

// comparisons reads all the `<`, `<=`, `>` and `>=` that follow an operand.
func (p *parser) comparisons(first expr) expr {
	var links []comparison
	for {
		sign, level := p.nextOperator()
		if level != orderLevel {
			return chain(p.source, first, links)
		}
		at := p.takeOperator(sign)
		links = append(links, comparison{at: at, sign: sign, right: p.binary(orderLevel + 1)})
	}
}

// nextOperator skips space, and returns the binary operator that follows without taking it.
func (p *parser) nextOperator() (sign string, level int) {
	p.skipSpace()
	// A sign comes before any shorter one that it starts with.
	byLevel := [][]string{
		orLevel:       {"||"},
		andLevel:      {"&&"},
		equalityLevel: {"===", "!==", "==", "!="},
		orderLevel:    {"<=", ">=", "<", ">"},
		sumLevel:      {"+", "-"},
		productLevel:  {"*", "/", "%"},
	}
	for level, signs := range byLevel {
		for _, sign := range signs {
			if p.sees(sign) {
				return sign, level
			}
		}
	}
	return "", notAnOperator
}

// takeOperator takes what nextOperator has found, and returns its offset.
func (p *parser) takeOperator(sign string) (at int) {
	at = p.pos
	if p.sees("++", "--", "**", "<<", ">>") {
		p.unsupported(at, "the operator "+strconv.Quote(p.rest()[:2]))
	}
	p.take(sign)
	p.deeper()
	return at
}

// placed gives the errors of e a place in the file, unless they have one.
func (p *parser) placed(at int, e expr) expr {
	source := p.source
	return func(ctx context) (value.Value, error) {
		v, err := e(ctx)
		return v, source.At(at, err)
	}
}

func (p *parser) unary() expr {
	defer p.restore(p.depth)
	p.skipSpace()
	if !p.sees("!", "-", "+") {
		return p.path()
	}
	sign := p.rest()[:1]
	p.pos++
	p.deeper()
	operand := p.unary()
	if sign == "!" {
		return conditional(operand, constant(value.False), constant(value.True))
	}
	// Multiplying casts the operand to a number, as both signs must.
	factor := value.LongInt(1)
	if sign == "-" {
		factor = -1
	}
	return operation("*", constant(factor), operand)
}

// path reads a value and the members and selectors after it.
func (p *parser) path() expr {
	e := p.primary()
	isSelector := false
	for {
		p.skipSpace()
		at := p.pos
		followsSelector := isSelector
		isSelector = p.seesSelector()
		switch {
		case isSelector:
			e = p.selector(e)
		case p.take("."):
			name := p.identifier()
			if name == "" {
				p.unexpected(`a name after "."`)
			} else if followsSelector && name != "length" {
				p.unsupported(at, `a name after a selector; for each item's, write "| from | expr:`+name+`"`)
			}
			e = member(e, text(name))
		case p.take("["):
			e = member(e, p.expression())
			p.skipSpace()
			if p.sees(":") {
				p.unsupported(at, "slices")
			}
			p.expect("]")
		case p.sees("("):
			p.unsupported(at, "calls; compute the value in the program and pass it in")
		default:
			return e
		}
		p.deeper()
		e = p.placed(at, e)
	}
}

func (p *parser) seesSelector() bool { return p.sees(".*", "[*", "[?", "[/", `[\`) }

// selector reads `.*`, `[*]`, `[?test]` or `[/up, \down]`.
func (p *parser) selector(of expr) expr {
	switch {
	case p.take(".*"):
		return filtered(of, constant(value.True))
	case p.take("[*"):
		p.expect("]")
		return filtered(of, constant(value.True))
	case p.take("[?"):
		test := p.expression()
		p.expect("]")
		return filtered(of, test)
	}
	var keys []sortKey
	p.take("[")
	p.list("]", func() {
		descending := p.take(`\`)
		if !descending {
			p.expect("/")
		}
		keys = append(keys, sortKey{value: p.expression(), descending: descending})
	})
	return sorted(of, keys)
}

// list reads items with commas between them, and the closing sign.
func (p *parser) list(closing string, item func()) {
	for p.err == nil && !p.accept(closing) {
		item()
		if !p.accept(",") {
			p.expect(closing)
			return
		}
	}
}

func (p *parser) primary() expr {
	at := p.pos
	switch {
	case p.seesSelector():
		return input // path reads the selector
	case p.take("$"):
		return p.variable(at)
	case p.sees(`"`, "'"):
		return text(p.quoted())
	case p.rest() != "" && isDigit(p.rest()[0]):
		return p.number()
	case p.take("("):
		e := p.expression()
		p.expect(")")
		return e
	case p.take("["):
		var items []expr
		p.list("]", func() { items = append(items, p.expression()) })
		return array(items)
	case p.take("{"):
		return p.object()
	case p.sees("/"):
		p.unsupported(at, "regular expressions")
	}
	name := p.identifier()
	switch name {
	case "":
		p.unexpected("a value")
	case "true", "false":
		return constant(value.Bool(name == "true"))
	case "null":
		return constant(value.Null)
	case "undefined":
		return constant(value.Undefined)
	case "new", "function", "typeof", "delete", "void", "this":
		p.unsupported(at, strconv.Quote(name))
	default:
		return p.placed(at, member(input, text(name)))
	}
	return constant(value.Undefined) // after a mistake, so it is never run
}

// variable reads what follows the "$" at an offset.
func (p *parser) variable(at int) expr {
	if p.take("#") {
		return func(ctx context) (value.Value, error) { return ctx.index, nil }
	}
	if p.take("@") {
		return func(ctx context) (value.Value, error) { return ctx.scope, nil }
	}
	name := p.takeWhile(isNameCharacter)
	switch {
	case name == "0":
		return func(ctx context) (value.Value, error) { return ctx.start, nil }
	case name == "self":
		return func(ctx context) (value.Value, error) { return ctx.caller.self, nil }
	case len(name) == 1 && isDigit(name[0]):
		return extraArgument(int(name[0] - '0'))
	case name != "":
		p.unsupported(at, "$"+name+"; a template has only its input, so pass the value in")
	}
	return input
}

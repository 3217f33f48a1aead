package interp

import (
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/operator"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// computed returns an operator's result, or raises its error. Under `silently` a failure gives null.
func (f *frame) computed(at place, v value.Value, err error) (value.Value, error) {
	if err == nil {
		return v, nil
	}
	_, err = f.fail(at, err)
	if err != nil {
		return nil, err
	}
	return value.Null, nil
}

// isTrue casts a condition. A container is true if it has members, so a responsive expression must follow them.
func (f *frame) isTrue(v value.Value) bool {
	if c, ok := v.(value.Container); ok {
		f.co.tracking.read(c)
	}
	return value.Booleanize(v)
}

func (c *compiler) unary(e *syntax.Unary) expr {
	operand := c.expr(e.Operand)
	at := c.placeOf(e)
	return func(f *frame) (value.Value, error) {
		v, err := operand(f)
		if err != nil {
			return nil, err
		}
		f.co.tracking.readAll(v)
		v, err = operator.Unary(f.co, e.Operator, v)
		return f.computed(at, v, err)
	}
}

// A binaryExpr is an operator that always evaluates both its operands.
type binaryExpr struct {
	at          place
	operator    string
	left, right expr
}

func (c *compiler) binary(e *syntax.Binary) expr {
	if e.Operator == "and" || e.Operator == "or" {
		return c.logical(e)
	}
	b := &binaryExpr{at: c.placeOf(e), operator: e.Operator, left: c.expr(e.Left), right: c.expr(e.Right)}
	return c.fastBinary(b, b.eval)
}

func (b *binaryExpr) eval(f *frame) (value.Value, error) {
	left, err := b.left(f)
	if err != nil {
		return nil, err
	}
	right, err := b.right(f)
	if err != nil {
		return nil, err
	}
	return b.compute(f, left, right)
}

func (b *binaryExpr) compute(f *frame, left, right value.Value) (value.Value, error) {
	f.co.tracking.readAll(left)
	f.co.tracking.readAll(right)
	v, err := f.operate(b.operator, left, right)
	return f.computed(b.at, v, err)
}

// logical compiles `and` or `or`, which skips its right side if the left one settles the result.
func (c *compiler) logical(e *syntax.Binary) expr {
	c.checkFallback(e)
	left, right := c.expr(e.Left), c.expr(e.Right)
	settledBy := e.Operator == "or"
	return func(f *frame) (value.Value, error) {
		v, err := left(f)
		if err != nil {
			return nil, err
		}
		f.co.tracking.readAll(v)
		if value.Booleanize(v) == settledBy {
			return value.Bool(settledBy), nil
		}
		v, err = right(f)
		if err != nil {
			return nil, err
		}
		f.co.tracking.readAll(v)
		return value.Bool(value.Booleanize(v)), nil
	}
}

// operate computes a binary operator. What $URL has encoded stays so when `+` joins it to more.
func (f *frame) operate(symbol string, left, right value.Value) (value.Value, error) {
	v, err := operator.Binary(f.co, symbol, left, right)
	if err != nil || symbol != "+" {
		return v, err
	}
	return markup.KeepEncoded(v, left, right), nil
}

// A link is one comparison of a chain, with the operand on its right.
type link struct {
	at       place
	operator string
	operand  expr
	// isEquality is set for `==` and `!=`. isBoolean is set if the operand is written `true` or `false`.
	isEquality, isBoolean bool
}

// testsResult reports whether the link asks how the comparisons before it came out, as the end
// of `n > 0 == wanted` does, rather than comparing its two neighbours.
func (l *link) testsResult(left, right value.Value) bool {
	return l.isEquality && right.Kind() == value.KindBoolean && (l.isBoolean || left.Kind() != value.KindBoolean)
}

// chain compiles `a < b < c`, which holds if each comparison does. It evaluates an operand at most once.
func (c *compiler) chain(e *syntax.Chain) expr {
	first := c.expr(e.First)
	links := make([]link, len(e.Links))
	lastEquality := -1
	for i, written := range e.Links {
		constant := constantOf(written.Operand)
		links[i] = link{
			at:         c.placeOf(written),
			operator:   written.Operator,
			operand:    c.expr(written.Operand),
			isEquality: written.Operator == "==" || written.Operator == "!=",
			isBoolean:  constant != nil && constant.Kind() == value.KindBoolean,
		}
		if links[i].isEquality {
			lastEquality = i
		}
	}
	return func(f *frame) (value.Value, error) {
		left, err := first(f)
		if err != nil {
			return nil, err
		}
		f.co.tracking.readAll(left)
		var result value.Value = value.True
		// Once the result is false, only a later `== false` or `!= true` can change it.
		for i := 0; i < len(links) && (result == value.True || i <= lastEquality); i++ {
			l := &links[i]
			right, err := l.operand(f)
			if err != nil {
				return nil, err
			}
			f.co.tracking.readAll(right)
			if i > 0 && l.testsResult(left, right) {
				result, err = operator.Binary(f.co, l.operator, result, right)
			} else if result == value.True {
				result, err = operator.Binary(f.co, l.operator, left, right)
			}
			if err != nil {
				return f.computed(l.at, nil, err)
			}
			left = right
		}
		return result, nil
	}
}

func (c *compiler) conditional(e *syntax.Conditional) expr {
	test := c.expr(e.Test)
	then := c.expr(e.Then)
	otherwise := c.expr(e.Otherwise)
	return func(f *frame) (value.Value, error) {
		v, err := test(f)
		if err != nil {
			return nil, err
		}
		if f.isTrue(v) {
			return then(f)
		}
		return otherwise(f)
	}
}

func (c *compiler) assignment(e *syntax.Assign) expr {
	target := c.expr(e.Target)
	source := c.expr(e.Value)
	at := c.placeOf(e)
	assign := c.assigner(e.Target, e.Static)
	c.sources.addTo(e.Target, e.Value)
	if variable, ok := e.Target.(*syntax.Variable); ok {
		c.names.assigned = append(c.names.assigned, variable.Name.Parts[0])
	}
	return func(f *frame) (value.Value, error) {
		v, err := source(f)
		if err != nil {
			return nil, err
		}
		if e.Operator != "" {
			old, err := target(f)
			if err != nil {
				return nil, err
			}
			v, err = f.operate(e.Operator, old, v)
			if err != nil {
				return f.computed(at, nil, err)
			}
		}
		return f.computed(at, v, assign(f, v))
	}
}

// An assigner stores a value where an expression reads it from.
type assigner func(f *frame, v value.Value) error

// assigner returns nil if e is neither a variable nor a member. A variable that does not exist yet is made
// in the parent element: a temporary one, unless static is set.
func (c *compiler) assigner(e syntax.Expr, static bool) assigner {
	switch e := e.(type) {
	case *syntax.Variable:
		name := &attribute{place: c.placeOf(e), eval: c.expr(e.Name), constant: constantOf(e.Name)}
		return func(f *frame, v value.Value) error {
			text, err := name.text(f)
			if err == nil {
				f.reassign(text, v, static)
			}
			return err
		}
	case *syntax.Member:
		parts := c.rereading().exprs([]syntax.Expr{e.Of, e.Key})
		return func(f *frame, v value.Value) error {
			values, err := evalAll(f, parts)
			if err != nil {
				return err
			}
			whole, ok := values[0].(value.Container)
			if !ok {
				return exc.WrongDataType.New("%s has no members to assign to", article(values[0]))
			}
			key := value.Stringify(values[1])
			return value.Guard(whole, func() error { return edit.SetMember(whole, key, v) })
		}
	}
	return nil
}

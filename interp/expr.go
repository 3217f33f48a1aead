package interp

import (
	"github.com/hvml-live/hvml/internal/dom/markup"
	"github.com/hvml-live/hvml/internal/lang/edit"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

// An expr is a compiled expression. It is shared by all sessions, so it keeps no state: all that it reads
// comes from the frame. An error that it returns already has a place.
type expr func(f *frame) (value.Value, error)

// valueSize is roughly what a container pays for each member.
const valueSize = edit.MemberSize

func (c *compiler) expr(e syntax.Expr) expr {
	if v := constantOf(e); v != nil {
		return func(*frame) (value.Value, error) { return v, nil }
	}
	switch e := e.(type) {
	case *syntax.Literal: // A container. Each evaluation gets its own, which the program may change.
		return func(*frame) (value.Value, error) { return value.Copy(e.Value), nil }
	case *syntax.Text:
		if isOneHole(e) && !e.Quoted {
			return c.expr(e.Holes[0])
		}
		return c.text(e, false)
	case *syntax.List:
		return c.list(e)
	case *syntax.Object:
		return c.object(e)
	case *syntax.Variable:
		return c.variable(e)
	case *syntax.NamedVariable:
		return c.namedVariable(e)
	case *dottedPair:
		return c.dottedPair(e)
	case *syntax.Context:
		return c.context(e)
	case *syntax.Member:
		return c.member(e, nil)
	case *syntax.Call:
		return c.call(e)
	case *syntax.Compound:
		return c.compound(e)
	case *syntax.Unary:
		return c.unary(e)
	case *syntax.Binary:
		return c.binary(e)
	case *syntax.Chain:
		return c.chain(e)
	case *syntax.Conditional:
		return c.conditional(e)
	case *syntax.Assign:
		return c.assignment(e)
	}
	return failing(c.placeOf(e), exc.InternalFailure.New("cannot compile %T", e))
}

func (c *compiler) exprs(list []syntax.Expr) []expr {
	compiled := make([]expr, len(list))
	for i, e := range list {
		compiled[i] = c.expr(e)
	}
	return compiled
}

// failing returns an expression that raises err when it is evaluated.
func failing(at place, err error) expr {
	return func(f *frame) (value.Value, error) { return f.fail(at, err) }
}

// constantOf returns the value of a scalar constant, or nil.
func constantOf(e syntax.Expr) value.Value {
	if text, ok := syntax.Constant(e); ok {
		return markup.Authored(text)
	}
	if literal, ok := e.(*syntax.Literal); ok && !literal.Value.Kind().IsContainer() {
		return literal.Value
	}
	return nil
}

// isOneHole reports whether t is one expression and nothing else, as "$x" is.
func isOneHole(t *syntax.Text) bool {
	return len(t.Holes) == 1 && t.Parts[0] == "" && t.Parts[1] == ""
}

// unwrapped returns the expression in a text such as "$x", which stands for the value itself, or else e.
func unwrapped(e syntax.Expr) syntax.Expr {
	if t, ok := e.(*syntax.Text); ok && isOneHole(t) && !t.Quoted {
		return t.Holes[0]
	}
	return e
}

// evalAll evaluates into a new slice.
func evalAll(f *frame, list []expr) ([]value.Value, error) {
	values := make([]value.Value, len(list))
	for i, e := range list {
		var err error
		values[i], err = e(f)
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

func (c *compiler) list(e *syntax.List) expr {
	items := c.exprs(e.Items)
	at := c.placeOf(e)
	return func(f *frame) (value.Value, error) {
		if err := f.co.Charge((len(items) + 1) * valueSize); err != nil {
			return f.fail(at, err)
		}
		values, err := evalAll(f, items)
		if e.Tuple {
			return value.NewTuple(values...), err
		}
		return value.NewArray(values...), err
	}
}

func (c *compiler) object(e *syntax.Object) expr {
	values := c.exprs(e.Values)
	at := c.placeOf(e)
	// A constant key is in names, and a computed one in keys.
	names := make([]string, len(e.Keys))
	keys := make([]*attribute, len(e.Keys))
	for i, key := range e.Keys {
		if name, ok := syntax.Constant(key); ok {
			names[i] = c.intern(name)
		} else {
			keys[i] = &attribute{place: c.placeOf(key), eval: c.expr(key)}
		}
	}
	return func(f *frame) (value.Value, error) {
		if err := f.co.Charge((len(keys) + 2) * valueSize); err != nil {
			return f.fail(at, err)
		}
		object := value.NewObject(len(keys))
		for i, key := range keys {
			name := names[i]
			if key != nil {
				var err error
				name, err = key.text(f)
				if err != nil {
					return nil, err
				}
			}
			v, err := values[i](f)
			if err != nil {
				return nil, err
			}
			object.Set(name, v)
		}
		return object, nil
	}
}

// compound compiles {{ a && b || c ; d }}. As in a shell, `&&` skips the next item if the result so far is
// false, and `||` if it is true.
func (c *compiler) compound(e *syntax.Compound) expr {
	items := c.exprs(e.Items)
	return func(f *frame) (result value.Value, err error) {
		for i, item := range items {
			join := e.Joins[i]
			if join != ";" && f.isTrue(result) != (join == "&&") {
				continue
			}
			result, err = item(f)
			if err != nil {
				return nil, err
			}
		}
		return result, nil
	}
}

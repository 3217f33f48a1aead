package interp

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// variable compiles `$name`, or a variable whose name is computed.
func (c *compiler) variable(e *syntax.Variable) expr {
	at := c.placeOf(e)
	if name, ok := syntax.Constant(e.Name); ok {
		c.noteRead(e)
		v := &variable{at, c.intern(name), nameBit(name)}
		return c.fastVariable(v, func(f *frame) (value.Value, error) { return f.search(v.at, v.name, v.bit) })
	}
	name := &attribute{place: at, eval: c.expr(e.Name)}
	return func(f *frame) (value.Value, error) {
		text, err := name.text(f)
		if err != nil {
			return nil, err
		}
		if !syntax.IsName(text) {
			return f.fail(at, badName(text))
		}
		return f.search(at, text, nameBit(text))
	}
}

func badName(name string) error { return exc.BadName.New("%.40q cannot name a variable", name) }

// context compiles a context variable such as `$?`, `$2<` or `$#anchor?`.
func (c *compiler) context(e *syntax.Context) expr {
	at := c.placeOf(e)
	level := c.expr(e.Level)
	c.sources.addResult(e)
	general := func(f *frame) (value.Value, error) {
		var owner *frame
		if e.Anchor != "" {
			owner = f.anchored(e.Anchor)
		} else {
			up, err := level(f)
			if err != nil {
				return nil, err
			}
			owner = f.above(lib.Int(up))
		}
		if owner == nil {
			return f.fail(at, exc.WithAlias(exc.NoData.New("the stack has no such frame"), exc.EntityNotFound))
		}
		if v := owner.context(e.Symbol); v != nil {
			return v, nil
		}
		return f.fail(at, exc.NoData.New("$%c has no value in <%s>", e.Symbol, owner.elem.tag))
	}
	return c.fastContext(e, general)
}

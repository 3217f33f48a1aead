package interp

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func (c *compiler) variable(e *syntax.Variable) expr {
	at := c.placeOf(e)
	if name, ok := syntax.Constant(e.Name); ok {
		c.noteRead(e)
		v := &variable{at, c.intern(name), nameBit(name)}
		return v.read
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
		return (&variable{at, text, nameBit(text)}).read(f)
	}
}

func badName(name string) error { return exc.BadName.New("%.40q cannot name a variable", name) }

func (c *compiler) context(e *syntax.Context) expr {
	at := c.placeOf(e)
	level := &attribute{place: at, eval: c.expr(e.Level), constant: constantOf(e.Level)}
	general := func(f *frame) (value.Value, error) {
		var owner *frame
		if e.Anchor != "" {
			owner = f.anchored(e.Anchor)
		} else {
			up, err := level.value(f)
			if err != nil {
				return nil, err
			}
			owner = f.above(lib.Int(up))
		}
		if owner == nil {
			return f.fail(at, exc.NoData.New("the stack has no such frame"))
		}
		if v := owner.context(e.Symbol); v != nil {
			return v, nil
		}
		return f.fail(at, exc.NoData.New("$%c has no value in <%s>", e.Symbol, owner.elem.tag))
	}
	if e.Anchor != "" || level.constant == nil {
		return general
	}
	// The two that a loop reads on every turn.
	switch up := lib.Int(level.constant); {
	case e.Symbol == '?' && up == 1:
		return func(f *frame) (value.Value, error) {
			if f.parent == nil {
				return general(f)
			}
			return f.parent.readResult(), nil
		}
	case e.Symbol == '<' && up == 0:
		return func(f *frame) (value.Value, error) {
			if f.input == nil {
				return general(f)
			}
			return f.input, nil
		}
	}
	return general
}

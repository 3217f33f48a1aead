package interp

import (
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// bindEarly looks a library method up once, for use while no variable can hide
// its table.
func (c *compiler) bindEarly(e *syntax.Member, site *argumentList, general expr) expr {
	variable, ok := e.Of.(*syntax.Variable)
	name, named := syntax.Constant(e.Key)
	// A method's own property, as in $SYS.time.iso8601, is a row with a dot in its name.
	outer, virtual := e.Of.(*syntax.Member)
	if virtual {
		method, _ := syntax.Constant(outer.Key)
		variable, ok = outer.Of.(*syntax.Variable)
		name = method + "." + name
	}
	if !ok || !named || len(variable.Name.Holes) > 0 {
		return general
	}
	table, ok := c.engine.predefined[variable.Name.Parts[0]].(*lib.Table)
	if !ok {
		return general
	}
	property, ok := table.Property(name)
	if !ok {
		return general
	}
	bit, at := nameBit(variable.Name.Parts[0]), c.placeOf(e)
	if virtual { // the general way cannot find such a row, so it must know that the table is hidden
		lookUp := c.expr(variable)
		return func(f *frame) (value.Value, error) {
			if v, err := lookUp(f); err != nil || v != value.Value(table) {
				return general(f)
			}
			return f.invoke(at, table, property, site)
		}
	}
	shortcut := site.shortcutFor(property)
	if shortcut == nil {
		return func(f *frame) (value.Value, error) {
			if f.co.mayHide(bit) {
				return general(f)
			}
			return f.invoke(at, table, property, site)
		}
	}
	first := len(site.args) - 2
	call := &quickCall{
		at: at, bit: bit, table: table, method: property, constants: site.constants[:first:first],
		left: site.args[first], right: site.args[first+1], shortcut: shortcut, general: general,
	}
	return call.eval
}

// A quickCall tries a method's shortcut first. It is not a closure, which would
// load all of these on each call.
type quickCall struct {
	at                   place
	bit                  uint64
	table, method        value.Value
	constants            []value.Value
	left, right, general expr
	shortcut             lib.Shortcut
}

func (q *quickCall) eval(f *frame) (value.Value, error) {
	if f.co.mayHide(q.bit) {
		return q.general(f)
	}
	a, err := q.left(f)
	if err != nil {
		return nil, err
	}
	b, err := q.right(f)
	if err != nil {
		return nil, err
	}
	if v := q.shortcut(a, b); v != nil {
		return v, nil
	}
	return f.invokeWith(q.at, q.table, q.method, append(q.constants, a, b), false)
}

// shortcutFor returns what a method offers for the site's last two arguments, or nil.
func (site *argumentList) shortcutFor(callee value.Value) lib.Shortcut {
	property, ok := callee.(*lib.Property)
	if !ok || site == nil || site.setter || property.Get == nil || property.Get.Bind == nil {
		return nil
	}
	if first := len(site.args) - 2; first >= 0 && first <= len(site.constants) {
		return property.Get.Bind(site.constants[:first])
	}
	return nil
}

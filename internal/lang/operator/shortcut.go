package operator

import (
	"cmp"

	"github.com/hvml-live/hvml/interp/value"
)

// A Shortcut computes an operator for two values of the types number and longint, which is what programs
// count with. It returns nil for operands that it leaves to the general way.
type Shortcut func(a, b value.Value) value.Value

// ShortcutFor returns a quicker [Binary] for one operator, or nil if that has none.
func ShortcutFor(op string) Shortcut {
	switch op {
	case "==", "!=", "<", "<=", ">", ">=":
		results := [...]value.Value{holds(op, -1), holds(op, 0), holds(op, +1)}
		return func(a, b value.Value) value.Value {
			x, xPlain := plainNumber(a)
			y, yPlain := plainNumber(b)
			if !xPlain || !yPlain {
				return nil
			}
			return results[cmp.Compare(x, y)+1]
		}
	case "+", "-", "*", "%":
		return func(a, b value.Value) value.Value { return plainArithmetic(op, a, b) }
	}
	return nil
}

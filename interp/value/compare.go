package value

import (
	"cmp"
	"math"
	"math/big"
)

// Equal reports whether a and b are the same data. All number types count as
// one type; objects and sets are equal whatever their order.
func Equal(a, b Value) bool { return equal(a, b, &walk{}) }

func equal(a, b Value, w *walk) bool {
	kind := a.Kind()
	switch {
	case kind.IsNumeric():
		return b.Kind().IsNumeric() && Compare(a, b) == 0
	case kind != b.Kind():
		return false
	case kind == KindString:
		return Stringify(a) == Stringify(b)
	case a == b:
		return true
	}
	c, ok := a.(Container)
	if !ok || c.Len() != b.(Container).Len() || !w.enter(c) {
		return false
	}
	defer w.leave()
	if object, ok := a.(*Object); ok {
		for key, item := range object.All() {
			if other, ok := b.(*Object).Get(key); !ok || !equal(item, other, w) {
				return false
			}
		}
		return true
	}
	for i := range c.Len() {
		item, other := a.(List).At(i), b.(List).At(i)
		if set, ok := b.(*Set); ok {
			var found bool
			// To a plain set 7 and "7" are one member, whichever it holds.
			other, found = set.Find(item)
			if found && set.isPlain() && a.(*Set).isPlain() {
				continue
			}
		}
		if !equal(item, other, w) {
			return false
		}
	}
	return true
}

func (s *Set) isPlain() bool { return len(s.Keys()) == 0 && !s.Caseless() }

// Compare orders a and b as numbers, without rounding large integers. NaN
// equals itself and comes before all else.
func Compare(a, b Value) int {
	if x, ok := a.(LongInt); ok {
		if y, ok := b.(LongInt); ok {
			return cmp.Compare(x, y)
		}
	}
	x, y := Numerify(a), Numerify(b)
	if x != y || math.Abs(x) < 1<<53 {
		return cmp.Compare(x, y)
	}
	return exact(a).Cmp(exact(b))
}

func exact(v Value) *big.Float {
	switch v := v.(type) {
	case LongInt:
		return new(big.Float).SetInt64(int64(v))
	case ULongInt:
		return new(big.Float).SetUint64(uint64(v))
	case BigInt:
		return new(big.Float).SetInt(v.Int)
	}
	return big.NewFloat(Numerify(v))
}

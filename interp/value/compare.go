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
	switch a := a.(type) {
	case *Object:
		return equalObjects(a, b.(*Object), w)
	case *Set:
		return equalSets(a, b.(*Set), w)
	}
	return equalLists(a.(List), b.(List), w)
}

// equalObjects, like the two after it, takes containers of the same length.
func equalObjects(a, b *Object, w *walk) bool {
	for key, item := range a.All() {
		other, ok := b.Get(key)
		if !ok || !equal(item, other, w) {
			return false
		}
	}
	return true
}

func equalSets(a, b *Set, w *walk) bool {
	// To a plain set 7 and "7" are one member, whichever it holds, so to find a member is enough. A set
	// with keys finds members that differ in their other fields, so those must be compared.
	arePlain := a.isPlain() && b.isPlain()
	for i := range a.Len() {
		item := a.At(i)
		other, found := b.Find(item)
		if found && arePlain {
			continue
		}
		if !equal(item, other, w) {
			return false
		}
	}
	return true
}

func equalLists(a, b List, w *walk) bool {
	for i := range a.Len() {
		if !equal(a.At(i), b.At(i), w) {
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
	// Integers from 2^53 up may round to the same float64, so only a tie between such needs exact values.
	if x != y || math.Abs(x) < 1<<53 {
		return cmp.Compare(x, y)
	}
	return exact(a).Cmp(exact(b))
}

// exact returns a number without rounding it. It must not be NaN.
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

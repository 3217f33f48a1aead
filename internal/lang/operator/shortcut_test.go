package operator

import (
	"math"
	"math/big"
	"testing"

	"github.com/hvml-live/hvml/interp/value"
)

// freeMeter grants whatever is asked.
type freeMeter struct{}

func (freeMeter) Charge(int) error { return nil }
func (freeMeter) Room() int        { return math.MaxInt }
func (freeMeter) Step() error      { return nil }

// widened returns the same number in a type that no shortcut takes.
func widened(v value.Value) value.Value {
	if n, ok := v.(value.LongInt); ok {
		return value.BigInt{Int: big.NewInt(int64(n))}
	}
	return value.LongDouble(v.(value.Number))
}

func TestShortcutsAgreeWithWiderTypes(t *testing.T) {
	var numbers []value.Value
	for _, n := range []int64{0, 1, 3, 1 << 32, 1<<53 - 1, 1 << 53, 1<<53 + 1, math.MaxInt64} {
		numbers = append(numbers, value.LongInt(n), value.LongInt(-n), value.Number(n), -value.Number(n))
	}
	numbers = append(numbers, value.LongInt(math.MinInt64), value.Number(0.5))
	numbers = append(numbers, value.Number(math.Inf(1)), value.Number(math.NaN()))
	for _, op := range []string{"==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "%"} {
		shortcut := ShortcutFor(op)
		if shortcut(value.LongInt(7), value.Number(2)) == nil {
			t.Errorf("the shortcut for %s refuses small numbers", op)
		}
		for _, a := range numbers {
			for _, b := range numbers {
				got := shortcut(a, b)
				if got == nil {
					continue
				}
				want, err := Binary(freeMeter{}, op, widened(a), widened(b))
				if err != nil || value.Stringify(got) != value.Stringify(want) {
					t.Errorf("%#v %s %#v: got %v, want %v, %v", a, op, b, got, want, err)
				}
			}
		}
	}
}

package operator

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/hvml-live/hvml/interp/value"
)

// randomValue returns a value of any type but string, leaning to those that cast to 0 or print as a word.
func randomValue(r *rand.Rand, depth int) value.Value {
	small := int64(r.IntN(3) - 1)
	scalars := []value.Value{
		value.Undefined, value.Null, value.True, value.False,
		value.Number(small), value.Number(r.NormFloat64()), value.Number(math.NaN()), value.Number(math.Inf(int(small))),
		value.LongInt(small), value.LongInt(r.Int64()), value.ULongInt(r.UintN(13)), value.LongDouble(small),
		value.BigInt{Int: big.NewInt(small)}, value.Bytes(""), value.Bytes("\xab"), value.Bytes("admin"), &value.Dynamic{},
	}
	if depth == 0 || r.IntN(3) > 0 {
		return scalars[r.IntN(len(scalars))]
	}
	items := make([]value.Value, r.IntN(3))
	object, set := value.NewObject(0), value.NewSet(nil, false)
	for i := range items {
		items[i] = randomValue(r, depth-1)
		object.Set(randomWord(r, items[i]), items[i])
		set.Add(items[i])
	}
	return []value.Value{value.NewArray(items...), value.NewTuple(items...), object, set}[r.IntN(4)]
}

// randomWord returns a text that is not a number, and often one that looks like v.
func randomWord(r *rand.Rand, v value.Value) string {
	printed := value.Stringify(v)
	if kind := v.Kind(); r.IntN(2) == 0 && (!kind.IsNumeric() || printed == "nan" || printed == "inf") {
		return printed
	}
	words := []string{"", " ", "admin", "Infinity", "NaN", "e", "0x", "-", printed + "px", printed + " ", "x" + printed}
	return words[r.IntN(len(words))]
}

func TestNoOtherTypeEqualsAWord(t *testing.T) {
	r := rand.New(rand.NewPCG(2026, 13))
	for range 50_000 {
		v := randomValue(r, 2)
		text := randomWord(r, v)
		word := value.String(text)
		if Equal(v, word) || Equal(word, v) {
			t.Fatalf("the %s %q equals the word %q", v.Kind(), value.Stringify(v), text)
		}
		object, set := value.NewObject(1), value.NewSet(nil, r.IntN(2) == 0)
		object.Set(text, word)
		set.Add(word)
		for _, whole := range []value.Value{object, set, value.NewArray(word)} {
			if found, err := contains(whole, v); found || err != nil {
				t.Fatalf("the %s %q is in the %s of %q: %v", v.Kind(), value.Stringify(v), whole.Kind(), text, err)
			}
		}
	}
}

func TestANumberEqualsItsOwnText(t *testing.T) {
	r := rand.New(rand.NewPCG(2026, 14))
	for range 20_000 {
		float := r.NormFloat64() * math.Pow(10, float64(r.IntN(60)-30))
		for _, n := range []value.Value{value.Number(float), value.LongInt(r.Uint64()), value.ULongInt(r.Uint64())} {
			if text := value.String(value.Stringify(n)); !Equal(n, text) {
				t.Fatalf("the %s %s does not equal its text", n.Kind(), text)
			}
		}
	}
}

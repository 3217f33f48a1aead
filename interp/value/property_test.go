package value_test

import (
	"flag"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hvml-live/hvml/internal/lang/ejson"
	"github.com/hvml-live/hvml/internal/lang/syntax"
	"github.com/hvml-live/hvml/interp/value"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // runs repeat, unless the command line says otherwise
	m.Run()
}

// anyValue generates data of every type that eJSON can write.
func anyValue(depth int) *rapid.Generator[value.Value] {
	return rapid.Custom(func(t *rapid.T) value.Value {
		last := 10
		if depth == 0 {
			last = 7
		}
		switch rapid.IntRange(0, last).Draw(t, "type") {
		case 0:
			return rapid.SampledFrom([]value.Value{value.Null, value.True, value.False}).Draw(t, "keyword")
		case 1:
			return value.Number(rapid.Float64().Draw(t, "number"))
		case 2:
			return value.LongInt(rapid.Int64().Draw(t, "longint"))
		case 3:
			return value.ULongInt(rapid.Uint64().Draw(t, "ulongint"))
		case 4:
			return value.LongDouble(rapid.Float64().Draw(t, "longdouble"))
		case 5:
			return value.BigInt{Int: new(big.Int).Lsh(big.NewInt(rapid.Int64().Draw(t, "bigint")), rapid.UintMax(99).Draw(t, "shift"))}
		case 6:
			return value.String(rapid.String().Draw(t, "string"))
		case 7:
			return value.Bytes(rapid.SliceOf(rapid.Byte()).Draw(t, "bytes"))
		case 8:
			return value.NewArray(someValues(t, depth-1)...)
		case 9:
			return value.NewTuple(someValues(t, depth-1)...)
		}
		object := value.NewObject(0)
		for _, v := range someValues(t, depth-1) {
			object.Set(rapid.String().Draw(t, "key"), v)
		}
		return object
	})
}

func someValues(t *rapid.T, depth int) []value.Value {
	return rapid.SliceOfN(anyValue(depth), 0, 6).Draw(t, "members")
}

func TestSerializedValuesReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := anyValue(3).Draw(t, "value")
		format := ejson.Format{
			Typed: true, Indent: rapid.SampledFrom([]string{"", "\t"}).Draw(t, "indent"),
			Bytes: rapid.SampledFrom([]ejson.Notation{ejson.HexLiteral, ejson.DottedLiteral, ejson.Base64Literal}).Draw(t, "bytes"),
		}
		text := string(format.Append(nil, v))
		again, err := syntax.ParseData(text)
		if err != nil || !value.Equal(v, again) || string(format.Append(nil, again)) != text {
			t.Fatalf("%s reads back as %v, %v", text, again, err)
		}
	})
}

func TestSetLaws(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		items := someValues(t, 2)
		set, reversed := value.NewSet(nil, false), value.NewSet(nil, false)
		for i, v := range items {
			set.Add(v)
			reversed.Add(value.Copy(items[len(items)-1-i]))
		}
		if !value.Equal(set, reversed) {
			t.Fatal("the order of adding matters")
		}
		size := set.Len()
		for _, v := range items {
			set.Add(value.Copy(v))
			if set.Len() != size {
				t.Fatalf("adding %v again changed the size", v)
			}
		}
		for i, v := range slices.Collect(set.Values()) {
			if !set.Delete(v) || set.Delete(v) || set.Len() != size-i-1 {
				t.Fatalf("%v was not a member exactly once", v)
			}
		}
	})
}

package lib_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// long is the most bytes in an argument: its square is far past the limit.
const long = 40 << 10

// An inventor makes up arguments for one method. No text is an absolute path or
// an address, but for the places that the test has set up.
type inventor struct {
	*rand.Rand
	words    []string // the method's keywords, and the like
	places   []string
	entities []value.Value
}

var quoted = regexp.MustCompile("`([^`/]+)`|'([^'/]+)'")

// wordsOf returns what the row's description and example quote.
func wordsOf(m *lib.Method) (words []string) {
	for _, found := range quoted.FindAllStringSubmatch(m.Doc+" "+m.Example, -1) {
		words = append(words, found[1]+found[2])
	}
	return words
}

// pieces are parts of the small languages that methods read.
var pieces = []string{
	"", " ", "a", "A", "ab", "é", "ß", "İ", "😀", "\x00", "\xff", "\n", "\r\n", "\\", "0", "1", "-1", "1e999", "999999999", ",", ";", "=", "&", "+", "-",
	"*", "?", "^", "(", ")", "[", "]", "{", "}", "<", ">", "!", "'", `"`, ":", "#", "$", "%", "%s", "%d", "%c", "%*d", "%.*f", "%999999999d", "%.999999999f",
	"%1$s", "%[a-z]", "%n", "%Y", "%999999999Y", "%c%c", "{m}", "#0", "#?", "[0]", "[]", "[999999999]", "{a}", "&amp;", "&#x10FFFF;", "%41", "a=b&",
	"u8", "i64be:2", "f16", "f128le", "utf8", "utf16", "utf32be:8", "u64:99999999", "bytes:999999999", "padding:999999999", "utf8:999999999",
	"9^9^9", "pow(a,a)", "a&&", "(a{999}){999}", "(a*)*", "[a=1]", `{"a":[1,2]}`, "[1,", "1N", "Europe/Oslo", "en_GB", "0644", "p", "#a", "<p>a</p>",
	"SELECT 1", "SELECT ?", "SELECT :a", "SELECT zeroblob(999999999)", "SELECT zeroblob(999999) FROM (VALUES (1),(2),(3),(4))", "CREATE TABLE t(a)",
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func (in inventor) text() string {
	piece := func() string {
		if len(in.words) > 0 && in.IntN(2) == 0 {
			return pick(in.Rand, in.words...)
		}
		return pick(in.Rand, pieces...)
	}
	switch in.IntN(8) {
	case 0:
		return pick(in.Rand, in.places...)
	case 1:
		return piece() + " " + piece()
	case 2:
		return piece() + piece() + piece()
	case 3:
		unit := pick(in.Rand, "a", piece(), piece()+" ")
		return strings.Repeat(unit, long/max(1, len(unit)))
	}
	return piece()
}

func (in inventor) real() value.Value {
	n := float64(in.IntN(12) - 3)
	if in.IntN(2) == 0 {
		n = pick(in.Rand, 0.5, 101, 256, 1e4, 0xD800, 0x10FFFF, 1e7, 1e8, 1e9, 1<<31, 1<<32, 1<<53, 1<<62, 1e300, 5e-324, math.Inf(1), math.NaN())
		n *= pick(in.Rand, 1.0, 1, -1)
	}
	huge := new(big.Int).Lsh(big.NewInt(int64(in.IntN(5)-2)), pick[uint](in.Rand, 0, 64, long))
	extreme := pick[value.Value](in.Rand, value.LongInt(math.MinInt64), value.LongInt(math.MaxInt64), value.ULongInt(math.MaxUint64), value.BigInt{Int: huge})
	return pick[value.Value](in.Rand, value.Number(n), value.Number(n), value.LongDouble(n), value.LongInt(lib.Int(value.Number(n))), extreme)
}

func (in inventor) members(depth int) []value.Value {
	if depth == 0 && in.IntN(4) == 0 { // many references to one value are small, until a method spells them out
		return slices.Repeat([]value.Value{in.value("any", depth+1)}, 2000)
	}
	members, kind := make([]value.Value, in.IntN(4)), pick(in.Rand, "any", "string", "real")
	for i := range members {
		members[i] = in.value(kind, depth+1)
	}
	return members
}

func (in inventor) object(depth int) *value.Object {
	object := value.NewObject(0)
	for range in.IntN(6) {
		object.Set(in.text(), in.value(pick(in.Rand, "any", "string", "real"), depth+1))
	}
	return object
}

// odd returns a container that holds itself, is very deep, or doubles at each level.
func (in inventor) odd() value.Value {
	array := value.NewArray()
	switch in.IntN(3) {
	case 0:
		array.Append(array)
	case 1:
		for range 2000 {
			array = value.NewArray(array)
		}
	default:
		for range 60 {
			array = value.NewArray(array, array)
		}
	}
	return array
}

// value returns a value of a parameter's type.
func (in inventor) value(kind string, depth int) value.Value {
	switch kind {
	case "any", "data":
		kinds := []string{"undefined", "null", "boolean", "real", "real", "string", "string", "bsequence", "native", "container", "container"}
		if depth > 2 {
			kinds = kinds[:9]
		}
		return in.value(pick(in.Rand, kinds...), depth)
	case "container":
		return in.value(pick(in.Rand, "list", "object"), depth)
	case "list":
		return in.value(pick(in.Rand, "array", "array", "tuple", "set"), depth)
	case "undefined":
		return value.Undefined
	case "null":
		return value.Null
	case "boolean":
		return value.Bool(in.IntN(2) == 0)
	case "string":
		return value.String(in.text())
	case "bsequence":
		return value.Bytes(in.text())
	case "native":
		return pick(in.Rand, in.entities...)
	case "object":
		return in.object(depth)
	case "tuple":
		return value.NewTuple(in.members(depth)...)
	case "set":
		set := value.NewSet(nil, false)
		for range in.IntN(4) {
			set.Add(in.value(pick(in.Rand, "string", "real"), depth))
		}
		return set
	case "array":
		if in.IntN(6) == 0 {
			return in.odd()
		}
		return value.NewArray(in.members(depth)...)
	}
	return in.real()
}

// arguments mostly fit the method's parameters, so that they get past the unpacker.
func (in inventor) arguments(m *lib.Method) (args []value.Value) {
	for param := range strings.SplitSeq(m.Params, ", ") {
		name, kinds, _ := strings.Cut(param, " ")
		count := 1
		switch {
		case name == "" || in.IntN(40) == 0, strings.HasSuffix(name, "?") && in.IntN(4) == 0:
			return args
		case strings.HasSuffix(name, "..."):
			count = in.IntN(4)
		case in.IntN(20) == 0:
			kinds = "any"
		}
		for range count {
			args = append(args, in.value(pick(in.Rand, strings.Split(kinds, "|")...), 0))
		}
	}
	return args
}

package binfmt

import (
	"encoding/binary"
	"math"
	"math/big"
	"slices"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// A word is a number of up to 128 bits.
type word struct{ high, low uint64 }

// load reads one number or code unit from the start of data, in the field's byte order.
func (f Field) load(data string) word {
	var raw [16]byte
	own := raw[16-f.width:]
	copy(own, data)
	if !f.bigEndian {
		slices.Reverse(own)
	}
	return word{binary.BigEndian.Uint64(raw[:]), binary.BigEndian.Uint64(raw[8:])}
}

// store appends the low bytes of w, as many as the field is wide, in its byte order.
func (f Field) store(dst []byte, w word) []byte {
	var raw [16]byte
	binary.BigEndian.PutUint64(raw[:], w.high)
	binary.BigEndian.PutUint64(raw[8:], w.low)
	own := raw[16-f.width:]
	if !f.bigEndian {
		slices.Reverse(own)
	}
	return append(dst, own...)
}

func (f Field) decodeNumber(data string) value.Value {
	w := f.load(data)
	switch {
	case f.Class == Signed:
		// Shifting the unused bits out and back in extends the sign.
		spare := 64 - 8*f.width
		return value.LongInt(int64(w.low<<spare) >> spare)
	case f.Class == Unsigned:
		return value.ULongInt(w.low)
	case f.width == 2:
		return value.Number(fromHalf(uint16(w.low)))
	case f.width == 4:
		return value.Number(math.Float32frombits(uint32(w.low)))
	case f.width == 8:
		return value.Number(math.Float64frombits(w.low))
	case f.width == 12:
		return value.LongDouble(fromExtended(uint16(w.high), w.low))
	default:
		// IEEE 754's binary128 has the sign and exponent of x87's format, and then
		// 112 bits of fraction without the leading 1. The first 63 of those are used.
		fraction := (w.high << 16 >> 1) | (w.low >> 49)
		return value.LongDouble(fromExtended(uint16(w.high>>48), 1<<63|fraction))
	}
}

func (f Field) appendNumber(dst []byte, v value.Value) ([]byte, error) {
	if !v.Kind().IsNumeric() {
		return dst, exc.WrongDataType.New("%s takes a number, not %s", f.notation, lib.TypeName(v))
	}
	var w word
	var fits bool
	if f.Class == Float {
		w, fits = f.encodeFloat(value.Numerify(v))
	} else {
		w.low, fits = f.encodeInteger(v)
	}
	if !fits {
		return dst, exc.InvalidValue.New("%.40s is out of range for %s", value.Stringify(v), f.notation)
	}
	return f.store(dst, w), nil
}

func (f Field) encodeInteger(v value.Value) (bits uint64, fits bool) {
	var n big.Int
	switch v := v.(type) {
	case value.LongInt:
		n.SetInt64(int64(v))
	case value.ULongInt:
		n.SetUint64(uint64(v))
	case value.BigInt:
		n.Set(v.Int)
	default:
		x := value.Numerify(v)
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return 0, false
		}
		big.NewFloat(x).Int(&n)
	}
	if f.Class == Unsigned {
		return n.Uint64(), n.Sign() >= 0 && n.BitLen() <= 8*f.width
	}
	// It fits if shifting the unused bits out and back in changes nothing.
	spare := 64 - 8*f.width
	return uint64(n.Int64()), n.IsInt64() && n.Int64()<<spare>>spare == n.Int64()
}

// encodeFloat rounds, but does not let a finite number become infinite.
func (f Field) encodeFloat(x float64) (w word, fits bool) {
	switch f.width {
	case 2:
		half := toHalf(x)
		return word{low: uint64(half)}, math.IsInf(x, 0) == math.IsInf(fromHalf(half), 0)
	case 4:
		single := float32(x)
		return word{low: uint64(math.Float32bits(single))}, math.IsInf(x, 0) == math.IsInf(float64(single), 0)
	case 8:
		return word{low: math.Float64bits(x)}, true
	}
	head, significand := toExtended(x)
	if f.width == 12 {
		return word{uint64(head), significand}, true
	}
	fraction := significand << 1 // binary128 leaves out the leading 1
	return word{high: uint64(head)<<48 | fraction>>16, low: fraction << 48}, true
}

package sys

import (
	cryptorand "crypto/rand"
	"math"
	"math/big"
	"math/rand/v2"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

func randomBytes(c *lib.Call) (value.Value, error) {
	length := c.Int(0)
	if length < 1 || length > 256 {
		return nil, exc.InvalidValue.New("the length is %d, want 1 to 256", length)
	}
	bytes := make([]byte, length)
	_, _ = cryptorand.Read(bytes) // never fails
	return value.Bytes(bytes), nil
}

func random(c *lib.Call) (value.Value, error) {
	r := c.Host().Rand()
	if !c.Has(0) {
		return value.LongInt(r.Int32()), nil
	}
	if c.Float(0) == 0 {
		return c.Arg(0), nil
	}
	switch limit := c.Arg(0).(type) {
	case value.LongInt:
		if limit < 0 {
			return -value.LongInt(r.Uint64N(-uint64(limit))), nil
		}
		return value.LongInt(r.Int64N(int64(limit))), nil
	case value.ULongInt:
		return value.ULongInt(r.Uint64N(uint64(limit))), nil
	case value.BigInt:
		if err := c.Charge(limit.Int.BitLen() / 8); err != nil {
			return nil, err
		}
		return value.BigInt{Int: randomBig(r, limit.Int)}, nil
	case value.LongDouble:
		return limit * value.LongDouble(r.Float64()), nil
	}
	return value.Number(c.Float(0) * r.Float64()), nil
}

func randomBig(r *rand.Rand, limit *big.Int) *big.Int {
	// One word more than the limit has makes the remainder's bias negligible.
	words := make([]big.Word, len(limit.Bits())+1)
	for i := range words {
		words[i] = big.Word(r.Uint())
	}
	n := new(big.Int).SetBits(words)
	n.Mod(n, limit)
	if limit.Sign() < 0 {
		n.Neg(n)
	}
	return n
}

func seed(c *lib.Call) (value.Value, error) {
	if complexity := c.IntOr(1, 8); complexity < 8 {
		return nil, exc.InvalidValue.New("the complexity is %d, want at least 8", complexity)
	}
	n := uint64(c.Int(0))
	if f := c.Float(0); f != math.Trunc(f) {
		n = math.Float64bits(f) // so that 0.1 and 0.2 are different seeds
	} else if u, ok := c.Arg(0).(value.ULongInt); ok {
		n = uint64(u)
	}
	c.Host().Seed(n)
	return value.True, nil
}

package binfmt

import "math"

// This file converts the floating-point formats that Go lacks. In each, the
// *head* is the first 16 bits, of which the highest is the sign.
const (
	signBit      = 0x8000
	halfInfinity = 0x7C00 // binary16 with every bit of the exponent set
	extendedBias = 16383  // what the extended format adds to an exponent
)

func withSign(x float64, head uint16) float64 {
	if head&signBit != 0 {
		return -x
	}
	return x
}

func signOf(x float64) uint16 { return uint16(math.Float64bits(x)>>48) & signBit }

// fromHalf reads IEEE 754's binary16: a sign, 5 bits of exponent and 10 of fraction.
func fromHalf(half uint16) float64 {
	exponent, fraction := int(half>>10&31), float64(half&1023)
	switch {
	case exponent == 0: // subnormal, so without a leading 1
		return withSign(math.Ldexp(fraction, -24), half)
	case exponent < 31:
		return withSign(math.Ldexp(1024+fraction, exponent-25), half)
	case fraction == 0:
		return withSign(math.Inf(1), half)
	}
	return math.NaN()
}

func toHalf(x float64) uint16 {
	size := math.Abs(x)
	switch {
	case math.IsNaN(x):
		return halfInfinity | 512
	case size >= 1<<16:
		return signOf(x) | halfInfinity
	default:
		// The leading 1, and any carry from rounding, add to the exponent.
		exponent := max(math.Ilogb(size), -14)
		significand := uint16(math.RoundToEven(math.Ldexp(size, 10-exponent)))
		return signOf(x) | (uint16(exponent+14)<<10 + significand)
	}
}

// fromExtended reads the 80-bit format of x87: a sign and exponent, and a
// significand that includes its leading 1.
func fromExtended(head uint16, significand uint64) float64 {
	exponent := int(head &^ signBit)
	switch {
	case exponent < signBit-1:
		return withSign(math.Ldexp(float64(significand), exponent-extendedBias-63), head)
	case significand<<1 == 0:
		return withSign(math.Inf(1), head)
	}
	return math.NaN()
}

func toExtended(x float64) (head uint16, significand uint64) {
	switch {
	case x == 0:
		return signOf(x), 0
	case math.IsNaN(x):
		return signBit - 1, 3 << 62
	case math.IsInf(x, 0):
		return signOf(x) | (signBit - 1), 1 << 63
	}
	fraction, exponent := math.Frexp(math.Abs(x))
	return signOf(x) | uint16(exponent-1+extendedBias), uint64(math.Ldexp(fraction, 64))
}

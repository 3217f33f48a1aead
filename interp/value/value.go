// Package value holds HVML's values and the interfaces that a Go object or
// executor implements to take part in a program.
//
// Scalars are immutable. Containers belong to one runner and need no locks;
// hand another runner a [Copy]. Go's nil is never a value.
package value

import (
	"fmt"
	"math/big"
)

// Value is any HVML datum.
type Value interface {
	Kind() Kind
}

// Kind is the HVML type of a value.
type Kind uint8

// The kinds of value. Their order means something: first the two that stand for nothing, then the other
// scalars, then the containers, and last those that Go code implements.
const (
	KindUndefined Kind = iota
	KindNull
	KindBoolean
	KindNumber
	KindLongInt
	KindULongInt
	KindLongDouble
	KindBigInt
	KindString
	KindBytes
	KindArray
	KindTuple
	KindSet
	KindObject
	KindDynamic
	KindNative
)

// String returns the name that programs know the type by.
func (k Kind) String() string {
	return [...]string{
		"undefined", "null", "boolean", "number", "longint", "ulongint", "longdouble", "bigint",
		"string", "bsequence", "array", "tuple", "set", "object", "dynamic", "native",
	}[k]
}

// IsNumeric reports whether k is one of the five number types.
func (k Kind) IsNumeric() bool { return k >= KindNumber && k <= KindBigInt }

// IsContainer reports whether k is an array, tuple, set or object.
func (k Kind) IsContainer() bool { return k >= KindArray && k <= KindObject }

// absent is the type of Undefined and Null.
type absent Kind

// The constants of the language.
const (
	Undefined = absent(KindUndefined)
	Null      = absent(KindNull)
	True      = Bool(true)
	False     = Bool(false)
)

type (
	// Bool is a boolean.
	Bool bool
	// Number is a double-precision number, the type of a literal without a suffix.
	Number float64
	// LongInt is a signed 64-bit integer.
	LongInt int64
	// ULongInt is an unsigned 64-bit integer.
	ULongInt uint64
	// LongDouble is a type of its own with the precision of a Number.
	LongDouble float64
	// BigInt is an integer of any size. Its Int must not be changed.
	BigInt struct{ Int *big.Int }
	// String is text. Not every string is a String: one that a program's author
	// wrote has another type, which remembers that it is markup. So use
	// [AsString] to read a string, rather than a type assertion.
	String string
	// Bytes is a byte sequence. It is a Go string because it never changes.
	Bytes string
)

func (a absent) Kind() Kind   { return Kind(a) }
func (Bool) Kind() Kind       { return KindBoolean }
func (Number) Kind() Kind     { return KindNumber }
func (LongInt) Kind() Kind    { return KindLongInt }
func (ULongInt) Kind() Kind   { return KindULongInt }
func (LongDouble) Kind() Kind { return KindLongDouble }
func (BigInt) Kind() Kind     { return KindBigInt }
func (String) Kind() Kind     { return KindString }
func (Bytes) Kind() Kind      { return KindBytes }

// AsString returns the text of v if v is a string.
func AsString(v Value) (string, bool) {
	if s, ok := v.(String); ok {
		return string(s), true
	}
	if v.Kind() == KindString {
		if s, ok := v.(fmt.Stringer); ok {
			return s.String(), true
		}
	}
	return "", false
}

// Exception is an HVML exception. Return one from Go to raise it; a program
// catches it by Name, which is one of section 2.1.12 of the specification.
type Exception struct {
	Name string
	Info string // the message
}

func (e *Exception) Error() string { return e.Name + ": " + e.Info }

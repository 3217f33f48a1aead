// Package ejson writes values as JSON or as HVML's extended JSON.
package ejson

import (
	"math"

	"github.com/hvml-live/hvml/interp/value"
)

// Format says how to write a value. The zero Format is compact, valid JSON.
type Format struct {
	// Typed writes eJSON, which reads back with the same types: number
	// suffixes, byte sequences, tuples and undefined.
	Typed bool
	// Suffixes writes eJSON's number suffixes without the rest of Typed.
	Suffixes bool
	// QuoteBigInts writes a bigint that would have no suffix as a string that
	// has one, which no reader of JSON rounds.
	QuoteBigInts bool
	// HexBigInts writes a bigint that has a suffix in hexadecimal.
	HexBigInts bool
	// Bytes is the notation of byte sequences.
	Bytes Notation
	// Base64 writes the Plain notation in Base64 rather than hexadecimal.
	Base64 bool
	// Placeholders writes "<undefined>", "<dynamic>" and "<native>" for null.
	Placeholders bool
	// EscapeSlashes writes \/ for each slash in a string.
	EscapeSlashes bool
	// Indent, if not empty, puts each member on a line of its own.
	Indent string
	// Spaced puts spaces where Indent would start lines.
	Spaced bool
}

// JSON returns v as compact JSON. Like the methods of Format, it writes null for what nests too deeply, so check
// untrusted data with value.Size first.
func JSON(v value.Value) string { return string(Format{}.Append(nil, v)) }

// Append appends v to dst.
func (f Format) Append(dst []byte, v value.Value) []byte {
	dst, _ = f.AppendAtMost(dst, v, math.MaxInt)
	return dst
}

// AppendAtMost is Append that gives up, with false, rather than make dst
// longer than limit.
func (f Format) AppendAtMost(dst []byte, v value.Value, limit int) ([]byte, bool) {
	w := writer{Format: f, out: dst, limit: limit}
	w.value(v, 0)
	return w.out, w.fits(0)
}

// A writer is the state of one call of AppendAtMost.
type writer struct {
	Format
	out   []byte
	limit int  // the most that out may hold
	full  bool // the limit has been passed, so the result will be thrown away
	// tooDeep is set for good once a container nests too deeply. All later ones are then null too, since following
	// each branch of cyclic data down to the bound would take exponential time.
	tooDeep bool
}

func (w *writer) write(s string) { w.out = append(w.out, s...) }

// fits reports whether size more bytes may be written. Once it has said no, it always does.
func (w *writer) fits(size int) bool {
	w.full = w.full || size > w.limit-len(w.out)
	return !w.full
}

func (w *writer) value(v value.Value, depth int) {
	kind := v.Kind()
	switch {
	case kind.IsContainer():
		w.container(v.(value.Container), depth)
	case kind == value.KindBigInt:
		w.bigInt(v.(value.BigInt))
	case kind.IsNumeric():
		w.number(v)
	case kind == value.KindString:
		w.text(value.Stringify(v))
	case kind == value.KindBytes:
		w.bytes(string(v.(value.Bytes)))
	case kind == value.KindBoolean, kind == value.KindUndefined && w.Typed:
		w.write(value.Stringify(v))
	case kind != value.KindNull && w.Placeholders:
		w.write(`"<` + kind.String() + `>"`)
	default:
		w.write("null")
	}
}

func (w *writer) container(c value.Container, depth int) {
	w.tooDeep = w.tooDeep || depth >= value.MaxDepth
	if w.tooDeep {
		w.write("null")
		return
	}
	count := 0
	separate := func() bool {
		count++
		if count > 1 {
			w.write(",")
		}
		w.newLine(depth + 1)
		return w.fits(0)
	}
	closer := "]"
	if object, ok := c.(*value.Object); ok {
		w.write("{")
		closer = "}"
		for key, item := range object.All() {
			if !separate() {
				return
			}
			w.text(key)
			w.write(":")
			if w.Indent != "" || w.Spaced {
				w.write(" ")
			}
			w.value(item, depth+1)
		}
	} else {
		w.write("[")
		if w.Typed && c.Kind() == value.KindTuple {
			w.write("!")
		}
		for item := range c.Values() {
			if !separate() {
				return
			}
			w.value(item, depth+1)
		}
	}
	if count > 0 {
		w.newLine(depth)
	}
	w.write(closer)
}

func (w *writer) newLine(depth int) {
	if w.Indent != "" {
		w.write("\n")
		for range depth {
			w.write(w.Indent)
		}
	} else if w.Spaced {
		w.write(" ")
	}
}

// Package ejson writes values as JSON or as HVML's extended JSON.
package ejson

import (
	"encoding/base64"
	"encoding/hex"
	"math"
	"unicode/utf8"

	"github.com/hvml-live/hvml/interp/value"
)

// Format says how to write a value. The zero Format is compact, valid JSON.
type Format struct {
	// Typed writes eJSON, which reads back with the same types: number
	// suffixes, byte sequences, tuples and undefined.
	Typed bool
	// Base64 writes byte sequences in Base64 rather than hexadecimal.
	Base64 bool
	// Indent, if not empty, puts each member on a line of its own.
	Indent string
}

// JSON returns v as compact JSON. Like all here, it writes null for what nests
// too deeply: check untrusted data with value.Size first.
func JSON(v value.Value) string { return string(Format{}.Append(nil, v)) }

// Append appends v to dst.
func (f Format) Append(dst []byte, v value.Value) []byte {
	w := writer{Format: f, out: dst}
	w.value(v, 0)
	return w.out
}

type writer struct {
	Format
	out     []byte
	tooDeep bool
}

func (w *writer) write(s string) { w.out = append(w.out, s...) }

func (w *writer) value(v value.Value, depth int) {
	switch kind := v.Kind(); {
	case kind.IsContainer():
		w.container(v.(value.Container), depth)
	case kind.IsNumeric():
		w.number(v)
	case kind == value.KindString:
		w.out = AppendQuoted(w.out, value.Stringify(v))
	case kind == value.KindBytes:
		w.bytes([]byte(v.(value.Bytes)))
	case kind == value.KindBoolean, kind == value.KindUndefined && w.Typed:
		w.write(value.Stringify(v))
	default:
		w.write("null")
	}
}

func (w *writer) number(v value.Value) {
	if f := value.Numerify(v); v.Kind() != value.KindBigInt && (math.IsNaN(f) || math.IsInf(f, 0)) {
		w.write("null")
		return
	}
	w.write(value.Stringify(v))
	if w.Typed {
		w.write([...]string{"", "L", "UL", "FL", "N"}[v.Kind()-value.KindNumber])
	}
}

func (w *writer) bytes(b []byte) {
	prefix, text := "bx", hex.EncodeToString(b)
	if w.Base64 {
		prefix, text = "b64", base64.StdEncoding.EncodeToString(b)
	}
	if w.Typed {
		w.write(prefix + text)
	} else {
		w.write(`"` + text + `"`)
	}
}

func (w *writer) container(c value.Container, depth int) {
	if w.tooDeep = w.tooDeep || depth >= value.MaxDepth; w.tooDeep {
		w.write("null")
		return
	}
	count := 0
	separate := func() {
		if count++; count > 1 {
			w.write(",")
		}
		w.newLine(depth + 1)
	}
	closer := "]"
	if object, ok := c.(*value.Object); ok {
		w.write("{")
		closer = "}"
		for key, item := range object.All() {
			separate()
			w.out = append(AppendQuoted(w.out, key), ':')
			if w.Indent != "" {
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
			separate()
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
	}
}

// AppendQuoted appends s as a JSON string.
func AppendQuoted(dst []byte, s string) []byte {
	const digits = "0123456789abcdef"
	dst = append(dst, '"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			dst = append(dst, '\\', byte(r))
		case r == '\n':
			dst = append(dst, `\n`...)
		case r == '\r':
			dst = append(dst, `\r`...)
		case r == '\t':
			dst = append(dst, `\t`...)
		case r < ' ':
			dst = append(dst, '\\', 'u', '0', '0', digits[r>>4], digits[r&15])
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return append(dst, '"')
}

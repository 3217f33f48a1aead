// Package binfmt packs and unpacks binary structures that are described in
// HVML's binary format notation, such as "u16be utf8:12 f32le:3".
package binfmt

import (
	"encoding/binary"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
)

// Class is the sort of data that a field holds.
type Class uint8

// The classes of field.
const (
	Signed Class = iota
	Unsigned
	Float
	Text
	Bytes
	Padding
)

// Field is one part of a structure.
type Field struct {
	Class Class
	// Count is the number after the colon, or 0 without one. It counts numbers
	// in a numeric field and bytes in any other.
	Count int

	notation  string // as written, for messages
	width     int    // bytes in a number or code unit
	bigEndian bool
	ordered   bool // the byte order was written out
}

// Format is the fields of a structure, in order.
type Format []Field

// Budget grants memory before it is allocated. A lib.Env is one.
type Budget interface{ Charge(bytes int) error }

// The limits keep sizes far from overflow, and a parsed format small.
const (
	maxFieldSize = 1 << 30
	maxFields    = 1 << 12
)

// Parse reads fields separated by white space.
func Parse(notation string) (format Format, err error) {
	for word := range strings.FieldsSeq(notation) {
		field, err := ParseField(word)
		if err != nil {
			return nil, err
		}
		format = append(format, field)
		if len(format) > maxFields {
			return nil, exc.TooMany.New("a binary format may have at most %d fields", maxFields)
		}
	}
	if len(format) == 0 {
		return nil, exc.InvalidValue.New("the binary format is empty")
	}
	return format, nil
}

// ParseField reads a single field.
func ParseField(word string) (Field, error) {
	machineIsBigEndian := binary.NativeEndian.Uint16([]byte{0, 1}) == 1
	f := Field{notation: strings.TrimSpace(word), bigEndian: machineIsBigEndian}
	name, count, counted := strings.Cut(f.notation, ":")
	f.ordered = strings.HasSuffix(name, "le") || strings.HasSuffix(name, "be")
	if f.ordered {
		f.bigEndian = strings.HasSuffix(name, "be")
		name = name[:len(name)-2]
	}
	f.Class, f.width = lookUp(name)
	if f.width == 0 || f.width == 1 && f.ordered {
		return f, exc.InvalidValue.New(
			"%.40q is not a binary format such as u8, i32be, f64le:3, utf8, bytes:16 or padding:2", f.notation)
	}
	needsCount := f.Class == Bytes || f.Class == Padding
	if counted || needsCount {
		var err error
		f.Count, err = strconv.Atoi(count)
		if err != nil || f.Count < 1 || f.Count > maxFieldSize/f.width {
			return f, exc.InvalidValue.New("%.40q needs a count from 1 to %d after a colon",
				f.notation, maxFieldSize/f.width)
		}
	}
	return f, nil
}

// lookUp returns a width of 0 for an unknown name.
func lookUp(name string) (class Class, width int) {
	switch name {
	case "i8", "i16", "i32", "i64":
		class = Signed
	case "u8", "u16", "u32", "u64":
		class = Unsigned
	case "f16", "f32", "f64", "f96", "f128":
		class = Float
	case "utf8", "utf16", "utf32":
		class = Text
	case "bytes":
		return Bytes, 1
	case "padding":
		return Padding, 1
	default:
		return 0, 0
	}
	bits, _ := strconv.Atoi(strings.TrimLeft(name, "iutf"))
	return class, bits / 8
}

// IsNumeric reports whether f holds numbers.
func (f Field) IsNumeric() bool { return f.Class <= Float }

// size returns the field's length in bytes, or 0 for text that runs to a
// terminator.
func (f Field) size() int {
	if f.IsNumeric() {
		return f.width * max(1, f.Count)
	}
	return f.Count
}

// values counts the fields that are not padding.
func (format Format) values() (count int) {
	for _, f := range format {
		if f.Class != Padding {
			count++
		}
	}
	return count
}

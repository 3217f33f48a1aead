package binfmt

import "github.com/hvml-live/hvml/interp/value"

// Buffer is a run of bytes that changes in place, up to a fixed size. Byte
// sequences never change, so it is a native entity, whose property `bytes` is
// what it holds.
type Buffer struct{ data []byte }

// NewBuffer returns an empty buffer that can hold size bytes.
func NewBuffer(size int) *Buffer { return &Buffer{make([]byte, 0, size)} }

func (*Buffer) Kind() value.Kind { return value.KindNative }

// Property returns `bytes`, `length` or `size`.
func (b *Buffer) Property(name string) (value.Value, bool) {
	switch name {
	case "bytes":
		return b.Bytes(), true
	case "length", "__boolean":
		return value.ULongInt(len(b.data)), true
	case "size":
		return value.ULongInt(cap(b.data)), true
	}
	return value.Undefined, false
}

// Bytes returns a copy of what the buffer holds.
func (b *Buffer) Bytes() value.Bytes { return value.Bytes(b.data) }

// Len returns the number of bytes held.
func (b *Buffer) Len() int { return len(b.data) }

// HeldBytes counts the buffer against the session's limit.
func (b *Buffer) HeldBytes() int { return cap(b.data) }

// Free returns the number of bytes that can still be appended.
func (b *Buffer) Free() int { return cap(b.data) - len(b.data) }

// Append adds as much of data as fits, and returns how much that was.
func (b *Buffer) Append(data string) int {
	count := min(len(data), b.Free())
	b.data = append(b.data, data[:count]...)
	return count
}

// Drop removes the first count bytes, which must be there.
func (b *Buffer) Drop(count int) { b.data = b.data[:copy(b.data, b.data[count:])] }

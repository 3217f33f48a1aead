package binfmt

import (
	"bytes"
	"errors"
	"io"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/interp/value"
)

// memberSize is about what a number takes as a member of an array.
const memberSize = 24

// Unpack decodes the structure at the start of data: an array, or the value
// itself if the format has only one. With an error it returns an array of the
// values that were complete.
func (format Format) Unpack(budget Budget, data value.Bytes) (value.Value, error) {
	values := value.NewArray()
	for _, f := range format {
		v, size, err := f.Decode(budget, data)
		if err != nil {
			return values, err
		}
		data = data[size:]
		if f.Class != Padding {
			values.Append(v)
		}
	}
	if values.Len() == 1 {
		return values.At(0), nil
	}
	return values, nil
}

// Decode returns the field at the start of data, and the bytes that it takes.
// More than one number make an array. Text may end where data does.
func (f Field) Decode(budget Budget, data value.Bytes) (v value.Value, size int, err error) {
	size = f.size()
	if size > len(data) {
		return nil, 0, exc.InvalidValue.New("%s needs %d bytes, and %d are left", f.notation, size, len(data))
	}
	if size == 0 {
		size = len(data)
		if end := f.terminator(string(data)); end >= 0 {
			size = end + f.width
		}
	}
	own := string(data[:size])
	switch {
	case f.Class == Text:
		// Two bytes of UTF-16 may become three of UTF-8.
		if err := budget.Charge(size + size/2); err != nil {
			return nil, 0, err
		}
		text, err := f.decodeText(own)
		return value.String(text), size, err
	case !f.IsNumeric():
		return value.Bytes(own), size, nil
	case f.Count <= 1:
		return f.decodeNumber(own), size, nil
	}
	if err := budget.Charge(f.Count * memberSize); err != nil {
		return nil, 0, err
	}
	numbers := make([]value.Value, f.Count)
	for i := range numbers {
		numbers[i] = f.decodeNumber(own[i*f.width:])
	}
	return value.NewArray(numbers...), size, nil
}

// Read takes the bytes of one structure from r, and no more, for Unpack. It
// touches no values, so it may run while its coroutine is blocked. It returns
// io.EOF if r is at its end, and raises TooLarge rather than read over limit
// bytes. A structure that is cut short is for Unpack to refuse.
func (format Format) Read(r io.Reader, limit int) (value.Bytes, error) {
	var data bytes.Buffer
	for _, f := range format {
		err := f.read(&data, r, limit)
		if errors.Is(err, io.EOF) && data.Len() > 0 {
			break
		}
		if err != nil {
			return "", err
		}
	}
	return value.Bytes(data.Bytes()), nil
}

func (f Field) read(data *bytes.Buffer, r io.Reader, limit int) error {
	// A field of known size is read at once, and text a unit at a time up to its null.
	size := max(f.size(), f.width)
	for {
		if size > limit-data.Len() {
			return exc.TooLarge.New("the structure is longer than %d bytes", limit)
		}
		if f.size() > 0 {
			_, err := io.CopyN(data, r, int64(f.size()))
			return err
		}
		var unit [4]byte
		n, err := io.ReadFull(r, unit[:f.width])
		data.Write(unit[:n])
		if errors.Is(err, io.ErrUnexpectedEOF) {
			return io.EOF
		}
		if err != nil || unit == [4]byte{} {
			return err
		}
	}
}

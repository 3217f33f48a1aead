package stream

import (
	"encoding/binary"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// encoding is the name of a Unicode encoding.
type encoding string

func encodingArg(c *lib.Call, i int) (encoding, error) {
	name, err := c.Keyword(i, "utf8", "utf16le", "utf16be", "utf32le", "utf32be")
	return encoding(name), err
}

type byteOrder interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

func (e encoding) order() byteOrder {
	if strings.HasSuffix(string(e), "be") {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

func (e encoding) encode(r rune) (data []byte) {
	switch e {
	case "utf8":
		return utf8.AppendRune(nil, r)
	case "utf32le", "utf32be":
		return e.order().AppendUint32(nil, uint32(r))
	}
	for _, unit := range utf16.AppendRune(nil, r) {
		data = e.order().AppendUint16(data, unit)
	}
	return data
}

// decode returns the first character of data, which is -1 if it is malformed.
// The size is 0 if data is too short to tell.
func (e encoding) decode(data []byte) (r rune, size int) {
	switch {
	case e == "utf8" && utf8.FullRune(data):
		r, size = utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = -1
		}
	case strings.HasPrefix(string(e), "utf32") && len(data) >= 4:
		r, size = rune(e.order().Uint32(data)), 4
	case strings.HasPrefix(string(e), "utf16") && len(data) >= 2:
		r, size = rune(e.order().Uint16(data)), 2
		isHighSurrogate := r&0xFC00 == 0xD800
		if isHighSurrogate {
			if len(data) < 4 {
				return -1, 0
			}
			if pair := utf16.DecodeRune(r, rune(e.order().Uint16(data[2:]))); pair != utf8.RuneError {
				r, size = pair, 4
			}
		}
	}
	if size == 0 || !utf8.ValidRune(r) {
		r = -1
	}
	return r, size
}

func getChar(c *lib.Call) (value.Value, error) {
	e, err := encodingArg(c, 0)
	if err != nil {
		return nil, err
	}
	format, err := c.Keyword(1, "utf8", "codepoint")
	if err != nil {
		return nil, err
	}
	var r rune
	data, err := c.Self.(*stream).take(c, func(held []byte, _ int, final bool) (size int, enough bool) {
		r, size = e.decode(held)
		if size == 0 && final {
			size = len(held)
		}
		return size, size > 0
	})
	switch {
	case err != nil:
		return nil, err
	case r < 0:
		return nil, exc.BadEncoding.New("the bytes %X are no character in %s", data, e)
	case format == "codepoint":
		return value.ULongInt(r), nil
	}
	return value.String(r), nil
}

// encodedChar returns the character of the first argument in the encoding of
// the second.
func encodedChar(c *lib.Call) ([]byte, error) {
	e, err := encodingArg(c, 1)
	if err != nil {
		return nil, err
	}
	if text, ok := value.AsString(c.Arg(0)); ok {
		r, size := utf8.DecodeRuneInString(text)
		if size == 0 {
			return nil, exc.InvalidValue.New("the string is empty")
		}
		return e.encode(r), nil
	}
	code := c.Int(0)
	if code != int64(rune(code)) || !utf8.ValidRune(rune(code)) {
		return nil, exc.InvalidValue.New("%d is not the number of a character", code)
	}
	return e.encode(rune(code)), nil
}

func putChar(c *lib.Call) (value.Value, error) {
	data, err := encodedChar(c)
	if err != nil {
		return nil, err
	}
	return value.ULongInt(len(data)), c.Self.(*stream).WriteText(c, string(data))
}

func ungetChar(c *lib.Call) (value.Value, error) {
	s := c.Self.(*stream)
	data, err := encodedChar(c)
	if err != nil {
		return nil, err
	}
	if s.reader == nil {
		return nil, errNotReadable
	}
	if err := c.Charge(len(data)); err != nil {
		return nil, err
	}
	return value.ULongInt(len(data)), s.inbox.Unread(data)
}

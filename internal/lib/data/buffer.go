package data

import (
	"slices"
	"unicode/utf8"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/binfmt"
	"github.com/hvml-live/hvml/interp/value"
)

const maxBufferSize = 1 << 30

func bufferMethods() []lib.Method {
	return []lib.Method{
		{
			Name:    "makebytesbuffer",
			Params:  "size real",
			Returns: "bsequence",
			Silent:  value.Undefined,
			Doc: "Makes an empty buffer for up to `size` bytes, at most 1 GiB. " +
				"Byte sequences never change, so a buffer is an entity that stands for one: " +
				"any method that reads bytes or casts data takes it as a `bsequence`. " +
				"Elsewhere use its property `bytes`; it also has `length` and `size`.",
			Example: `$DATA.makebytesbuffer(8).size => 8UL`,
			Func:    makeBuffer,
		},
		{
			Name: "append2bytesbuffer",
			Params: "buffer bsequence|native, data bsequence|string, options? string|null, offset? real|null, " +
				"length? real|null",
			Returns: "ulongint",
			Doc: "Appends data to a buffer, from `offset` and for `length` bytes (0 is all), and gives the number " +
				"appended. What does not fit raises `TooLong`, unless the options have `truncate`; " +
				"with `utf8-chars` too, no character is cut in two. A plain byte sequence is a buffer that is full.",
			Example: `$DATA.append2bytesbuffer($DATA.makebytesbuffer(4), 'aéé', 'truncate utf8-chars') => 3UL`,
			Func:    appendToBuffer,
		},
		{
			Name:    "rollbytesbuffer",
			Params:  "buffer bsequence|native, offset? real",
			Returns: "ulongint",
			Doc: "Drops the bytes of a buffer before `offset`, or all of them if it is negative, and gives the " +
				"number left.",
			Example: `$DATA.rollbytesbuffer($DATA.makebytesbuffer(4), -1) => 0UL`,
			Func:    rollBuffer,
		},
	}
}

func makeBuffer(c *lib.Call) (value.Value, error) {
	size := c.Int(0)
	if size < 0 || size > maxBufferSize {
		return nil, exc.InvalidValue.New("the size is %d, want 0 to %d", size, maxBufferSize)
	}
	if err := c.Charge(int(size)); err != nil {
		return nil, err
	}
	return binfmt.NewBuffer(int(size)), nil
}

func appendToBuffer(c *lib.Call) (value.Value, error) {
	buffer, ok := c.Args[0].(*binfmt.Buffer)
	if !ok {
		if c.Args[0].Kind() == value.KindNative {
			return nil, exc.WrongDataType.New("argument 1 is an entity, but not a buffer")
		}
		buffer = binfmt.NewBuffer(0)
	}
	data := rawText(c.Args[1])
	options, err := c.Keywords(2, "all", "truncate", "utf8-chars", "utf8-char")
	if err != nil {
		return nil, err
	}
	offset := c.Int(3)
	length := c.Int(4)
	size := int64(len(data))
	if offset < 0 || offset > size || length < 0 || length > size-offset {
		return nil, exc.InvalidValue.New("the offset %d and length %d are outside the %d bytes", offset, length, size)
	}
	data = data[offset:]
	end := len(data)
	if length > 0 {
		end = int(length)
	}
	if end > buffer.Free() && !slices.Contains(options, "truncate") {
		return nil, exc.TooLong.New("%d bytes do not fit in the %d that are free", end, buffer.Free())
	}
	end = min(end, buffer.Free())
	if slices.Contains(options, "utf8-chars") || slices.Contains(options, "utf8-char") {
		for end > 0 && end < len(data) && !utf8.RuneStart(data[end]) {
			end--
		}
	}
	return value.ULongInt(buffer.Append(data[:end])), nil
}

func rollBuffer(c *lib.Call) (value.Value, error) {
	buffer, ok := c.Args[0].(*binfmt.Buffer)
	if !ok {
		return nil, exc.InvalidValue.New("argument 1 cannot change; make a buffer with makebytesbuffer")
	}
	offset := c.Int(1)
	held := int64(buffer.Len())
	if offset > held {
		return nil, exc.InvalidValue.New("the offset %d is outside the %d bytes", offset, held)
	}
	if offset < 0 {
		offset = held
	}
	buffer.Drop(int(offset))
	return value.ULongInt(buffer.Len()), nil
}

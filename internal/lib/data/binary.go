package data

import (
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/binfmt"
	"github.com/hvml-live/hvml/interp/value"
)

func binaryMethods() []lib.Method {
	return []lib.Method{
		{
			Name:    "pack",
			Params:  "format string, values... data",
			Returns: "bsequence",
			Silent:  value.Bytes(""),
			Doc: "Packs values, or the members of one list, into a structure. The format lists fields: " +
				"numbers (`i8` to `i64`, `u8` to `u64`, `f16` to `f128`) with an optional `:count`, which takes a " +
				"list or repeats one number; " +
				"text (`utf8`, `utf16`, `utf32`) that ends in a null or is padded to `:size` bytes; `bytes:size`; " +
				"and `padding:size`. `le` or `be` after a type sets its byte order, which is otherwise the " +
				"machine's. `f96` is x87's extended format and `f128` IEEE's quadruple; " +
				"both carry the precision of a `number`. What does not fit its field raises `InvalidValue`; " +
				"silently, the result is the fields before it.",
			Example: `$DATA.pack('u16be utf8:4', 258, 'ok') => bx01026f6b0000`,
			Func:    pack,
		},
		{
			Name:    "unpack",
			Params:  "format string, bytes bsequence|string",
			Returns: "any",
			Silent:  value.NewArray(),
			Doc: "Reverses `pack`, and gives an array unless the format has only one value. " +
				"After an exception, the silent result is an array of the values before it.",
			Example: `$DATA.unpack('u16be utf8:4', bx01026f6b0000) => [258UL, 'ok']`,
			Func:    unpack,
		},
		{
			Name:    "fetchreal",
			Params:  "bytes bsequence|string, format string, offset? real",
			Returns: "real|array",
			Silent:  value.Undefined,
			Doc: "Reads a number in a format of `pack`, or an array if the format counts more than one. " +
				"A negative offset counts from the end.",
			Example: `$DATA.fetchreal(bx00fffe, 'i16be', 1) => -2L`,
			Func:    fetchReal,
		},
		{
			Name:    "fetchstr",
			Params:  "bytes bsequence|string, encoding string, length? null|boolean|real, offset? real",
			Returns: "string",
			Silent:  value.String(""),
			Doc: "Reads text in an encoding of `pack`, up to a null character or for `length` bytes. " +
				"A negative offset counts from the end. `utf16` and `utf32` without `le` or `be` follow a byte order " +
				"mark.",
			Example: `$DATA.fetchstr(bx00e9007400e9, 'utf16be') => 'été'`,
			Func:    fetchString,
		},
	}
}

// partialResult returns what had been done before err if the call is silent, and else err.
func partialResult(c *lib.Call, done value.Value, err error) (value.Value, error) {
	if err != nil && (!c.Silently || !exc.Ignorable(err)) {
		return nil, err
	}
	return done, nil
}

func pack(c *lib.Call) (value.Value, error) {
	format, err := binfmt.Parse(c.String(0))
	if err != nil {
		return nil, err
	}
	packed, err := format.Pack(c, c.Args[1:])
	return partialResult(c, value.Bytes(packed), err)
}

func unpack(c *lib.Call) (value.Value, error) {
	format, err := binfmt.Parse(c.String(0))
	if err != nil {
		return nil, err
	}
	values, err := format.Unpack(c, value.Bytes(rawText(c.Args[1])))
	return partialResult(c, values, err)
}

func fetchReal(c *lib.Call) (value.Value, error) {
	field, err := binfmt.ParseField(c.String(1))
	if err != nil {
		return nil, err
	}
	if !field.IsNumeric() {
		return nil, exc.InvalidValue.New("%.40q is not the format of a number", c.String(1))
	}
	data, err := bytesFrom(c, c.Int(2))
	if err != nil {
		return nil, err
	}
	v, _, err := field.Decode(c, data)
	return v, err
}

func fetchString(c *lib.Call) (value.Value, error) {
	field, err := binfmt.ParseField(c.String(1))
	if err != nil {
		return nil, err
	}
	if field.Class != binfmt.Text {
		return nil, exc.InvalidValue.New("%.40q is not an encoding", c.String(1))
	}
	data, err := bytesFrom(c, c.Int(3))
	if err != nil {
		return nil, err
	}
	if c.Arg(2).Kind().IsNumeric() {
		length := c.Int(2)
		if length < 0 || length > int64(len(data)) {
			return nil, exc.InvalidValue.New("the length is %d, and %d bytes are left", length, len(data))
		}
		data = data[:length]
		field.Count = 0
	}
	v, _, err := field.Decode(c, data)
	return v, err
}

// bytesFrom returns the first argument from offset on.
func bytesFrom(c *lib.Call, offset int64) (value.Bytes, error) {
	data := rawText(c.Args[0])
	size := int64(len(data))
	if offset > size || offset < -size {
		return "", exc.InvalidValue.New("the offset %d is outside the %d bytes", offset, size)
	}
	if offset < 0 {
		offset += size
	}
	return value.Bytes(data[offset:]), nil
}

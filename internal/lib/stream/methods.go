package stream

import (
	"net"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

var streamMethods = lib.NewTable("stream",
	"A source or destination of bytes. A read waits for its data, suspending only its coroutine, unless the stream "+
		"is `nonblock`; a write always waits until all is written. Reading at the end raises `NoData`, or "+
		"`BrokenPipe` on a pipe or socket.\n\n"+
		"`stream:readable` (or `read`) comes for as long as there is data, and `stream:writable` (or `write`) for as "+
		"long as the stream can be written. `stream:hangup` follows the last of the data. "+
		"These have the stream as `$?`; `stream:error` has `{code, postscript}`.",
	append([]lib.Method{
		{
			Name:    "readlines",
			Params:  "count real, terminator? string",
			Returns: "array",
			Silent:  value.Null,
			Doc: "Reads `count` lines, or with 0 or less all the rest, without their terminators. " +
				"Lines of a file, a byte sequence, a buffer or standard input lose the carriage return and the " +
				"byte-order mark, which may show UTF-16; bytes that are not text raise `BadEncoding` and stay " +
				"unread. In other streams they become U+FFFD. A pipe or socket that is `nonblock`, or observed for " +
				"`stream:readable`, gives the whole lines that have come; a `nonblock` one may give none.",
			Example: `$STREAM.from('a;b;c').readlines(2, ';') => ['a', 'b']`,
			Func:    readLines,
		},
		{
			Name:    "writelines",
			Params:  "lines data, terminator? string|null",
			Returns: "longint",
			Doc: "Writes a value, or each member of a list, as a line of text. Returns the number of bytes. " +
				"Given three arguments or more, it takes them all for lines.",
			Example: `$STREAM.from_buffer(0).writelines(['one', 'two']) => 8L`,
			Func:    writeLines,
		},
		{
			Name:    "readbytes",
			Params:  "length real",
			Returns: "bsequence|null",
			Silent:  value.Null,
			Doc: "Reads up to `length` bytes: from a pipe or socket, those that have come. " +
				"Gives null if a `nonblock` stream has none.",
			Example: `$STREAM.from('abc').readbytes(2) => bx6162`,
			Func:    readBytes,
		},
		{
			Name:    "readbytes2buffer",
			Params:  "buffer native|bsequence, length? real",
			Returns: "longint",
			Doc: "Reads as `readbytes` does into a buffer from `$DATA.makebytesbuffer`, by default until that is " +
				"full. Returns the number of bytes, or -1 if a `nonblock` stream has none.",
			Func: readToBuffer,
		},
		{
			Name:    "writebytes",
			Params:  "data string|bsequence",
			Returns: "longint",
			Doc:     "Writes bytes and returns their number.",
			Example: `$STREAM.from_buffer(0).writebytes('né') => 3L`,
			Func:    writeBytes,
		},
		{
			Name:    "readstruct",
			Params:  "format string",
			Returns: "any",
			Silent:  value.Null,
			Doc: "Reads a structure as `$DATA.unpack` does. It consumes all of it or nothing, and gives null if a " +
				"`nonblock` stream has too little.",
			Example: `$STREAM.from(bx01026869).readstruct('u16be utf8:2') => [258UL, 'hi']`,
			Func:    readStruct,
		},
		{
			Name:    "writestruct",
			Params:  "format string, first data, rest... data",
			Returns: "longint",
			Doc:     "Writes a structure as `$DATA.pack` makes it, and returns the number of bytes.",
			Example: `$STREAM.from_buffer(0).writestruct('u8 f32le', 7, 0.5) => 5L`,
			Func:    writeStruct,
		},
		{
			Name:    "getuc",
			Params:  "encoding? string, format? string",
			Returns: "string|ulongint",
			Doc: "Reads a character in `utf8`, `utf16le`, `utf16be`, `utf32le` or `utf32be`: " +
				"as a string, or with the format `codepoint` as its number. " +
				"Raises `Again` if a `nonblock` stream has none.",
			Example: `$STREAM.from('été').getuc() => 'é'`,
			Func:    getChar,
		},
		{
			Name:    "putuc",
			Params:  "char string|real, encoding? string",
			Returns: "ulongint",
			Doc:     "Writes a string's first character, or the character with a number. Returns the number of bytes.",
			Example: `$STREAM.from_buffer(0).putuc('€') => 3UL`,
			Func:    putChar,
		},
		{
			Name:    "ungetuc",
			Params:  "char string|real, encoding? string",
			Returns: "ulongint",
			Doc: "Puts a character in front of what is still to be read, and returns its number of bytes. " +
				"In a file or buffer, seeking or writing forgets it.",
			Example: `$STREAM.from('').ungetuc('é') => 2UL`,
			Func:    ungetChar,
		},
		{
			Name:    "seek",
			Params:  "offset real, from? string",
			Returns: "ulongint",
			Doc: "Moves in a file or buffer, counting from `set` (its start), `current` or `end`, and returns the " +
				"position. In a string or byte sequence it stops at the ends.",
			Example: `$STREAM.from('abcde').seek(-2, 'end') => 3UL`,
			Func:    seek,
		},
		{
			Name:    "writeeof",
			Returns: "boolean",
			Doc:     "Tells a process or a socket's peer that no more is coming. Reading goes on.",
			Func:    writeEOF,
		},
		{
			Name:     "status",
			Returns:  "array",
			Volatile: true,
			Doc:      "A process's state: `['running', 0L]`, `['exited', STATUS]` or `['signaled', SIGNAL]`.",
			Func:     processStatus,
		},
		{
			Name:    "fd",
			Returns: "longint",
			Doc:     "The system's descriptor of a standard stream, file or socket; -1 in memory, or once closed.",
			Example: `$STREAM.stderr.fd => 2L`,
			Func:    descriptor,
		},
		CloseMethod(),
	}, peerMethods(func(c *lib.Call) net.Addr { return c.Self.(*stream).peer })...))

// Shutter is an entity that a program can close.
type Shutter interface {
	Shut(c *lib.Call) error
}

// Shut closes a stream or socket.
func Shut(c *lib.Call, entity value.Value) (value.Value, error) {
	s, ok := entity.(Shutter)
	if !ok {
		return nil, exc.WrongDataType.New("the entity is not a stream or a socket")
	}
	return value.True, s.Shut(c)
}

// CloseMethod returns the row for the `close` method of a [Shutter].
func CloseMethod() lib.Method {
	return lib.Method{
		Name:    "close",
		Returns: "boolean",
		Doc:     "Closes it, if it is open, and ends its events.",
		Func:    func(c *lib.Call) (value.Value, error) { return Shut(c, c.Self) },
	}
}

// Package stream is $STREAM: files, buffers, processes and connections, and
// the protocols that run over them.
package stream

import (
	"io"
	"net"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/interp/value"
)

// Table returns the variable's methods, with more protocols than its own.
func Table(protocols ...Protocol) *lib.Table {
	entities := []*lib.Table{streamMethods, webSocketMethods}
	for _, p := range protocols {
		entities = append(entities, p.Entity)
	}
	protocols = append([]Protocol{{Name: "websocket", Connect: dialWebSocket}, {Name: "message", Connect: dialWebSocket}}, protocols...)
	return lib.NewTable("STREAM", "Opens streams. A stream closes with its runner; one that is not a process and has no protocol also closes some time after the program drops it.", []lib.Method{
		{
			Name: "open", Params: "uri string, flags? string, protocol? string, options? object|null", Returns: "stream", Silent: value.Undefined,
			Func: func(c *lib.Call) (value.Value, error) { return open(c, protocols) },
			Doc: "Opens `file://PATH`, the named pipe `fifo://PATH`, the process `pipe://PROGRAM?ARG1=…&ARG2=…`, the local socket " +
				"`local://PATH` (or `unix:`), or `inet://HOST:PORT` (or `tcp:`, `inet4:`, `inet6:`, `inetv4:`, `inetv6:`). " +
				"Paths and arguments are percent-decoded, so put a visitor's text through `$URL.encode(…, 'rfc3986')`; no shell sees them. " +
				"A process's output and errors arrive together. " +
				"The flags are `read`, `write`, `append`, `create`, `truncate` and `nonblock`; `cloexec` and `nameless` always hold. " +
				"The default is to read, and to write too where that is allowed. " +
				"A socket's protocol is `raw`, `websocket`, `mqtt`, or `message`, which is WebSocket with the handshake answered for you " +
				"and does not match other runtimes' protocol of that name. `hbdbus` raises `Unsupported`. " +
				"A socket's options are `timeout` for connecting (30 s), `secure` for TLS, `sslca` (a file of certificates to trust), and those of its protocol.",
		},
		{
			Name: "from", Params: "source string|bsequence|real", Returns: "stream", Silent: value.Undefined, Func: from,
			Doc:     "A stream that reads a string or byte sequence, or the standard stream with the descriptor 0, 1 or 2. Other descriptors raise `Unsupported`.",
			Example: `$STREAM.from('red,green').readlines(0, ',') => ['red', 'green']`,
		},
		{
			Name: "from_buffer", Params: "size real, most? real", Returns: "stream", Silent: value.Undefined, Func: fromBuffer,
			Doc:     "An empty file in memory. With `most` above 0, a write that would take it past the larger of the two sizes raises `TooLarge`.",
			Example: `$STREAM.from_buffer(8).writebytes('pear') => 4L`,
		},
		{
			Name: "close", Params: "stream native", Returns: "boolean", Example: `$STREAM.close($STREAM.from('')) => true`,
			Doc:  "Closes a stream, which may be closed already. A process gets the end of its input, and is killed if it has not exited half a second later.",
			Func: func(c *lib.Call) (value.Value, error) { return Shut(c, c.Arg(0)) },
		},
		standardMethod("stdin", 0, "The standard input."),
		standardMethod("stdout", 1, "The standard output."),
		standardMethod("stderr", 2, "The standard error output."),
		{Name: "listener", Returns: "false", Func: listener, Doc: "Raises `Unsupported`: a stream's events go to whichever coroutines observe it."},
		{Name: "listener!", Returns: "false", Func: listener, Doc: "Raises `Unsupported` too."},
	}, entities...)
}

var streamMethods = lib.NewTable("stream",
	"A source or destination of bytes. A read waits for its data, suspending only its coroutine, unless the stream is `nonblock`; "+
		"a write always waits until all is written. Reading at the end raises `NoData`, or `BrokenPipe` on a pipe or socket.\n\n"+
		"`stream:readable` (or `read`) comes for as long as there is data, and `stream:writable` (or `write`) for as long as the stream can be written. "+
		"`stream:hangup` follows the last of the data. These have the stream as `$?`; `stream:error` has `{code, postscript}`.",
	append([]lib.Method{
		{
			Name: "readlines", Params: "count real, terminator? string", Returns: "array", Silent: value.Null, Func: readLines,
			Doc: "Reads `count` lines, or with 0 all the rest, without their terminators. " +
				"Lines of a file, a byte sequence, a buffer or standard input lose the carriage return and the byte-order mark, " +
				"which may show UTF-16; bytes that are not text raise `BadEncoding` and stay unread. " +
				"In other streams they become U+FFFD. " +
				"A pipe or socket that is `nonblock`, or observed for `stream:readable`, gives the whole lines that have come; a `nonblock` one may give none.",
			Example: `$STREAM.from('a;b;c').readlines(2, ';') => ['a', 'b']`,
		},
		{
			Name: "writelines", Params: "lines data, terminator? string", Returns: "longint", Func: writeLines,
			Doc:     "Writes a value, or each member of a list, as a line of text. Returns the number of bytes.",
			Example: `$STREAM.from_buffer(0).writelines(['one', 'two']) => 8L`,
		},
		{
			Name: "readbytes", Params: "length real", Returns: "bsequence|null", Silent: value.Null, Func: readBytes,
			Doc:     "Reads up to `length` bytes: from a pipe or socket, those that have come. Gives null if a `nonblock` stream has none.",
			Example: `$STREAM.from('abc').readbytes(2) => bx6162`,
		},
		{
			Name: "readbytes2buffer", Params: "buffer native|bsequence, length? real", Returns: "longint", Func: readToBuffer,
			Doc: "Reads as `readbytes` does into a buffer from `$DATA.makebytesbuffer`, by default until that is full. Returns the number of bytes, or -1 if a `nonblock` stream has none.",
		},
		{
			Name: "writebytes", Params: "data string|bsequence", Returns: "longint", Func: writeBytes,
			Doc: "Writes bytes and returns their number.", Example: `$STREAM.from_buffer(0).writebytes('né') => 3L`,
		},
		{
			Name: "readstruct", Params: "format string", Returns: "any", Silent: value.Null, Func: readStruct,
			Doc:     "Reads a structure as `$DATA.unpack` does. It consumes all of it or nothing, and gives null if a `nonblock` stream has too little.",
			Example: `$STREAM.from(bx01026869).readstruct('u16be utf8:2') => [258UL, 'hi']`,
		},
		{
			Name: "writestruct", Params: "format string, first data, rest... data", Returns: "longint", Func: writeStruct,
			Doc:     "Writes a structure as `$DATA.pack` makes it, and returns the number of bytes.",
			Example: `$STREAM.from_buffer(0).writestruct('u8 f32le', 7, 0.5) => 5L`,
		},
		{
			Name: "getuc", Params: "encoding? string, format? string", Returns: "string|ulongint", Func: getChar,
			Doc: "Reads a character in `utf8`, `utf16le`, `utf16be`, `utf32le` or `utf32be`: as a string, or with the format `codepoint` as its number. " +
				"Raises `Again` if a `nonblock` stream has none.",
			Example: `$STREAM.from('été').getuc() => 'é'`,
		},
		{
			Name: "putuc", Params: "char string|real, encoding? string", Returns: "ulongint", Func: putChar,
			Doc:     "Writes a string's first character, or the character with a number. Returns the number of bytes.",
			Example: `$STREAM.from_buffer(0).putuc('€') => 3UL`,
		},
		{
			Name: "ungetuc", Params: "char string|real, encoding? string", Returns: "ulongint", Func: ungetChar,
			Doc:     "Puts a character in front of what is still to be read, and returns its number of bytes. In a file or buffer, seeking or writing forgets it.",
			Example: `$STREAM.from('').ungetuc('é') => 2UL`,
		},
		{
			Name: "seek", Params: "offset real, from? string", Returns: "ulongint", Func: seek,
			Doc:     "Moves in a file or buffer, counting from `set` (its start), `current` or `end`, and returns the position.",
			Example: `$STREAM.from('abcde').seek(-2, 'end') => 3UL`,
		},
		{Name: "writeeof", Returns: "boolean", Func: writeEOF, Doc: "Tells a process or a socket's peer that no more is coming. Reading goes on."},
		{
			Name: "status", Returns: "array", Volatile: true, Func: processStatus,
			Doc: "A process's state: `['running', 0L]`, `['exited', STATUS]` or `['signaled', SIGNAL]`.",
		},
		{Name: "fd", Returns: "longint", Func: descriptor, Doc: "The system's descriptor of a standard stream, file or socket.", Example: `$STREAM.stderr.fd => 2L`},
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
		Name: "close", Returns: "boolean", Doc: "Closes it, if it is open, and ends its events.",
		Func: func(c *lib.Call) (value.Value, error) { return Shut(c, c.Self) },
	}
}

// standardStreams are a runner's entities for the descriptors 0 to 2.
type standardStreams [3]*stream

func standard(c *lib.Call, fd int) *stream {
	streams := lib.State[standardStreams](c)
	if streams[fd] == nil {
		stdin, stdout, stderr := c.Host().Stdio()
		d := &device{standard: value.LongInt(fd), isFile: fd == 0, writer: []io.Writer{nil, stdout, stderr}[fd]}
		if fd == 0 {
			d.reader = stdin
		}
		streams[fd] = newStream(d)
	}
	return streams[fd]
}

func standardMethod(name string, fd int, doc string) lib.Method {
	return lib.Method{Name: name, Returns: "stream", Doc: doc, Func: func(c *lib.Call) (value.Value, error) { return standard(c, fd), nil }}
}

func listener(*lib.Call) (value.Value, error) {
	return nil, exc.Unsupported.New("a stream has no one listener; observe it in each coroutine that wants its events")
}

func from(c *lib.Call) (value.Value, error) {
	if !c.Arg(0).Kind().IsNumeric() {
		return fromMemory(c.Arg(0)), nil
	}
	if fd := c.Int(0); fd >= 0 && fd <= 2 {
		return standard(c, int(fd)), nil
	}
	return nil, exc.Unsupported.New("of the descriptors, only 0, 1 and 2 can be used; open a stream by its URI")
}

// Package stream is $STREAM: files, buffers, processes and connections, and
// the protocols that run over them.
//
// This file has the variable's methods, and methods.go those of an open stream.
// Each kind of stream fills in a device (entity.go). Reading goes through the
// device's [flow.Inbox], so that a runner never blocks.
package stream

import (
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
	protocols = append([]Protocol{
		{Name: "websocket", Connect: dialWebSocket},
		{Name: "message", Connect: dialWebSocket},
	}, protocols...)
	const doc = "Opens streams. A stream closes with its runner; one that is not a process and has no protocol also " +
		"closes some time after the program drops it."
	return lib.NewTable("STREAM", doc, []lib.Method{
		{
			Name:    "open",
			Params:  "uri string, flags? string, protocol? string, options? object|null",
			Returns: "stream",
			Silent:  value.Undefined,
			Doc: "Opens `file://PATH`, the named pipe `fifo://PATH`, the process `pipe://PROGRAM?ARG1=…&ARG2=…`, the " +
				"local socket `local://PATH` (or `unix:`), or `inet://HOST:PORT` (or `tcp:`, `inet4:`, `inet6:`, " +
				"`inetv4:`, `inetv6:`). Paths and arguments are percent-decoded, so put a visitor's text through " +
				"`$URL.encode(…, 'rfc3986')`; no shell sees them. A process's output and errors arrive together. " +
				"The flags are `read`, `write`, `append`, `create`, `truncate` and `nonblock`; " +
				"`cloexec` and `nameless` always hold. The default is to read, and to write too where that is " +
				"allowed. A socket's protocol is `raw`, `websocket`, `mqtt`, or `message`, which is WebSocket with " +
				"the handshake answered for you and does not match other runtimes' protocol of that name. " +
				"`hbdbus` raises `Unsupported`. A socket's options are `timeout` for connecting (30 s), `secure` for " +
				"TLS, `sslca` (a file of certificates to trust), and those of its protocol.",
			Func: func(c *lib.Call) (value.Value, error) { return open(c, protocols) },
		},
		{
			Name:    "from",
			Params:  "source string|bsequence|real",
			Returns: "stream",
			Silent:  value.Undefined,
			Doc: "A stream that reads a string or byte sequence, or the standard stream with the descriptor 0, 1 or " +
				"2. Other descriptors raise `Unsupported`.",
			Example: `$STREAM.from('red,green').readlines(0, ',') => ['red', 'green']`,
			Func:    from,
		},
		{
			Name:    "from_buffer",
			Params:  "size real, most? real",
			Returns: "stream",
			Silent:  value.Undefined,
			Doc: "An empty file in memory. With `most` above 0, a write that would take it past the larger of the " +
				"two sizes raises `TooLarge`.",
			Example: `$STREAM.from_buffer(8).writebytes('pear') => 4L`,
			Func:    fromBuffer,
		},
		{
			Name:    "close",
			Params:  "stream native",
			Returns: "boolean",
			Doc: "Closes a stream, which may be closed already. A process gets the end of its input, and is killed " +
				"if it has not exited half a second later.",
			Example: `$STREAM.close($STREAM.from('')) => true`,
			Func:    func(c *lib.Call) (value.Value, error) { return Shut(c, c.Arg(0)) },
		},
		standardMethod("stdin", 0, "The standard input."),
		standardMethod("stdout", 1, "The standard output."),
		standardMethod("stderr", 2, "The standard error output."),
		{
			Name:    "listener",
			Returns: "false",
			Doc:     "Raises `Unsupported`: a stream's events go to whichever coroutines observe it.",
			Func:    listener,
		},
		{Name: "listener!", Returns: "false", Func: listener, Doc: "Raises `Unsupported` too."},
	}, entities...)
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

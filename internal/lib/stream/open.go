package stream

import (
	"context"
	"io"
	"net"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/stream/flow"
	"github.com/hvml-live/hvml/interp/value"
)

// Protocol is a way to talk over a socket, which `$STREAM.open` offers by name.
type Protocol struct {
	Name string
	// Entity is the table of what Connect returns.
	Entity *lib.Table
	// Connect returns an entity that is a [Shutter].
	Connect func(c *lib.Call, to *Endpoint, options *Options) (value.Value, error)
}

// mode is what the flags of `$STREAM.open` ask for.
type mode struct {
	read, write, appends, create, truncate, nonblock bool

	// writeOptional is set if write is only the default. A file that the
	// program may not write is then opened for reading.
	writeOptional bool
}

func modeArg(c *lib.Call, i int) (mode, error) {
	words, err := c.Keywords(i,
		"read", "write", "append", "create", "truncate", "nonblock", "cloexec", "nameless", "default")
	has := func(word string) bool { return slices.Contains(words, word) }
	m := mode{
		read:     has("read"),
		write:    has("write") || has("append"),
		appends:  has("append"),
		create:   has("create"),
		truncate: has("truncate"),
		nonblock: has("nonblock"),
	}
	if has("default") || !m.read && !m.write {
		m.writeOptional = !m.write && !m.create && !m.truncate
		m.read, m.write = true, true
	}
	return m, err
}

// attach gives d the directions that m asks for.
func (m mode) attach(d *device, r io.Reader, w io.Writer) {
	if m.read {
		d.reader = r
	}
	if m.write {
		d.writer = w
	}
}

func protocolArg(c *lib.Call, i int) string {
	return strings.ToLower(strings.TrimSpace(c.StringOr(i, "raw")))
}

func unknownProtocol(name string, known ...string) error {
	switch name {
	case "hbdbus", "hibus":
		return exc.Unsupported.New(
			"HBDBus belongs to another runtime; use the mqtt or websocket protocol between programs, or $_HUB " +
				"between sessions")
	case "http":
		return exc.Unsupported.New("a stream does not speak HTTP; use the from attribute of init or update")
	case "mqtt":
		return exc.Unsupported.New("mqtt is not available here: only $STREAM.open has it, in a build that includes it")
	}
	return exc.InvalidValue.New("the protocol %.40q is not one of: raw, %s", name, strings.Join(known, ", "))
}

func open(c *lib.Call, protocols []Protocol) (value.Value, error) {
	scheme, rest, err := splitURI(c.String(0))
	if err != nil {
		return nil, err
	}
	m, err := modeArg(c, 1)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, p := range protocols {
		names = append(names, p.Name)
	}
	name := protocolArg(c, 2)
	chosen := slices.Index(names, name)
	if chosen < 0 && name != "raw" {
		return nil, unknownProtocol(name, names...)
	}

	// openLocal stays nil for a socket.
	var openLocal func(context.Context, *host.View, string, mode) (*device, error)
	switch scheme {
	case "file":
		openLocal = openFile
		rest = localPath(rest)
	case "fifo":
		openLocal = openFIFO
		rest = localPath(rest)
	case "pipe":
		openLocal = openProcess
	case "udp":
		return nil, exc.InvalidValue.New("datagrams are not a stream; use $SOCKET.dgram")
	}
	if openLocal != nil {
		if chosen >= 0 {
			return nil, exc.Unsupported.New("the %s protocol needs a socket, not a %s", name, scheme)
		}
		view := c.Host()
		return openStream(c, func(ctx context.Context) (*device, error) { return openLocal(ctx, view, rest, m) })
	}

	options := OptionsArg(c, 3)
	to, err := newEndpoint(c, c.String(0), m.nonblock, options)
	if err != nil {
		return nil, err
	}
	if chosen >= 0 {
		return protocols[chosen].Connect(c, to, options)
	}
	return openStream(c, func(ctx context.Context) (*device, error) {
		conn, err := to.Dial(ctx)
		if err != nil {
			return nil, err
		}
		return connDevice(conn, m.nonblock), nil
	})
}

// Acceptor makes the entity of a connection that a socket has accepted, and
// closes the connection if it cannot.
type Acceptor func(conn net.Conn) (value.Value, error)

// AcceptorArgs returns the acceptor for the protocol in argument i and the
// options that follow it.
func AcceptorArgs(c *lib.Call, i int, nonblock bool) (Acceptor, error) {
	name := protocolArg(c, i)
	switch name {
	case "raw":
		return func(conn net.Conn) (value.Value, error) {
			d := connDevice(conn, nonblock).start()
			resource, err := flow.Own(c, d)
			if err != nil {
				return nil, err
			}
			return ownedStream(d, resource), nil
		}, nil
	case "websocket", "message":
		w, err := newWebSocket(c, OptionsArg(c, i+1))
		programAnswers := name == "websocket"
		return func(conn net.Conn) (value.Value, error) { return w, w.accept(c, conn, programAnswers) }, err
	default:
		return nil, unknownProtocol(name, "websocket", "message")
	}
}

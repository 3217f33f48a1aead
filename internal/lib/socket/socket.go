// Package socket is $SOCKET: sockets that accept connections or exchange datagrams.
package socket

import (
	"context"
	"io"
	"net"
	"slices"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/stream"
	"github.com/hvml-live/hvml/internal/lib/stream/flow"
	"github.com/hvml-live/hvml/interp/value"
)

// Table returns the variable's methods.
func Table() *lib.Table {
	return lib.NewTable("SOCKET", "Opens sockets that others reach. They close with their runner.", []lib.Method{
		{
			Name:    "stream",
			Params:  "uri string, flags? string, backlog? real, tls? object|null",
			Returns: "streamSocket",
			Silent:  value.Undefined,
			Doc: "Listens on a socket's URI, as `$STREAM.open` takes them; the port 0 picks a free one. " +
				"The flags are `nonblock`, `global` (every user may reach a local socket), `cloexec`, `none`, and " +
				"`default`, which is `nonblock`. The system chooses the backlog. " +
				"For TLS, `sslcert` and `sslkey` name PEM files.",
			Func: listen,
		},
		{
			Name:    "dgram",
			Params:  "uri string, flags? string",
			Returns: "dgramSocket",
			Silent:  value.Undefined,
			Doc: "Opens a datagram socket, with the URIs and flags of `stream`, or `udp://HOST:PORT`. " +
				"A local one always has a name, even with `nameless`.",
			Func: bind,
		},
		{
			Name:    "close",
			Params:  "socket native",
			Returns: "boolean",
			Silent:  value.Undefined,
			Doc:     "Closes a socket, and removes a local one's file.",
			Func:    func(c *lib.Call) (value.Value, error) { return stream.Shut(c, c.Arg(0)) },
		},
	}, listenerMethods, datagramMethods)
}

// flags are the options of a socket or of a connection that it accepts.
type flags struct {
	nonblock bool // taking does not wait for an arrival
	global   bool // every user may reach a local socket
}

func flagsArg(c *lib.Call, i int) (flags, error) {
	words, err := c.Keywords(i, "default", "none", "nonblock", "global", "cloexec", "nameless")
	return flags{
		nonblock: len(words) == 0 || slices.Contains(words, "default") || slices.Contains(words, "nonblock"),
		global:   slices.Contains(words, "global"),
	}, err
}

// share lets every user reach a local socket, if the flags ask for that.
func (f flags) share(view *host.View, address stream.Address) error {
	if !f.global || address.Network != "unix" {
		return nil
	}
	return view.Chmod(address.Name, 0o666)
}

// bound is what a listener and a datagram socket have in common. T is what
// arrives: a connection or a datagram. The fields do not change once it is open.
type bound[T any] struct {
	lib.Entity
	flags
	inbox    flow.Inbox[T]
	socket   io.Closer      // the system's socket, for its descriptor
	local    net.Addr       // its own address
	resource *flow.Resource // closes it
}

// Shut implements [stream.Shutter].
func (b *bound[T]) Shut(c *lib.Call) error { return flow.Shut(c, b.resource) }

// observe tells an observer of each arrival. The names are the spellings of that
// event, and the observer gets the first that its `for` matches.
func (b *bound[T]) observe(
	entity value.Value, event string, to value.Listener, names ...string,
) (stop func(), err error) {
	filter, err := flow.NewFilter(event)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	wanted := flow.Names{Ready: filter.Pick(names...), Failed: filter.Pick("socket:error", "error")}
	done := b.inbox.Watch(ctx, to, wanted, entity)
	go func() {
		<-done
		to.End()
	}()
	return stop, nil
}

func (b *bound[T]) binding() (io.Closer, net.Addr) { return b.socket, b.local }

// bindingOf returns the socket and address of either kind of socket.
func bindingOf(c *lib.Call) (socket io.Closer, local net.Addr) {
	type anySocket interface{ binding() (io.Closer, net.Addr) }
	return c.Self.(anySocket).binding()
}

// commonMethods are the rows of both kinds of socket.
func commonMethods() []lib.Method {
	return []lib.Method{
		{Name: "localAddr", Returns: "string", Doc: "The socket's own IP address or path.", Func: localAddress},
		{Name: "localPort", Returns: "longint|null", Doc: "The socket's own port.", Func: localPort},
		{Name: "fd", Returns: "longint", Doc: "The system's descriptor of the socket.", Func: descriptor},
		stream.CloseMethod(),
	}
}

func localAddress(c *lib.Call) (value.Value, error) {
	_, local := bindingOf(c)
	name, _ := stream.SplitAddress(local)
	return name, nil
}

func localPort(c *lib.Call) (value.Value, error) {
	_, local := bindingOf(c)
	_, port := stream.SplitAddress(local)
	return port, nil
}

func descriptor(c *lib.Call) (value.Value, error) {
	socket, _ := bindingOf(c)
	return stream.Descriptor(socket)
}

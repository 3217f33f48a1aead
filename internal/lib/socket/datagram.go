package socket

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"syscall"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/stream"
	"github.com/hvml-live/hvml/internal/lib/stream/flow"
	"github.com/hvml-live/hvml/interp/value"
)

// maxDatagram is the most that UDP carries. Local sockets keep to it too.
const maxDatagram = 64 << 10

type datagram struct {
	data   string
	source net.Addr
}

// datagramSocket sends and receives datagrams.
type datagramSocket struct {
	bound[datagram]
	conn    *host.PacketConn
	isLocal bool // it is a Unix socket, and so has a file
	sends   flow.Serial
}

var datagramMethods = lib.NewTable("dgramSocket",
	"A datagram socket. `socket:newDatagram` (or `newDatagram`) comes for as long as a datagram waits, with the "+
		"socket as `$?`.",
	append([]lib.Method{
		{
			Name:    "sendto",
			Params:  "uri string, flags string, data string|bsequence, offset? real, length? real",
			Returns: "object",
			Silent:  value.Undefined,
			Doc: "Sends up to 64 KiB and returns `{sent, errorname}`, where `sent` is -1 if the system refused, as " +
				"with `ENOENT`. The flags `default`, `dontwait` and `confirm` are all alike.",
			Func: sendTo,
		},
		{
			Name:    "recvfrom",
			Params:  "flags string, length real",
			Returns: "object",
			Silent:  value.Undefined,
			Doc: "Takes a datagram, cut to `length`, as `{recved, bytes, errorname, 'source-addr', 'source-port'}`. " +
				"If none waits and the socket is `nonblock` or the flags have `dontwait`, `recved` is -1 and " +
				"`errorname` is `EAGAIN`. With `trunc`, `recved` is the length before cutting; " +
				"with `nosource`, the source is null.",
			Func: receiveFrom,
		},
	}, commonMethods()...))

// Observe implements [value.Observable].
func (d *datagramSocket) Observe(event string, to value.Listener) (stop func(), err error) {
	return d.observe(d, event, to, "socket:newDatagram", "newDatagram")
}

func bind(c *lib.Call) (value.Value, error) {
	address, err := stream.ParseAddress(c.String(0))
	if err != nil {
		return nil, err
	}
	d := &datagramSocket{isLocal: address.Network == "unix"}
	view := c.Host()
	d.Table = datagramMethods
	d.flags, err = flagsArg(c, 1)
	if err != nil {
		return nil, err
	}
	network := strings.NewReplacer("tcp", "udp", "unix", "unixgram").Replace(address.Network)
	_, d.resource, err = flow.Open(c, func(ctx context.Context) (_ io.Closer, err error) {
		d.conn, err = view.ListenPacket(ctx, network, address.Name)
		if err != nil {
			return nil, err
		}
		d.socket = d.conn.PacketConn
		d.local = d.conn.LocalAddr()
		buffer := make([]byte, maxDatagram)
		d.inbox.Fetch = func() ([]datagram, error) {
			n, source, err := d.conn.ReadFrom(buffer)
			if err != nil {
				return nil, err
			}
			return []datagram{{string(buffer[:n]), source}}, nil
		}
		if err := d.share(view, address); err != nil {
			return nil, errors.Join(err, d.release())
		}
		return flow.CloserFunc(d.release), nil
	})
	return d, err
}

func (d *datagramSocket) release() error {
	d.inbox.Close()
	if d.isLocal {
		os.Remove(d.local.String()) // the file that binding made, unless the program has removed it
	}
	return d.conn.Close()
}

func sendTo(c *lib.Call) (value.Value, error) {
	d := c.Self.(*datagramSocket)
	to, err := stream.ParseAddress(c.String(0))
	if err != nil {
		return nil, err
	}
	if _, err := c.Keywords(1, "default", "dontwait", "confirm"); err != nil {
		return nil, err
	}
	if (to.Network == "unix") != d.isLocal {
		return nil, exc.InvalidValue.New("a local socket and an internet socket cannot reach each other")
	}
	data := stream.Octets(c.Arg(2))
	offset := c.Int(3)
	length := c.IntOr(4, -1)
	if offset < 0 || offset > int64(len(data)) || length > int64(len(data))-offset {
		return nil, exc.InvalidValue.New("the offset and length lie outside the %d bytes", len(data))
	}
	data = data[offset:]
	if length >= 0 {
		data = data[:length]
	}
	if len(data) > maxDatagram {
		err = syscall.EMSGSIZE
	} else {
		err = d.sends.Do(c, func() error {
			_, err := d.conn.SendTo([]byte(data), to.Name)
			return err
		})
	}
	result := value.NewObject(2)
	result.Set("sent", value.LongInt(len(data)))
	result.Set("errorname", value.Null)
	if errno, refused := errors.AsType[syscall.Errno](err); refused {
		result.Set("sent", value.LongInt(-1))
		result.Set("errorname", value.String(errorName(errno)))
		return result, nil
	}
	return result, err
}

// errorName names the errors that sending meets, and describes any other.
func errorName(errno syscall.Errno) string {
	name, known := map[syscall.Errno]string{
		syscall.EMSGSIZE:     "EMSGSIZE",
		syscall.ENOENT:       "ENOENT",
		syscall.ECONNREFUSED: "ECONNREFUSED",
		syscall.EACCES:       "EACCES",
		syscall.ENETUNREACH:  "ENETUNREACH",
		syscall.EHOSTUNREACH: "EHOSTUNREACH",
		syscall.ENOBUFS:      "ENOBUFS",
		syscall.EINVAL:       "EINVAL",
		syscall.EPERM:        "EPERM",
		syscall.EPROTOTYPE:   "EPROTOTYPE",
	}[errno]
	if !known {
		return errno.Error()
	}
	return name
}

func receiveFrom(c *lib.Call) (value.Value, error) {
	d := c.Self.(*datagramSocket)
	words, err := c.Keywords(0, "default", "dontwait", "nosource", "trunc")
	if err != nil {
		return nil, err
	}
	length := c.Int(1)
	if length < 0 {
		return nil, exc.InvalidValue.New("the length %d is negative", length)
	}
	// The result has all its keys, in this order, whether or not a datagram came.
	result := value.NewObject(5)
	result.Set("recved", value.LongInt(-1))
	for _, key := range []string{"bytes", "errorname", "source-addr", "source-port"} {
		result.Set(key, value.Null)
	}

	wait := !d.nonblock && !slices.Contains(words, "dontwait")
	got, err := d.inbox.Take(c, wait, flow.One)
	if errors.Is(err, flow.ErrAgain) {
		result.Set("errorname", value.String("EAGAIN"))
		return result, nil
	}
	if err != nil {
		return nil, err
	}
	whole := got[0].data
	if err := c.Charge(len(whole)); err != nil {
		return nil, err
	}
	kept := whole[:min(int64(len(whole)), length)]
	count := len(kept)
	if slices.Contains(words, "trunc") {
		count = len(whole)
	}
	result.Set("recved", value.LongInt(count))
	result.Set("bytes", value.Bytes(kept))
	if !slices.Contains(words, "nosource") {
		name, port := stream.SplitAddress(got[0].source)
		result.Set("source-addr", name)
		result.Set("source-port", port)
	}
	return result, nil
}

package stream

import (
	"context"
	"io"
	"net"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/hvml-live/hvml/internal/lang/charset"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/stream/flow"
	"github.com/hvml-live/hvml/interp/value"
)

const chunkSize = 16 << 10

// stream is the entity. It is apart from its device so that the device can be
// closed when the program has dropped the entity.
type stream struct {
	lib.Entity
	*device
	resource io.Closer
}

var _ value.Observable = (*stream)(nil)

// device is what a stream reads and writes. Fields that it has no use for are nil.
type device struct {
	reader     io.Reader
	writer     io.Writer
	seeker     io.Seeker
	closer     io.Closer
	closeWrite func() error
	peer       net.Addr
	child      *child
	standard   value.Value // the descriptor of a standard stream
	nonblock   bool
	hangsUp    bool // its end means that a peer has gone

	// isFile is set for a file, a byte sequence, a buffer and standard input, whose lines are read as editors save them.
	isFile bool
	// pastStart is set once something has been read, and lines is what the start showed. Only the runner uses them.
	pastStart bool
	lines     charset.Lines

	inbox  flow.Inbox[byte]
	writes flow.Serial
	life   context.Context
	end    context.CancelFunc

	mu      sync.Mutex
	written chan struct{} // closed by the next write; nil unless observed
}

// start readies a device whose fields are set.
func (d *device) start() *device {
	d.life, d.end = context.WithCancel(context.Background())
	d.inbox.Stored, d.inbox.Lookahead = d.seeker != nil, 16*chunkSize
	var chunk []byte
	d.inbox.Fetch = func() ([]byte, error) {
		if chunk == nil {
			chunk = make([]byte, chunkSize)
		}
		n, err := d.reader.Read(chunk)
		return chunk[:n], err
	}
	return d
}

func (d *device) Close() error {
	d.end()
	d.inbox.Close()
	if d.closer == nil {
		return nil
	}
	return d.closer.Close()
}

// newStream returns the entity of a device that holds nothing of the system's.
func newStream(d *device) *stream {
	return &stream{lib.Entity{Table: streamMethods}, d.start(), d}
}

// openStream returns the entity of the device that open returns.
func openStream(c *lib.Call, open func(context.Context) (*device, error)) (value.Value, error) {
	d, resource, err := flow.Open(c, func(ctx context.Context) (*device, error) {
		d, err := open(ctx)
		if err != nil {
			return nil, err
		}
		return d.start(), nil
	})
	if err != nil {
		return nil, err
	}
	return ownedStream(d, resource), nil
}

// ownedStream returns an entity that closes once the program has dropped it.
func ownedStream(d *device, resource *flow.Resource) *stream {
	s := &stream{lib.Entity{Table: streamMethods}, d, resource}
	if d.child == nil { // a process is not killed at the collector's whim
		runtime.AddCleanup(s, func(r *flow.Resource) { go r.Close() }, resource)
	}
	return s
}

// HeldBytes counts what the stream keeps in memory against the session's limit.
func (s *stream) HeldBytes() int {
	held := chunkSize + s.inbox.Capacity()
	switch source := s.reader.(type) {
	case *buffer:
		held += source.capacity()
	case *strings.Reader:
		held += int(source.Size())
	}
	return held
}

// Shut implements [Shutter].
func (s *stream) Shut(c *lib.Call) error { return flow.Shut(c, s.resource) }

// Observe implements [value.Observable].
func (s *stream) Observe(event string, to value.Listener) (stop func(), err error) {
	filter, err := flow.NewFilter(event)
	if err != nil {
		return nil, err
	}
	var names flow.Names
	if s.reader != nil {
		names = flow.Names{
			Ready:  filter.Pick("stream:readable", "read", "readable"),
			Failed: filter.Pick("stream:error", "error"),
			Ended:  filter.Pick("stream:hangup", "hangup"),
		}
	}
	ctx, stop := context.WithCancel(s.life)
	reading := s.inbox.Watch(ctx, to, names, s)
	go func() {
		if name := filter.Pick("stream:writable", "write", "writable"); name != "" && s.writer != nil {
			s.watchWritable(ctx, to, name, reading, s.hangsUp && names != flow.Names{})
		}
		<-reading
		to.End()
	}()
	return stop, nil
}

// watchWritable invites the observer to write again whenever a write is done.
func (s *stream) watchWritable(ctx context.Context, to value.Listener, name string, reading <-chan struct{}, endsWithReading bool) {
	if !endsWithReading {
		reading = nil
	}
	for ctx.Err() == nil && !flow.IsClosed(reading) {
		written := s.nextWrite()
		select {
		case <-to.Emit(name, s):
		case <-ctx.Done():
		}
		select {
		case <-written:
		case <-time.After(flow.Reminder):
		case <-reading:
		case <-ctx.Done():
		}
	}
}

func (d *device) nextWrite() <-chan struct{} {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.written == nil {
		d.written = make(chan struct{})
	}
	return d.written
}

func (d *device) noteWrite() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.written != nil {
		close(d.written)
		d.written = nil
	}
}

func descriptor(c *lib.Call) (value.Value, error) {
	if s := c.Self.(*stream); s.standard != nil {
		return s.standard, nil
	}
	return Descriptor(c.Self.(*stream).closer)
}

// Descriptor returns the system's number for an open file or socket.
func Descriptor(open io.Closer) (number value.Value, err error) {
	if wrapper, ok := open.(interface{ NetConn() net.Conn }); ok {
		open = wrapper.NetConn()
	}
	conn, ok := open.(syscall.Conn)
	if !ok {
		return nil, exc.Unsupported.New("it has no file descriptor")
	}
	raw, err := conn.SyscallConn()
	if err == nil {
		err = raw.Control(func(fd uintptr) { number = value.LongInt(fd) })
	}
	return number, err
}

// SplitAddress returns a socket address's host or path, and its port. Each is
// null if there is none.
func SplitAddress(address net.Addr) (name, port value.Value) {
	switch a := address.(type) {
	case *net.TCPAddr:
		return value.String(a.IP.String()), value.LongInt(a.Port)
	case *net.UDPAddr:
		return value.String(a.IP.String()), value.LongInt(a.Port)
	case *net.UnixAddr:
		if a != nil && a.Name != "" && a.Name != "@" {
			return value.String(a.Name), value.Null
		}
	}
	return value.Null, value.Null
}

// peerMethods are the rows of an entity that is connected to peer(c).
func peerMethods(peer func(c *lib.Call) net.Addr) []lib.Method {
	return []lib.Method{
		{
			Name: "peerAddr", Aliases: []string{"peer_addr"}, Returns: "string|null",
			Doc: "The IP address or path at the other end of a socket.",
			Func: func(c *lib.Call) (value.Value, error) {
				name, _ := SplitAddress(peer(c))
				return name, nil
			},
		},
		{
			Name: "peerPort", Aliases: []string{"peer_port"}, Returns: "string|null",
			Doc: "The port at the other end of an internet socket.",
			Func: func(c *lib.Call) (value.Value, error) {
				if _, port := SplitAddress(peer(c)); port != value.Null {
					return value.String(value.Stringify(port)), nil
				}
				return value.Null, nil
			},
		},
	}
}

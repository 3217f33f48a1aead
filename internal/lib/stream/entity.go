package stream

import (
	"context"
	"io"
	"net"
	"runtime"
	"strings"
	"sync"
	"syscall"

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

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

// chunkSize is how many bytes are read from a source at a time.
const chunkSize = 16 << 10

// stream is the entity that a program holds. Goroutines that read and write
// refer only to its device, so the collector can tell when the program has
// dropped the entity, and have the device closed.
type stream struct {
	lib.Entity
	*device
	resource io.Closer // closes the device
}

var _ value.Observable = (*stream)(nil)

// device is what a stream reads and writes: a file, a buffer, a process or a
// connection.
type device struct {
	// These are set before start, and never change. Those that do not apply are nil.
	reader     io.Reader
	writer     io.Writer
	seeker     io.Seeker
	closer     io.Closer
	closeWrite func() error // tells the other end that no more is coming
	peer       net.Addr     // the other end of a connection
	child      *child       // the other end of a process's pipes
	standard   value.Value  // the descriptor of a standard stream
	nonblock   bool         // reads do not wait for data
	hangsUp    bool         // its end means that a peer has gone
	// isFile is set for a file, a byte sequence, a buffer and standard input.
	// Their lines are read as editors save them: see charset.Lines.
	isFile bool

	// Only the runner uses these.
	pastStart bool          // something has been read, so no byte-order mark can follow
	lines     charset.Lines // how lines are written, as the start of a file showed
	writes    flow.Serial   // keeps writes and seeks in order

	// Any goroutine may use these.
	inbox flow.Inbox[byte] // what has been read ahead
	life  context.Context  // ends when the device is closed
	end   context.CancelFunc

	mu      sync.Mutex    // guards written
	written chan struct{} // closed by the next write; nil unless observed
}

// start readies a device whose fields are set.
func (d *device) start() *device {
	d.life, d.end = context.WithCancel(context.Background())
	d.inbox.Stored = d.seeker != nil
	d.inbox.Lookahead = 16 * chunkSize
	var chunk []byte
	d.inbox.Fetch = func() ([]byte, error) {
		if chunk == nil { // many streams are only written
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

// newStream returns the entity of a device that need not be closed, such as a buffer.
func newStream(d *device) *stream {
	return &stream{Entity: lib.Entity{Table: streamMethods}, device: d.start(), resource: d}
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
	s := &stream{Entity: lib.Entity{Table: streamMethods}, device: d, resource: resource}
	// Closing would kill a process, at a moment that the program cannot foresee.
	if d.child == nil {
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
	s := c.Self.(*stream)
	if s.standard != nil {
		return s.standard, nil
	}
	if s.closer == nil || s.life.Err() != nil {
		return value.LongInt(-1), nil
	}
	return Descriptor(s.closer)
}

// Descriptor returns the system's number for an open file or socket.
func Descriptor(open io.Closer) (number value.Value, err error) {
	if wrapper, ok := open.(interface{ NetConn() net.Conn }); ok {
		open = wrapper.NetConn() // the socket beneath TLS
	}
	conn, ok := open.(syscall.Conn)
	if !ok {
		return nil, exc.Unsupported.New("it has no file descriptor")
	}
	raw, err := conn.SyscallConn()
	if err != nil {
		return nil, err
	}
	err = raw.Control(func(fd uintptr) { number = value.LongInt(fd) })
	return number, err
}
